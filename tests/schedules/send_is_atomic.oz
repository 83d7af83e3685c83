% Once Send has returned, the message is on the stream.
declare
Bad = {NewCell 0}
S P = {NewPort S}
fun {Find Xs M} if {IsDet Xs} then if Xs.1 == M then Xs.2 else {Find Xs.2 M} end else Bad := @Bad+1 {Wait Xs} {Find Xs M} end end
proc {Run Xs I N} if I =< N then {Send P I} {Run {Find Xs I} I+1 N} end end
D1 = thread {Run S 1 2000} unit end
D2 = thread {Run S 2000001 2002000} unit end
{Wait D1} {Wait D2} {Show missing(@Bad)}
