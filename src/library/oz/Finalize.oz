% Calling a procedure with a value that nothing reaches any more. A weak dictionary finds those values.
functor
export EveryGC Guardian Register
define
   % Gives a procedure that takes a key and a value. One thread handles all that are lost, each with its key.
   fun {Watcher Handle}
      Lost
      Watched = {NewWeakDictionary Lost}
   in
      thread for Key#Item in Lost do {Handle Key Item} end end
      proc {$ Key Item} Watched.Key := Item end
   end

   fun {Guardian Finalizer}
      Watch = {Watcher proc {$ _ Item} {Finalizer Item} end}
   in
      proc {$ Item} {Watch {NewName} Item} end
   end

   Finalizers = {NewDictionary}

   proc {Finish Key Item}
      Finalizer = Finalizers.Key
   in
      {Dictionary.remove Finalizers Key}
      {Finalizer Item}
   end

   % The first to register starts the watcher that all share.
   IsStarted = {NewCell false}
   Watch

   proc {Register Item Finalizer}
      Key = {NewName}
   in
      if (IsStarted := true) == false then Watch = {Watcher Finish} end
      Finalizers.Key := Finalizer
      {Watch Key Item}
   end

   proc {EveryGC Action}
      {Register {NewCell unit} proc {$ _} {Action} {EveryGC Action} end}
   end
end
