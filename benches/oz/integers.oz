% The work of `floats`, in fixed point.
local
   fun {Swing N X V}
      if N == 0 then X
      else W = V - X div 1000 in {Swing N-1 X + W div 1000 W}
      end
   end
in
   {Show {Swing 20000000 1000000000 0}}
end
