% A busy thread that only holds a stream does not hold its producer back.
declare
fun {Gen I N} if I > N then nil else I|{Gen I+1 N} end end
fun {Fib N} if N < 2 then N else {Fib N-1} + {Fib N-2} end end
Stop = {NewCell false}
proc {Busy Xs} if @Stop then {Show Xs.1} else _ = {Fib 14} {Busy Xs} end end
local Xs in
   thread Xs = {Gen 1 20000} end
   thread {Busy Xs} end
   {Show {FoldL Xs fun {$ A X} A+X end 0}}
   Stop := true
end
