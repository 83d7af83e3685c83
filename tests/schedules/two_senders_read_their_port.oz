% Two threads that send to one port and read it are about as fast on two workers as on one.
declare
S P = {NewPort S}
fun {Find Xs M} case Xs of X|Xr then if X == M then Xr else {Find Xr M} end end end
proc {Run Xs I N} if I =< N then {Send P I} {Run {Find Xs I} I+1 N} end end
D1 = thread {Run S 1 3000} unit end
D2 = thread {Run S 2000001 2003000} unit end
{Wait D1} {Wait D2} {Show done}
