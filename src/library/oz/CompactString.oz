% Mozart 2's packed text, for which a plain string stands in. Positions count from 0.
functor
export append:Join CharAt is:IsString isPrefix:Begins isSuffix:Ends length:Size Search Slice toAtom:AsAtom toString:Chars
define
   fun {Chars Text} {VirtualString.toString Text} end
   fun {AsAtom Text} {VirtualString.toAtom Text} end
   fun {Size Text} {VirtualString.length Text} end
   fun {Join Left Right} {Chars Left#Right} end
   fun {Begins Part Text} {List.isPrefix {Chars Part} {Chars Text}} end
   fun {Ends Part Text} {List.isPrefix {Reverse {Chars Part}} {Reverse {Chars Text}}} end

   fun {Between Operation Text From To}
      if From < 0 orelse To < From orelse To > {Size Text} then
         raise {Exception.system kernel(Operation [From To] indexOutOfBound)} end
      end
      {List.take {List.drop {Chars Text} From} To-From}
   end

   fun {Slice Text From To} {Between 'CompactString.slice' Text From To} end
   fun {CharAt Text I} {Between 'CompactString.charAt' Text I I+1}.1 end

   proc {Search Text From Needle ?Begin ?End}
      Wanted = if {IsInt Needle} then [Needle] else {Chars Needle} end
      fun {Find Rest I}
         if {List.isPrefix Wanted Rest} then I#(I+{Length Wanted})
         elsecase Rest of _|More then {Find More I+1}
         else false#false
         end
      end
   in
      Begin#End = {Find {Between 'CompactString.search' Text From {Size Text}} From}
   end
end
