% Cuts text into lower-case words.
functor
export Split
define
   fun {Split Text}
      Letters = {Map Text fun {$ C} if {Char.isAlpha C} then {Char.toLower C} else &  end end}
   in
      {Map {Filter {String.tokens Letters & } fun {$ Word} Word \= nil end} StringToAtom}
   end
end
