% Big integers: the factorial of 20,000, printed.
local
   fun {Factorial N} if N == 0 then 1 else N * {Factorial N-1} end end
in
   {Show {Factorial 20000}}
end
