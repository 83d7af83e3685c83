% An evaluator of expression trees that reports mistakes by raising exceptions.
%
% The first handler takes the evaluator's own exception, the second one of the system's, and
% the finally part runs whichever way the attempt ends.
local
   fun {Value Tree Bindings}
      case Tree
      of sum(A B) then {Value A Bindings} + {Value B Bindings}
      [] ratio(A B) then {Value A Bindings} div {Value B Bindings}
      [] N andthen {IsInt N} then N
      [] Name andthen {IsAtom Name} andthen {HasFeature Bindings Name} then Bindings.Name
      else raise meaningless(Tree) end
      end
   end

   proc {Attempt Tree}
      try
         {Show {Value Tree bindings(x:40 zero:0)}}
      catch meaningless(Part) then
         {System.showInfo "cannot evaluate "#Part}
      [] error(kernel(div0 Dividend) ...) then
         {System.showInfo "cannot divide "#Dividend#" by zero"}
      finally
         {System.showInfo "--"}
      end
   end
in
   {Attempt sum(x ratio(9 4))}
   {Attempt sum(1 power(x 2))}
   {Attempt ratio(x zero)}
end
