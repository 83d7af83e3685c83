% The higher-order procedures on records. They visit the fields in the order of the arity.
functor
export
   All AllInd DropWhile DropWhileInd Filter FilterInd FoldL FoldLInd FoldR FoldRInd ForAll ForAllInd
   Map MapInd Partition PartitionInd Some SomeInd TakeDropWhile TakeDropWhileInd TakeWhile TakeWhileInd Zip
define
   fun {All R Test} {List.all {Record.toList R} Test} end
   fun {Some R Test} {List.some {Record.toList R} Test} end
   proc {ForAll R Visit} {List.forAll {Record.toList R} Visit} end
   fun {FoldL R F State} {List.foldL {Record.toList R} F State} end
   fun {FoldR R F State} {List.foldR {Record.toList R} F State} end

   fun {AllInd R Test} {List.all {Record.arity R} fun {$ K} {Test K R.K} end} end
   fun {SomeInd R Test} {List.some {Record.arity R} fun {$ K} {Test K R.K} end} end
   proc {ForAllInd R Visit} {List.forAll {Record.arity R} proc {$ K} {Visit K R.K} end} end
   fun {FoldLInd R F State} {List.foldL {Record.arity R} fun {$ S K} {F K S R.K} end State} end
   fun {FoldRInd R F State} {List.foldR {Record.arity R} fun {$ K S} {F K R.K S} end State} end

   % The result is there before its fields, so other threads can watch it fill.
   proc {MapInd R F ?Result}
      Result = {Record.clone R}
      {List.forAll {Record.arity R} proc {$ K} {F K R.K Result.K} end}
   end
   fun {Map R F} {MapInd R {Unindexed F}} end

   fun {Zip Left Right F}
      Common = {FilterInd Left fun {$ K _} {HasFeature Right K} end}
   in
      {MapInd Common fun {$ K X} {F X Right.K} end}
   end

   fun {Unindexed F} fun {$ _ X} {F X} end end

   % Divide splits the list of features. Only the parts that are asked for become records.
   fun {Part R Divide Test}
      {WithOnly R {Divide {Record.arity R} fun {$ K} {Test K R.K} end}}
   end
   proc {Parts R Divide Test ?First ?Second}
      Ks Others
   in
      {Divide {Record.arity R} fun {$ K} {Test K R.K} end Ks Others}
      First = {WithOnly R Ks}
      Second = {WithOnly R Others}
   end
   fun {WithOnly R Features} {List.toRecord {Record.label R} {List.map Features fun {$ K} K#R.K end}} end

   fun {FilterInd R Test} {Part R List.filter Test} end
   fun {TakeWhileInd R Test} {Part R List.takeWhile Test} end
   fun {DropWhileInd R Test} {Part R List.dropWhile Test} end
   proc {PartitionInd R Test ?Yes ?No} {Parts R List.partition Test Yes No} end
   proc {TakeDropWhileInd R Test ?Front ?Back} {Parts R List.takeDropWhile Test Front Back} end

   fun {Filter R Test} {FilterInd R {Unindexed Test}} end
   fun {TakeWhile R Test} {TakeWhileInd R {Unindexed Test}} end
   fun {DropWhile R Test} {DropWhileInd R {Unindexed Test}} end
   proc {Partition R Test ?Yes ?No} {PartitionInd R {Unindexed Test} Yes No} end
   proc {TakeDropWhile R Test ?Front ?Back} {TakeDropWhileInd R {Unindexed Test} Front Back} end
end
