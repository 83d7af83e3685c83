% Text: numbers and atoms into lines, and those split, converted and counted again.
local
   Names = names(alpha beta gamma delta epsilon zeta eta)
   Counts = {NewDictionary}
   fun {Line K} {VirtualString.toString Names.(K mod 7 + 1)#(K mod 50)#" "#K*37#' '#{IntToString K mod 1000}} end
   fun {Read Text}
      case {String.tokens Text & } of [Word Large Small] then
         Key = {StringToAtom {Map Word Char.toUpper}}
      in
         Counts.Key := {Dictionary.condGet Counts Key 0} + 1
         {StringToInt Large} + {StringToInt Small} + {Length {Filter {AtomToString Key} Char.isAlpha}}
      end
   end
   fun {Run K Sum} if K == 0 then Sum else {Run K-1 (Sum + {Read {Line K}}) mod 1000003} end end
in
   {Show {Run 400000 0}#{Length {Dictionary.keys Counts}}}
end
