% The support for translated programs that has to catch an exception. Most programs load this file, so
% whatever can live elsewhere does.
functor
export WithLock
define
   % Leaving twice is harmless, so an injected exception may arrive between any two of these steps.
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
