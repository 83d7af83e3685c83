% One relation between a number and its Roman numeral, which reads, writes and completes numerals.
%
% It says only what must hold, by unification, so it does not matter which side is known.
local
   % A decimal digit, and the letters that it puts in front of Rest. One, Five and Ten are those of its place.
   proc {Digit [One Five Ten] Value Letters Rest}
      Value#Letters = choice
                         0#Rest
                      [] 1#(One|Rest)
                      [] 2#(One|One|Rest)
                      [] 3#(One|One|One|Rest)
                      [] 4#(One|Five|Rest)
                      [] 5#(Five|Rest)
                      [] 6#(Five|One|Rest)
                      [] 7#(Five|One|One|Rest)
                      [] 8#(Five|One|One|One|Rest)
                      [] 9#(One|Ten|Rest)
                      end
   end

   proc {Roman Number Letters}
      Hundreds Tens Ones AfterHundreds AfterTens
   in
      {Digit "CDM" Hundreds Letters AfterHundreds}
      {Digit "XLC" Tens AfterHundreds AfterTens}
      {Digit "IVX" Ones AfterTens nil}
      Number = 100*Hundreds + 10*Tens + Ones
   end

   proc {ShowAll Script}
      {Show {SearchAll Script}}
   end
in
   % Forwards, backwards, and backwards from what is no numeral.
   {ShowAll fun {$} {StringToAtom {Roman 494}} end}
   {ShowAll fun {$} {Roman $ "DCCXLIX"} end}
   {ShowAll fun {$} {Roman $ "IC"} end}
   % An inscription with two letters worn away.
   {ShowAll fun {$} Letters = [&C _ &X _ &V] Number = {Roman $ Letters} in {StringToAtom Letters}#Number end}
end
