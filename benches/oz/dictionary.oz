% A dictionary of 200,000 keys: counting, looking up and removing.
local
   Counts = {NewDictionary}
   fun {Key I} (I*7919) mod 200003 end
in
   for I in 1..5000000 do K = {Key I} in
      {Dictionary.put Counts K {Dictionary.condGet Counts K 0} + 1}
      if I mod 10 == 0 then {Dictionary.remove Counts {Key I div 2}} end
   end
   {Show {FoldL {Dictionary.items Counts} fun {$ Sum N} Sum+N end 0}}
end
