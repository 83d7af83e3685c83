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
   fun {FoldRInd R F State} {List.foldR {Record.arity R} fun {$ K S} {F K R.K S} end State} end

   proc {ForAllInd R Visit} {VisitEach {Record.arity R} {Record.toList R} Visit} end
   proc {VisitEach Ks Xs Visit}
      case Ks#Xs of (K|Kr)#(X|Xr) then {Visit K X} {VisitEach Kr Xr Visit} else skip end
   end

   fun {FoldLInd R F State} {FoldEach {Record.arity R} {Record.toList R} F State} end
   fun {FoldEach Ks Xs F State}
      case Ks#Xs of (K|Kr)#(X|Xr) then {FoldEach Kr Xr F {F K State X}} else State end
   end

   % The result is there before its fields, so other threads can watch it fill.
   proc {Map R F ?Result}
      Result = {Record.clone R}
      {VisitEach {Record.toList R} {Record.toList Result} F}
   end

   proc {MapInd R F ?Result}
      Result = {Record.clone R}
      {MapEach {Record.arity R} {Record.toList R} {Record.toList Result} F}
   end
   proc {MapEach Ks Xs Ys F}
      case Ks#Xs#Ys of (K|Kr)#(X|Xr)#(Y|Yr) then {F K X Y} {MapEach Kr Xr Yr F} else skip end
   end

   fun {Zip Left Right F}
      Common = {FilterInd Left fun {$ K _} {HasFeature Right K} end}
   in
      {MapInd Common fun {$ K X} {F X Right.K} end}
   end

   fun {Unindexed F} fun {$ _ X} {F X} end end

   % Divide splits the list of entries. Only the parts that are asked for become records.
   fun {Part R Divide Test}
      Entries = {Divide {Record.toListInd R} fun {$ K#X} {Test K X} end}
   in
      {List.toRecord {Record.label R} Entries}
   end
   proc {Parts R Divide Test ?First ?Second}
      Entries Others
   in
      {Divide {Record.toListInd R} fun {$ K#X} {Test K X} end Entries Others}
      First = {List.toRecord {Record.label R} Entries}
      Second = {List.toRecord {Record.label R} Others}
   end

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
