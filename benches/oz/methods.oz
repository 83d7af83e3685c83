% Method calls: inherited, on self and static, at a call site that sees two classes.
local
   class Counter
      attr count: 0
      meth init skip end
      meth add(N) count := (@count + N) mod 1000003 end
      meth step(N) {self add(N)} end
      meth get($) @count end
   end
   class Doubler from Counter
      meth add(N) Counter,add(2*N) end
   end
   proc {Drive N A B}
      if N > 0 then {A step(N)} {Drive N-1 B A} end
   end
   A = {New Counter init}
   B = {New Doubler init}
in
   {Drive 10000000 A B}
   {Show {A get($)} + {B get($)}}
end
