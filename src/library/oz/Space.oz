% The operations on the current space, which wait for its stability.
functor
export Choose WaitStable
define
   proc {Choose Alternatives ?Chosen}
      Number = {Kernel.offer Alternatives}
   in
      {Wait Number}
      Chosen = Number
   end

   proc {WaitStable} {Wait {Kernel.offer 1}} end
end
