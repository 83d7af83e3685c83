% Float arithmetic: a spring, integrated in small steps.
local
   fun {Swing N X V}
      if N == 0 then X
      else W = V - X*0.001 in {Swing N-1 X + W*0.001 W}
      end
   end
in
   {Show {FloatToInt {Swing 20000000 1000000.0 0.0}}}
end
