% A slow reader of a stream does not set the pace of a fast one.
declare
fun {Gen I N} if I > N then nil else I|{Gen I+1 N} end end
fun {Fib N} if N < 2 then N else {Fib N-1} + {Fib N-2} end end
proc {Slow Xs} case Xs of _|Xr then _ = {Fib 12} {Slow Xr} [] nil then skip end end
local Xs in
   thread Xs = {Gen 1 30000} end
   thread {Slow Xs} end
   {Show {FoldL Xs fun {$ A X} A+X end 0}}
   {Application.exit 0}
end
