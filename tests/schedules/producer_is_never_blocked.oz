% A producer that waits for nothing is never seen as blocked.
declare
fun {Gen I N} if I > N then nil else I|{Gen I+1 N} end end
fun {Fib N} if N < 2 then N else {Fib N-1} + {Fib N-2} end end
proc {Slow Xs} case Xs of _|Xr then _ = {Fib 1} {Slow Xr} [] nil then skip end end
proc {Watch T} case {Thread.state T} of runnable then {Watch T} [] S then {Show S} end end
local Xs T in
   thread T = {Thread.this} Xs = {Gen 1 20000} end
   thread {Slow Xs} end
   {Watch T}
end
