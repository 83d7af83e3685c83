% A class that counts atoms.
functor
export 'class':Tally
define
   class Tally
      feat counts
      meth init self.counts = {NewDictionary} end
      meth add(Key) self.counts.Key := {Dictionary.condGet self.counts Key 0} + 1 end

      % The most frequent first, and equally frequent ones in alphabetical order.
      meth ranking($)
         {Sort {Dictionary.entries self.counts}
          fun {$ KeyA#A KeyB#B} A > B orelse A == B andthen KeyA < KeyB end}
      end
   end
end
