% A producer that never gets more than three items ahead of its consumer.
%
% The consumer sends a credit back for each item that it has finished with, and the producer
% spends one for each item that it makes. The three credits at the start are the buffer's size.
local
   fun {Bake N Credits}
      if N > 6 then nil
      else
         case Credits of _|Later then loaf(N)|{Bake N+1 Later} end
      end
   end

   % How many items of a stream exist already. Unlike Length, it does not wait.
   fun {Ready Items}
      if {IsDet Items} andthen Items \= nil then 1 + {Ready Items.2} else 0 end
   end

   fun {Eat Items}
      case Items
      of nil then nil
      [] Item|Rest then
         {Delay 5}
         {Show Item#withinBound({Ready Items} =< 3)}
         credit|{Eat Rest}
      end
   end

   Returned
   Loaves = thread {Bake 1 credit|credit|credit|Returned} end
in
   Returned = {Eat Loaves}
end
