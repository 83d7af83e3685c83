% Compiling and running text. `Kernel.compile` keeps nothing: an engine hands it its variables, macros and switches.
functor
export EvalExpression VirtualStringToValue Engine Interface
define
   Listen = {NewName}

   Defaults = switches(codegen:true echoqueries:true feedtoemulator:true showdeclares:true threadedqueries:true)

   % A procedure that computes the text's value into Result.
   fun {Prepare Text Env ?Result}
      case {Kernel.compile false Text [switches(expression:true)] Env macros}
      of accepted(units:Units result:Found ...) then
         Result = Found
         proc {$} {ForAll Units proc {$ Run} {Run} end} end
      [] rejected(messages:Messages ...) then
         {Exception.raiseError compiler(evalExpression Text Messages)} unit
      end
   end

   proc {VirtualStringToValue Text ?Result} {{Prepare Text env Result}} end

   % The text has a thread of its own, so that killing it spares the caller. The first outcome counts.
   proc {EvalExpression Text Env ?Kill ?Result}
      Outcomes Runner
      Told = {NewPort Outcomes}
   in
      proc {Kill} {Send Told killed} {Thread.terminate Runner} end
      thread
         try
            Runner = {Thread.this}
            {{Prepare Text Env Result}}
            {Send Told done}
         catch Raised then {Send Told raised(Raised)}
         end
      end
      case Outcomes.1 of raised(Raised) then raise Raised end else skip end
   end

   % Each query, with its numbers of fields.
   Queries = queries(addToEnv:[2] feedFile:[1 2] feedVirtualString:[1 2] getDefines:[1] getEnv:[1] getSwitch:[2]
                     lookupInEnv:[2] macroDefine:[1] macroUndef:[1] mergeEnv:[1] ping:[1] popSwitches:[0]
                     pushSwitches:[0] putEnv:[1] removeFromEnv:[1] setMaxNumberOfErrors:[1] setSwitch:[2])

   proc {Check Query}
      if {IsTuple Query} andthen {Member {Width Query} {CondSelect Queries {Label Query} nil}} then skip
      else {Exception.raiseError compiler(invalidQuery Query)}
      end
   end

   % Only the thread that serves the queue touches its attributes.
   class State
      attr env:env macros:macros stack:[Defaults] listeners:nil

      meth !Listen(Listener) listeners := Listener|@listeners end
      meth ping(?Reached) Reached = unit end

      meth mergeEnv(Env) env := {Adjoin @env Env} end
      meth putEnv(Env) env := Env end
      meth addToEnv(Key Given) env := {AdjoinAt @env Key Given} end
      meth removeFromEnv(Key) env := {Record.subtract @env Key} end
      meth getEnv(?Env) Env = {Adjoin {Adjoin {Kernel.baseEnvironment} @env} env} end
      meth lookupInEnv(Key ?Found)
         Found = if {HasFeature @env Key} then @env.Key else {Kernel.baseEnvironment}.Key end
      end

      meth macroDefine(Macro) macros := {AdjoinAt @macros {VirtualString.toAtom Macro} true} end
      meth macroUndef(Macro) macros := {Record.subtract @macros {VirtualString.toAtom Macro}} end
      meth getDefines(?Macros) Macros = {Arity @macros} end

      meth setSwitch(Switch IsOn) stack := {AdjoinAt @stack.1 Switch IsOn}|@stack.2 end
      meth getSwitch(Switch ?IsOn) IsOn = {CondSelect @stack.1 Switch false} end
      meth pushSwitches stack := @stack.1|@stack end
      meth popSwitches if @stack.2 \= nil then stack := @stack.2 end end
      % All errors are told.
      meth setMaxNumberOfErrors(_) skip end

      meth feedVirtualString(Text Return<=return) {self Feed(false Text Return)} end
      meth feedFile(File Return<=return) {self Feed(true File Return)} end

      meth Feed(IsFile Source Return)
         Outcome = {Kernel.compile IsFile Source @stack @env @macros}
      in
         for Listener in @listeners do {Listener Outcome} end
         case Outcome
         of accepted(units:Units declared:Declared result:Result switches:Own macros:Macros stack:Stack ...) then
            env := {Adjoin @env Declared}
            macros := Macros
            stack := Stack
            {CondSelect Return result _} = Result
            for Run in Units do
               Ended
            in
               thread try {Run} finally Ended = unit end end
               if {Not Own.threadedqueries} then {Wait Ended} end
            end
         else skip
         end
      end
   end

   class Engine
      feat Queue

      meth init
         Served = {New State ping(_)}
         Stream
      in
         self.Queue = {NewPort Stream}
         thread {ForAll Stream Served} end
      end

      meth enqueue(Given ?Id<=_)
         Batch = if {IsList Given} then Given else [Given] end
      in
         {ForAll Batch Check}
         for Query in Batch do {Send self.Queue Query} end
         Id = {NewName}
      end

      meth !Listen(_)=Message {Send self.Queue Message} end
   end

   class Interface
      prop locking
      attr engine verbosity messages:nil reports:nil hasErrors:false

      meth init(Watched Verbosity<=false)
         engine := Watched
         verbosity := Verbosity
         {Watched Listen(proc {$ Outcome} {self Note(Outcome)} end)}
      end

      meth Note(Outcome)
         lock
            messages := {Append {Reverse Outcome.messages} @messages}
            if {Label Outcome} == rejected then hasErrors := true end
            if Outcome.messages \= nil then reports := @reports#Outcome.report end
         end
         if @verbosity == true orelse @verbosity == auto andthen Outcome.messages \= nil then
            {System.printError Outcome.report}
         end
      end

      meth sync {Wait {@engine enqueue(ping($))}} end
      meth setVerbosity(Verbosity) verbosity := Verbosity end
      meth hasErrors($) @hasErrors end
      meth getMessages($) {Reverse @messages} end
      meth getVS($) @reports end
      meth clear lock messages := nil reports := nil hasErrors := false end end
      meth reset {self clear} end
   end
end
