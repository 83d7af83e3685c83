% The library's list functions, on lists of a thousand numbers.
local
   fun {Round K}
      Xs = {Map {List.number 1 1000 1} fun {$ X} (X * 7919 + K) mod 1009 end}
      Small Large
      {List.partition Xs fun {$ X} X < 500 end Small Large}
      Sorted = {Sort {Append {Reverse Small} {Filter Large IsEven}} Value.'<'}
      Pairs = {List.zip Sorted {List.mapInd Sorted fun {$ I X} I * X end} fun {$ X Y} [X Y] end}
   in
      {FoldL {Flatten Pairs} Number.'+' 0} + {FoldR Sorted Max 0} + {Nth Sorted 100}
      + {Length {List.takeWhile Sorted fun {$ X} X < 300 end}}
      + {List.foldLInd Xs fun {$ I Sum X} Sum + I * X end 0} + if {Member K Xs} then 1 else 0 end
   end
   fun {Run K Sum} if K == 0 then Sum else {Run K-1 (Sum + {Round K}) mod 1000003} end end
in
   {Show {Run 1500 0}}
end
