% Finite domains: the vectors, the groups of built-ins, and the loops that distribute.
functor
export Assign Distribute 'list':NewList 'record':NewRecord Reflect Reified 'tuple':NewTuple Watch
define
   proc {NewList Count Spec ?Xs} {MakeList Count Xs} {FD.dom Spec Xs} end
   proc {NewTuple Label Count Spec ?Xs} {MakeTuple Label Count Xs} {FD.dom Spec Xs} end
   proc {NewRecord Label Features Spec ?Xs} {MakeRecord Label Features Xs} {FD.dom Spec Xs} end

   Reflect = reflect(dom:FD.'reflect.dom' domList:FD.'reflect.domList' max:FD.'reflect.max'
                     mid:FD.'reflect.mid' min:FD.'reflect.min' nbSusps:FD.'reflect.nbSusps'
                     nextLarger:FD.'reflect.nextLarger' nextSmaller:FD.'reflect.nextSmaller'
                     size:FD.'reflect.size' width:FD.'reflect.width')
   Reified = reified(card:FD.'reified.card' distance:FD.'reified.distance' dom:FD.'reified.dom'
                     int:FD.'reified.int' sum:FD.'reified.sum' sumAC:FD.'reified.sumAC'
                     sumACN:FD.'reified.sumACN' sumC:FD.'reified.sumC' sumCN:FD.'reified.sumCN')
   Watch = watch(max:FD.'watch.max' min:FD.'watch.min' size:FD.'watch.size')

   % Each choice copies this thread, so the loops keep no more than they need.
   proc {Branch Order Part Xs}
      {Wait {Kernel.offer 1}}
      case {FD.'distribute.pick' Order Part Xs} of X#Spec then
         case {Kernel.offer 2} of 1 then {FD.int Spec X} else {FD.'distribute.exclude' Spec X} end
         {Branch Order Part Xs}
      else skip
      end
   end

   proc {BranchByProcedures Plan Elements}
      plan(Order Part Test Select Procedure) = Plan
      fun {IsLeft Element} if Test == undet then {FD.'reflect.size' Element} > 1 else {Test Element} end end
      fun {Better Best Element}
         IsBetter = if Order == naive then false
                    elseif {IsAtom Order} then {FD.'distribute.prefers' Order Element Best}
                    else {Order Element Best}
                    end
      in
         if IsBetter then Element else Best end
      end
   in
      {Wait {Kernel.offer 1}}
      case {Filter Elements IsLeft} of Left=First|Others then
         Best = {FoldL Others Better First}
         X = if Select == id then Best else {Select Best} end
         Spec = if {IsAtom Part} then {FD.'distribute.spec' Part X} else {Part X} end
      in
         if Procedure \= noProc then {Procedure} end
         case {Kernel.offer 2} of 1 then {FD.int Spec X} else {FD.int compl(Spec) X} end
         {BranchByProcedures Plan Left}
      else skip
      end
   end

   % It also waits until all have domains.
   fun {IsAnyOpen Xs} {FD.'distribute.pick' naive min Xs} \= unit end

   proc {Distribute How Xs}
      case {FD.'distribute.plan' How}
      of plan(Order Part undet id noProc) andthen {IsAtom Order} andthen {IsAtom Part} then
         if {IsAnyOpen Xs} then {Branch Order Part Xs} end
      [] Plan=plan(_ _ Test _ _) then
         Elements = {FD.'distribute.elements' Xs}
         % With a filter of their own, the elements need not be variables.
         IsAnyLeft = if Test == undet then {IsAnyOpen Elements} else Elements \= nil end
      in
         if IsAnyLeft then {BranchByProcedures Plan Elements} end
      end
   end

   proc {AssignAll Part Xs}
      {Wait {Kernel.offer 1}}
      case {FD.'distribute.pick' naive Part Xs} of X#Value then X = Value {AssignAll Part Xs} else skip end
   end

   proc {Assign Part Xs}
      {FD.'assign.check' Part}
      if {IsAnyOpen Xs} then {AssignAll Part Xs} end
   end
end
