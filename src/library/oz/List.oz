% Lists. Every walk is a loop, and those that build a list hand it over as it grows.
% A helper whose name ends in From takes the index of its list's first element.
functor
export
   All AllInd AllTail AllTailInd Append Drop DropWhile DropWhileInd Filter FilterInd Flatten
   FoldL FoldLInd FoldLTail FoldLTailInd FoldR FoldRInd FoldRTail FoldRTailInd
   ForAll ForAllInd ForAllTail ForAllTailInd IsPrefix Last Length Make Map MapInd Member Merge Nth
   number:Range Partition PartitionInd Reverse Some SomeInd Sort Sub Subtract
   Take TakeDrop TakeDropWhile TakeDropWhileInd TakeWhile TakeWhileInd WithTail Zip
define
   % Making

   fun {WithTail Count Tail} if Count > 0 then _|{WithTail Count-1 Tail} else Tail end end
   fun {Make Count} {WithTail Count nil} end

   fun {Range From To Step}
      if (if Step > 0 then From =< To else From >= To end) then From|{Range From+Step To Step} else nil end
   end

   fun {Append Xs Ys} case Xs of X|Xr then X|{Append Xr Ys} [] nil then Ys end end

   fun {ReverseOnto Xs Done} case Xs of X|Xr then {ReverseOnto Xr X|Done} [] nil then Done end end
   fun {Reverse Xs} {ReverseOnto Xs nil} end

   % Later holds the rests of the lists that Xs is nested in.
   fun {Leaves Xs Later}
      case Xs
      of X|Xr then
         case X of _|_ then {Leaves X Xr|Later} [] nil then {Leaves Xr Later} else X|{Leaves Xr Later} end
      [] nil then case Later of Next|Rest then {Leaves Next Rest} else nil end
      end
   end
   fun {Flatten Xs} case Xs of _|_ then {Leaves Xs nil} else Xs end end

   % Looking

   fun {Count Xs N} case Xs of _|Xr then {Count Xr N+1} [] nil then N end end
   fun {Length Xs} {Count Xs 0} end

   fun {Nth Xs N}
      case Xs
      of X|Xr then if N == 1 then X elseif N > 1 then {Nth Xr N-1} end
      [] nil then raise {Exception.failure tooShort} end
      end
   end

   fun {Last Xs} case Xs of X|Xr then case Xr of nil then X else {Last Xr} end end end
   fun {Member X Ys} case Ys of Y|Yr then X == Y orelse {Member X Yr} [] nil then false end end

   fun {IsPrefix Xs Ys}
      case Xs
      of X|Xr then case Ys of Y|Yr then X == Y andthen {IsPrefix Xr Yr} [] nil then false end
      [] nil then true
      end
   end

   fun {Sub Xs Ys}
      case Xs
      of X|Xr then case Ys of Y|Yr then {Sub if X == Y then Xr else Xs end Yr} [] nil then false end
      [] nil then true
      end
   end

   fun {All Xs Test} case Xs of X|Xr then {Test X} andthen {All Xr Test} [] nil then true end end
   fun {Some Xs Test} case Xs of X|Xr then {Test X} orelse {Some Xr Test} [] nil then false end end

   fun {AllInd Xs Test} {AllTailFrom Xs 1 fun {$ I Tail} {Test I Tail.1} end} end
   fun {SomeInd Xs Test} {AllInd Xs fun {$ I X} if {Test I X} then false else true end end} == false end
   fun {AllTail Xs Test} {AllTailFrom Xs 1 fun {$ _ Tail} {Test Tail} end} end
   fun {AllTailInd Xs Test} {AllTailFrom Xs 1 Test} end
   fun {AllTailFrom Xs I Test}
      case Xs of _|Xr then {Test I Xs} andthen {AllTailFrom Xr I+1 Test} [] nil then true end
   end

   % Visiting and folding

   proc {ForAll Xs Visit} case Xs of X|Xr then {Visit X} {ForAll Xr Visit} [] nil then skip end end

   proc {ForAllInd Xs Visit} {ForAllFrom Xs 1 Visit} end
   proc {ForAllFrom Xs I Visit} case Xs of X|Xr then {Visit I X} {ForAllFrom Xr I+1 Visit} [] nil then skip end end

   proc {ForAllTail Xs Visit} {ForAllTailFrom Xs 1 proc {$ _ Tail} {Visit Tail} end} end
   proc {ForAllTailInd Xs Visit} {ForAllTailFrom Xs 1 Visit} end
   proc {ForAllTailFrom Xs I Visit}
      case Xs of _|Xr then {Visit I Xs} {ForAllTailFrom Xr I+1 Visit} [] nil then skip end
   end

   fun {FoldL Xs F State} case Xs of X|Xr then {FoldL Xr F {F State X}} [] nil then State end end

   fun {FoldLInd Xs F State} {FoldLFrom Xs 1 F State} end
   fun {FoldLFrom Xs I F State} case Xs of X|Xr then {FoldLFrom Xr I+1 F {F I State X}} [] nil then State end end

   fun {FoldLTail Xs F State} {FoldLTailFrom Xs 1 fun {$ _ S Tail} {F S Tail} end State} end
   fun {FoldLTailInd Xs F State} {FoldLTailFrom Xs 1 F State} end
   fun {FoldLTailFrom Xs I F State}
      case Xs of _|Xr then {FoldLTailFrom Xr I+1 F {F I State Xs}} [] nil then State end
   end

   fun {FoldR Xs F State} {FoldReversed {Reverse Xs} F State} end
   fun {FoldReversed Xs F State} case Xs of X|Xr then {FoldReversed Xr F {F X State}} else State end end

   fun {FoldRInd Xs F State} {FoldRTailInd Xs fun {$ I Tail S} {F I Tail.1 S} end State} end
   fun {FoldRTail Xs F State} {FoldRTailInd Xs fun {$ _ Tail S} {F Tail S} end State} end
   fun {FoldRTailInd Xs F State}
      Tails = {FoldLTailFrom Xs 1 fun {$ I Earlier Tail} I#Tail|Earlier end nil}
   in
      {FoldReversed Tails fun {$ Pair S} {F Pair.1 Pair.2 S} end State}
   end

   % Mapping and filtering

   fun {Map Xs F} case Xs of X|Xr then {F X}|{Map Xr F} [] nil then nil end end

   fun {MapInd Xs F} {MapFrom Xs 1 F} end
   fun {MapFrom Xs I F} case Xs of X|Xr then {F I X}|{MapFrom Xr I+1 F} [] nil then nil end end

   fun {Zip Xs Ys F}
      case Xs
      of X|Xr then case Ys of Y|Yr then {F X Y}|{Zip Xr Yr F} end
      [] nil then case Ys of nil then nil end
      end
   end

   fun {Filter Xs Test}
      case Xs
      of X|Xr then if {Test X} then X|{Filter Xr Test} else {Filter Xr Test} end
      [] nil then nil
      end
   end

   fun {Subtract Xs Y}
      case Xs of X|Xr then if X == Y then Xr else X|{Subtract Xr Y} end [] nil then nil end
   end

   proc {Partition Xs Test ?Yes ?No}
      case Xs
      of X|Xr then More in
         if {Test X} then Yes = X|More {Partition Xr Test More No} else No = X|More {Partition Xr Test Yes More} end
      [] nil then Yes = nil No = nil
      end
   end

   fun {FilterInd Xs Test} {PartitionFrom Xs 1 Test $ _} end
   proc {PartitionInd Xs Test ?Yes ?No} {PartitionFrom Xs 1 Test Yes No} end
   proc {PartitionFrom Xs I Test ?Yes ?No}
      case Xs
      of X|Xr then More in
         if {Test I X} then Yes = X|More {PartitionFrom Xr I+1 Test More No}
         else No = X|More {PartitionFrom Xr I+1 Test Yes More}
         end
      [] nil then Yes = nil No = nil
      end
   end

   % Splitting

   fun {Take Xs N}
      if N > 0 then case Xs of X|Xr then X|{Take Xr N-1} [] nil then nil end else nil end
   end

   fun {Drop Xs N}
      if N > 0 then case Xs of _|Xr then {Drop Xr N-1} [] nil then nil end else Xs end
   end

   proc {TakeDrop Xs N ?Front ?Back}
      if N > 0 then
         case Xs
         of X|Xr then More in Front = X|More {TakeDrop Xr N-1 More Back}
         [] nil then Front = nil Back = nil
         end
      else Front = nil Back = Xs
      end
   end

   fun {TakeWhile Xs Test}
      case Xs of X|Xr then if {Test X} then X|{TakeWhile Xr Test} else nil end [] nil then nil end
   end

   fun {DropWhile Xs Test}
      case Xs of X|Xr then if {Test X} then {DropWhile Xr Test} else Xs end [] nil then nil end
   end

   fun {TakeWhileInd Xs Test} {SplitFrom Xs 1 Test $ _} end
   fun {DropWhileInd Xs Test} {SplitFrom Xs 1 Test _} end
   proc {TakeDropWhile Xs Test ?Front ?Back} {SplitFrom Xs 1 fun {$ _ X} {Test X} end Front Back} end
   proc {TakeDropWhileInd Xs Test ?Front ?Back} {SplitFrom Xs 1 Test Front Back} end
   proc {SplitFrom Xs I Test ?Front ?Back}
      case Xs
      of X|Xr then
         if {Test I X} then More in Front = X|More {SplitFrom Xr I+1 Test More Back}
         else Front = nil Back = Xs
         end
      [] nil then Front = nil Back = nil
      end
   end

   % Sorting

   fun {Merge Xs Ys Before}
      case Xs
      of X|Xr then
         case Ys
         of Y|Yr then if {Before X Y} then X|{Merge Xr Ys Before} else Y|{Merge Xs Yr Before} end
         [] nil then Xs
         end
      [] nil then Ys
      end
   end

   % The first N elements in order, for N from 1.
   fun {SortFirst Xs N Before}
      if N == 1 then [Xs.1]
      elseif N == 2 then case Xs of X|Y|_ then if {Before X Y} then [X Y] else [Y X] end end
      else Half = N div 2 in
         {Merge {SortFirst Xs Half Before} {SortFirst {Drop Xs Half} N-Half Before} Before}
      end
   end
   fun {Sort Xs Before} case Xs of nil then nil else {SortFirst Xs {Length Xs} Before} end end
end
