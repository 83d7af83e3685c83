% Three threads add to a cell without a lock.
local
   Total = {NewCell 0}
   fun {Adder Amount} thread Total := @Total + Amount done end end
in
   {ForAll {Map [1 2 4] Adder} Wait}
   {Show @Total}
end
