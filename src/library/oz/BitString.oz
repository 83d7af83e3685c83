% Strings of bits that never change, counted from 0. Each is a chunk around a tuple of booleans.
functor
export Conj Disj get:At Is Make Nega put:With ToList width:Size
define
   Bits = {NewName}

   fun {Wrap Truths} {NewChunk bitString(Bits:Truths)} end
   fun {Is X} {IsChunk X} andthen {HasFeature X Bits} end

   fun {Make Count Indices}
      Truths = {NewArray 1 Count false}
   in
      for I in Indices do Truths.(I+1) := true end
      {Wrap {Array.toRecord bits Truths}}
   end

   fun {Size B} {Width B.Bits} end
   fun {At B I} B.Bits.(I+1) end
   fun {With B I Truth} if {At B I} == Truth then B else {Wrap {AdjoinAt B.Bits I+1 Truth}} end end
   fun {ToList B} {Filter {List.number 0 {Size B}-1 1} fun {$ I} {At B I} end} end

   fun {Nega B} {Wrap {Record.map B.Bits Not}} end
   fun {Conj A B} {Wrap {Record.zip A.Bits B.Bits And}} end
   fun {Disj A B} {Wrap {Record.zip A.Bits B.Bits Or}} end
end
