% Classes to inherit from: objects that belong to another, and objects that can be copied.
functor
export Master Reflect Slave
define
   Enlist = {NewName}
   Dismiss = {NewName}
   State = {NewName}

   class Master
      attr Slaves:nil

      meth init Slaves := nil end
      meth getSlaves($) @Slaves end

      % Each exchanges before it reads, so that two threads lose no change.
      meth !Enlist(Member) Later Earlier = (Slaves := Later) in Later = Member|Earlier end
      meth !Dismiss(Member) Later Earlier = (Slaves := Later) in Later = {List.subtract Earlier Member} end
   end

   class Slave
      attr Owner:unit

      meth isFree($) @Owner == unit end

      meth becomeSlave(Wanted)
         if @Owner \= unit then {Exception.raiseError object(slaveNotFree)} end
         Owner := Wanted
         {Wanted Enlist(self)}
      end

      meth free
         case Owner := unit
         of unit then {Exception.raiseError object(slaveAlreadyFree)}
         [] Former then {Former Dismiss(self)}
         end
      end
   end

   class Reflect
      meth toChunk($) {NewChunk state(State:{Kernel.objectState self})} end

      meth fromChunk(Saved)
         Attributes#Features = Saved.State
      in
         for Key#Item in Attributes do Key := Item end
         for Key#Item in Features do self.Key = Item end
      end

      meth clone($)
         Copy = {Kernel.newObject {Kernel.classOf self}}
      in
         {Kernel.callStatic Reflect Copy fromChunk(Reflect,toChunk($))}
         Copy
      end
   end
end
