% Arrays of bits. Each is a chunk around an array of booleans.
functor
export
   Card Clear Clone ComplementToList Conj Disj Disjoint FromList High Is Low new:Make Nimpl Set Subsumes
   Test ToList
define
   Bits = {NewName}

   fun {Wrap Truths} {NewChunk 'BitArray'(Bits:Truths)} end
   fun {Is X} {IsChunk X} andthen {HasFeature X Bits} end
   fun {Make From To} {Wrap {NewArray From To false}} end
   fun {Clone B} {Wrap {Array.clone B.Bits}} end

   proc {FromList Indices ?B}
      B = {Make {FoldL Indices Min Indices.1} {FoldL Indices Max Indices.1}}
      for I in Indices do {Set B I} end
   end

   fun {Low B} {Array.low B.Bits} end
   fun {High B} {Array.high B.Bits} end
   fun {Test B I} {Get B.Bits I} end
   proc {Set B I} {Put B.Bits I true} end
   proc {Clear B I} {Put B.Bits I false} end

   fun {Where B Truth} {Filter {List.number {Low B} {High B} 1} fun {$ I} {Test B I} == Truth end} end
   fun {ToList B} {Where B true} end
   fun {ComplementToList B} {Where B false} end
   fun {Card B} {Length {ToList B}} end

   fun {Has B I} {CondSelect B.Bits I false} end
   fun {Subsumes B Other} {All {ToList Other} fun {$ I} {Has B I} end} end
   fun {Disjoint B Other} {Not {Some {ToList Other} fun {$ I} {Has B I} end}} end

   % These change their first argument.
   proc {Disj B Other} for I in {ToList Other} do {Set B I} end end
   proc {Conj B Other} for I in {ComplementToList Other} do {Clear B I} end end
   proc {Nimpl B Other} for I in {ToList Other} do {Clear B I} end end
end
