% The support for translated programs that has to catch an exception. Most programs load this file, so
% whatever can live elsewhere does.
functor
export WithLock
define
   % An injected exception may arrive between any two of these steps. Leaving twice is harmless, and the
   % engines run a handler in the library up to its first built-in without a break.
   proc {WithLock Guard Body}
      case {Kernel.newTurn Guard}
      of unit then {Body}
      [] Turn then
         try {Kernel.enterTurn Turn} {Body} {Kernel.leaveTurn Turn}
         catch Problem then {Kernel.leaveTurn Turn} raise Problem end
         end
      end
   end
end
