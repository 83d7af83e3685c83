% Reading through a long chain of variables bound to each other shortens it.
declare Vs = {MakeList 3000} Rs = {Reverse Vs}
proc {Link Xs} case Xs of A|Xr then case Xr of B|_ then A = B {Link Xr} else skip end end end
for I in 1..2000 do _ = {NewCell I} end
{Link Rs}
Vs.1 = 1
{Show {FoldL Vs Number.'+' 0}}
