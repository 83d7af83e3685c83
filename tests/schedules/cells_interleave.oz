% Each thread writes its cell and reads the other's. In no interleaving do both miss the other's write.
declare
N = 4000
A = {NewCell 0} B = {NewCell 0}
SawB = {NewArray 1 N 0} SawA = {NewArray 1 N 0}
proc {Run Mine Theirs Saw} for I in 1..N do Mine := I  Saw.I := @Theirs end end
D1 = thread {Run A B SawB} unit end
D2 = thread {Run B A SawA} unit end
{Wait D1} {Wait D2}
Bad = {NewCell 0}
for I in 1..N do J = SawB.I + 1 in if J =< N andthen SawA.J < I then Bad := @Bad + 1 end end
{Show impossible(@Bad)}
