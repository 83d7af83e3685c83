% Imperative style: cells and an array in nested `for` loops.
local
   Sum = {NewCell 0}
   Seen = {NewArray 0 999 0}
in
   for I in 1..10000 do
      for J in 0..999 do
         Sum := (@Sum + I*J) mod 1000003
         Seen.J := Seen.J + 1
      end
   end
   {Show @Sum + Seen.999}
end
