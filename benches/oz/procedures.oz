% The work of `methods`, done by closures over cells.
local
   proc {NewCounter Factor ?Step ?Get}
      Count = {NewCell 0}
      proc {Add N} Count := (@Count + N) mod 1000003 end
      proc {AddTwice N} {Add 2*N} end
      Chosen = if Factor == 1 then Add else AddTwice end
   in
      proc {Step N} {Chosen N} end
      fun {Get} @Count end
   end
   proc {Drive N A B}
      if N > 0 then {A N} {Drive N-1 B A} end
   end
   StepA GetA StepB GetB
in
   {NewCounter 1 StepA GetA}
   {NewCounter 2 StepB GetB}
   {Drive 10000000 StepA StepB}
   {Show {GetA} + {GetB}}
end
