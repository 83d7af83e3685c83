% What QTk and Tk share: handles, actions, and the threads of a window.
%
% The feature 'tk id' of a handle names its node in the widget tree, and 'tk home' is what its window keeps in
% Oz. An exception that ends a thread which was started in this file is reported, and the program goes on.
functor
export Ask Bind Check Close Handle Item NewHome Serve SetAction
define
   proc {Refuse Refusal Object Kind Message}
      proc {Throw Class Cause Info} {Raise Class(Cause debug:d(info:Info stack:nil))} end
      proc {Fail Cause} {Throw error Cause unit} end
   in
      case Refusal
      of option(Why Option) then {Fail qtk(Why Option Kind Message)}
      [] type(Option Expected) then {Fail qtk(typeError Option Kind Expected Message)}
      [] invalidWidget then
         Text = {VirtualString.toString Kind#" is not a valid widget name."}
      in
         {Fail qtk(custom "Invalid Widget" Text Message)}
      [] noMethod then {Fail object(lookup Kind Message)}
      [] closed andthen Kind == photo then {Refuse failed("the image was not loaded") Object Kind Message}
      [] closed andthen Kind == grid andthen {Label Message} == configure then
         {Fail qtk(typeError 1 Kind 'a grid whose window is open' Message)}
      [] closed then {Throw system tk(alreadyClosed Object) unit}
      [] noFile(Path) then {Fail url(localize Path)}
      [] failed(Reason) then {Throw error qtk(execFailed Object Message) [reason(Reason)]}
      [] unsupported(Name) then {Fail kernel(unsupported 'this part of Tk and QTk' Name)}
      end
   end

   % The value of a built-in's answer, or the exception for its refusal.
   fun {Check Answer Object Kind Message}
      case Answer of ok(Result) then Result else {Refuse Answer Object Kind Message} unit end
   end

   % An item or a tag is reached through its canvas.
   fun {Through Send Object Command Message}
      Answer = if {HasFeature Object 'tk canvas'} then {Send Object.'tk canvas' item(Object Command)}
               else {Send Object.'tk id' Command}
               end
   in
      {Check Answer Object Object.'tk kind' Message}
   end

   % Sends a command to a handle's node, on behalf of the program's message.
   fun {Ask Object Command Message} {Through Widgets.send Object Command Message} end

   fun {NewHome Id}
      Jobs
   in
      home(id:Id object:_ queue:{NewPort Jobs} jobs:{NewCell Jobs} closing:_ closed:_
           handlers:{NewDictionary} handles:{NewDictionary} returns:{NewDictionary})
   end

   % Changes the list of what runs when an event with this key reaches the object.
   proc {Update Object Key Change}
      Old New
   in
      {Dictionary.condExchange Object.'tk home'.handlers Object.'tk id' keys Old New}
      New = {AdjoinAt Old Key {Change {CondSelect Old Key nil}}}
   end

   % An action that is queued runs in the window's thread, and any other in a new one.
   proc {SetAction Object Action Arguments IsQueued}
      {Update Object action fun {$ _} [handler(Object Action Arguments IsQueued)] end}
   end

   proc {Bind Object Message IsQueued}
      IsWanted = {HasFeature Message action}
      Event = {CondSelect Message event ''}
      Key = {Ask Object if IsWanted then bind(Event) else unbind(Event) end Message}
      fun {Change Old}
         if IsWanted then
            {Append if {CondSelect Message append false} then Old else nil end
             [handler(Object Message.action {CondSelect Message args nil} IsQueued)]}
         else nil end
      end
   in
      {Update Object Key Change}
   end

   fun {Argument Fields Object Wanted}
      fun {Text Letter} {VirtualString.toString {CondSelect Fields Letter 0}} end
      fun {Integer Letter} if {String.isInt {Text Letter}} then {StringToInt {Text Letter}} else 0 end end
   in
      case Wanted
      of handle then Object
      [] int(Letter) then {Integer Letter}
      [] float(Letter) then {IntToFloat {Integer Letter}}
      [] atom(Letter) then {StringToAtom {Text Letter}}
      [] string(Letter) then {Text Letter}
      [] list(Inner) then [{Argument Fields Object Inner}]
      else {Text Wanted}
      end
   end

   proc {Perform handler(Object Action Wanted _) Fields}
      Arguments = {Map Wanted fun {$ One} {Argument Fields Object One} end}
   in
      case Action
      of Target#Message then
         Last = if Arguments == nil then 0 else {FoldL {Filter {Arity Message} IsInt} Max 0} end
         Whole = if Arguments == nil then Message
                 else {AdjoinList Message {List.mapInd Arguments fun {$ I One} (Last + I)#One end}}
                 end
      in
         if Target == toplevel then {Object.'tk home'.object Whole}
         elseif Target == widget then {Object Whole}
         elseif {IsPort Target} then {Send Target Whole}
         else {Target Whole}
         end
      else {Procedure.apply Action Arguments}
      end
   end

   % Passes events on at once, even while an action blocks the window's thread.
   proc {Listen Home}
      case {Widgets.events Home.id}
      of nil then skip
      [] Events then
         for Event in Events do
            case Event
            of fired(Owner Key Fields) then
               for Handler in {CondSelect {Dictionary.condGet Home.handlers Owner keys} Key nil} do
                  if Handler.4 then {Send Home.queue proc {$} {Perform Handler Fields} end}
                  else thread {Perform Handler Fields} end
                  end
               end
            [] abandoned then {Send Home.queue proc {$} {Close Home} end}
            end
         end
         {Listen Home}
      end
   end

   % The window's thread. If an exception ends it, another takes over.
   proc {Work Home}
      case @(Home.jobs) of Job|Rest then
         {Assign Home.jobs Rest}
         if {IsDet Home.closing} then {Finish Home}
         else
            HasEnded
         in
            try {Job} HasEnded = unit
            finally if {IsFree HasEnded} then thread {Work Home} end end
            end
            {Work Home}
         end
      end
   end

   proc {Finish Home}
      fun {Settle Id#Result} Result#{Widgets.send Id outcome} end
      Outcomes = {Map {Dictionary.entries Home.returns} Settle}
   in
      _ = {Widgets.send Home.id close}
      try
         for Result#Answer in Outcomes do
            case Answer of ok(Outcome) then Result = Outcome else skip end
         end
      finally Home.closed = unit
      end
   end

   proc {Serve Home}
      thread {Listen Home} end
      thread {Work Home} end
   end

   proc {Close Home}
      Home.closing = unit
      {Send Home.queue proc {$} skip end}
   end

   % Raw Tk gives every result as a string.
   fun {AsFloat Text}
      if {String.isInt Text} then {IntToFloat {StringToInt Text}}
      else {String.isFloat Text} andthen {StringToFloat Text}
      end
   end

   fun {AsInt Text} case {AsFloat Text} of false then false [] Number then {FloatToInt Number} end end

   fun {EachWord Convert} fun {$ Text} {Map {String.tokens Text & } Convert} end end

   fun {Same Text} Text end

   % What raw Tk can do with any handle.
   class Handle
      feat 'tk id' 'tk kind' 'tk home'

      meth 'tk start'(Id Kind Home)
         self.'tk id' = Id
         self.'tk kind' = Kind
         self.'tk home' = Home
      end

      meth tk(...)=Message _ = {Through Widgets.sendRaw self Message Message} end
      meth tkBind(...)=Message {Bind self Message false} end
      meth tkAction(action:Action args:Arguments<=nil) {SetAction self Action Arguments false} end
      meth tkClose _ = {Widgets.send self.'tk id' close} end

      meth tkReturn(...)=Message Handle,Return(Message Same) end
      meth tkReturnString(...)=Message Handle,Return(Message Same) end
      meth tkReturnAtom(...)=Message Handle,Return(Message StringToAtom) end
      meth tkReturnInt(...)=Message Handle,Return(Message AsInt) end
      meth tkReturnFloat(...)=Message Handle,Return(Message AsFloat) end
      meth tkReturnList(...)=Message Handle,Return(Message {EachWord Same}) end
      meth tkReturnListInt(...)=Message Handle,Return(Message {EachWord AsInt}) end
      meth tkReturnListFloat(...)=Message Handle,Return(Message {EachWord AsFloat}) end

      meth Return(Message Convert)
         Last = {Length {Filter {Arity Message} IsInt}}
         Command = {Adjoin {Record.subtract Message Last} tk}
      in
         Message.Last = {Convert {Through Widgets.sendRaw self Command Message}}
      end

      % For `Tk.return`, whose commands belong to no handle.
      meth 'tk evaluate'(Command Form $)
         Convert = forms(string:Same atom:StringToAtom int:AsInt float:AsFloat list:{EachWord Same}
                         ints:{EachWord AsInt} floats:{EachWord AsFloat}).Form
      in
         {Convert {Check {Widgets.evaluate Command} self tk Command}}
      end
   end

   class Item from Handle
      feat 'tk canvas'

      meth 'tk start'(Id Kind Canvas)
         self.'tk canvas' = Canvas.'tk id'
         Handle,'tk start'(Id Kind Canvas.'tk home')
      end

      meth tkClose {self tk(delete)} end
   end
end
