% Two deposits that can lose one another: each thread reads the balance and then writes it, and
% the other may come in between. That is rare, so `ozflow run` nearly always prints 30.
% `ozflow explore examples/race.oz` finds the other results, and the seeds that replay them.
local
   Balance = {NewCell 0}

   fun {Deposit Amount}
      thread
         Balance := @Balance + Amount
         done
      end
   end

   First = {Deposit 10}
   Second = {Deposit 20}
in
   {Wait First}
   {Wait Second}
   {Show @Balance}
end
