% Windows from descriptions. The widget tree checks the options; this makes the handles and keeps the actions.
functor
export Bell Build dialogbox:DialogBox Flush NewFont NewImage NewLook SetAssertLevel WInfo
define
   Ask = Widgets.ask
   Check = Widgets.check

   proc {Refuse Refusal Kind Message} _ = {Check Refusal unit Kind Message} end

   fun {Positions Message} {Filter {Arity Message} IsInt} end

   % The methods whose last argument is their result.
   Questions = [bbox canvasx canvasy getColor getCoords getText index location newImage newMark newTag
                newWindow search size slaves type]

   % What every handle of QTk understands.
   class Common
      meth set(...)=Message _ = {Ask self Message Message} end
      meth get(...)=Message Common,Read(get Message) end
      meth winfo(...)=Message Common,Read(winfo Message) end
      meth bind(...)=Message {Widgets.bind self Message true} end

      meth otherwise(Message)
         if {Member {Label Message} Questions} andthen {HasFeature Message 1} then
            Last = {List.last {Positions Message}}
         in
            Message.Last = {WithHandles self {Ask self {Record.subtract Message Last} Message}}
         else _ = {Ask self Message Message}
         end
      end

      meth Read(Method Message)
         for Feature in {Arity Message} do
            Message.Feature = {WithHandles self {Ask self Method(Feature) Message}}
         end
      end
   end

   fun {WithHandles Object Result}
      case Result
      of handle(Id) then Object.'tk home'.handles.Id
      [] handle(_)|_ then {Map Result fun {$ One} {WithHandles Object One} end}
      else Result
      end
   end

   class Resource from Widgets.handle Common end
   class Item from Widgets.item Common end

   class Widget from Resource
      feat 'tk look'

      meth set(...)=Message
         _ = {Ask self Message Message}
         {TakeAction self Message}
      end

      meth close {self tkClose} end
   end

   proc {TakeAction Object Options}
      IsQueued = Object.'tk kind' \= tbbutton
   in
      if {HasFeature Options action} then {Widgets.setAction Object Options.action nil IsQueued}
      elseif {HasFeature Options actionh} then {Widgets.setAction Object Options.actionh [handle] IsQueued}
      end
   end

   class Window from Widget
      meth show(wait:Waits<=false modal:IsModal<=false)=Message
         _ = {Ask self show(modal:IsModal) Message}
         if Waits then {self wait} end
      end

      meth wait {Wait self.'tk home'.closed} end
      meth close {Widgets.close self.'tk home'} end
      meth tkClose {self close} end
   end

   % The child that a method's argument stands for: a handle, or one made from a description.
   fun {Adopt Parent Child IsPlaced}
      if {IsObject Child} then Child
      else {Make Parent.'tk home' Parent.'tk id' Parent.'tk look' Child IsPlaced}
      end
   end

   class Grid from Widget
      meth configure(...)=Message
         fun {Take Feature Field} if {IsInt Feature} then {Adopt self Field false} else Field end end
      in
         % If the window has closed, it is the grid that says so, and not the new child.
         _ = {Ask self winfo(exists) Message}
         _ = {Ask self {Record.mapInd Message Take} Message}
      end
   end

   class Placeholder from Widget
      meth set(1:Child<=unit ...)=Message
         _ = {Ask self {Record.subtract Message 1} Message}
         if Child == empty orelse {IsObject Child} then _ = {Ask self display(Child) Message}
         elseif Child \= unit then _ = {Adopt self Child true}
         end
      end
   end

   class Panel from Widget
      meth addPanel(Child ...) _ = {Adopt self Child true} end
   end

   class Canvas from Widget
      meth create(...)=Message
         Whole = if {HasFeature Message window} then
                    {AdjoinAt Message window {Adopt self Message.window false}}
                 else Message
                 end
         Id = {Ask self Whole Message}
      in
         if {HasFeature Message handle} then Message.handle = {New Item 'tk start'(Id item self)} end
      end

      meth newTag($)=Message {New Item 'tk start'({Ask self newTag Message} tag self)} end
   end

   Classes = classes(toplevel:Window grid:Grid placeholder:Placeholder panel:Panel canvas:Canvas)
   Containers = [td lr toplevel grid placeholder panel tdrubberframe lrrubberframe scrollframe menu]
   Synonyms = synonyms(bg:background background:bg fg:foreground foreground:fg init:text text:init)

   fun {NewLook}
      Defaults = {NewDictionary}
      proc {Set Description} Defaults.{Label Description} := Description end
      fun {Get Description}
         fun {IsOpen Option _} {Not {HasFeature Description {CondSelect Synonyms Option Option}}} end
      in
         {Adjoin {Record.filterInd {Dictionary.condGet Defaults {Label Description} none} IsOpen} Description}
      end
   in
      look(set:Set get:Get)
   end

   % Makes a widget with all that is inside it, and gives its handle. A parent of 0 makes a window.
   fun {Make Outer Parent Inherited Written IsPlaced}
      Look = {CondSelect Written look Inherited}
      Styled = if Look == unit then Written else {Look.get Written} end
      Description = if Parent == 0 then {Adjoin Styled toplevel} else Styled end
      Kind = {Label Description}
      if {HasFeature Written 1} andthen {Not {Member Kind Containers}} then
         {Refuse option(badParameter 1) Kind Written}
      end
      for Option in [handle return] do
         if {HasFeature Description Option} andthen {IsDet Description.Option} then
            {Refuse type(Option 'a free variable') Kind Written}
         end
      end
      Id = {Check {Widgets.make Parent Description IsPlaced} unit Kind Written}
      Home = if Parent == 0 then {Widgets.newHome Id} else Outer end
      if Parent == 0 andthen {Label Written} == lr then _ = {Widgets.send Id flowAcross} end
      Named = {MakeChildren Home Id Look Description}
      Blueprint = {FoldL Named fun {$ Base Name#_} class $ from Base feat !Name end end
                   {CondSelect Classes Kind Widget}}
      Object = {New Blueprint 'tk start'(Id Kind Home)}
   in
      Object.'tk look' = Look
      for Name#Child in Named do Object.Name = Child end
      Home.handles.Id := Object
      if Parent == 0 then {Widgets.setAction Object toplevel#close nil true} end
      {TakeAction Object Description}
      if {HasFeature Description return} then Home.returns.Id := Description.return end
      if {HasFeature Description handle} then Description.handle = Object end
      Object
   end

   % Gives the children that have a `feature`, each with its name.
   fun {MakeChildren Home Id Look Description}
      fun {Add Named Feature}
         Child = Description.Feature
      in
         if {Not {IsRecord Child}} orelse {Not {IsAtom {Label Child}}} then
            {Refuse type(Feature 'the description of a widget') {Label Description} Description}
            Named
         elseif {Member Child [newline empty continue]} then
            _ = {Widgets.send Id Child}
            Named
         else
            Object = {Make Home Id Look Child true}
         in
            if {HasFeature Child feature} then Child.feature#Object|Named else Named end
         end
      end
   in
      {FoldL {Filter {Arity Description} fun {$ Feature} {IsInt Feature} orelse Feature == menu end} Add nil}
   end

   fun {Build Description}
      Kind = if {IsRecord Description} then {Label Description} else Description end
      if Kind \= td andthen Kind \= lr then
         {Exception.raiseError qtk(custom "Bad toplevel widget" Kind Description)}
      end
      Object = {Make unit 0 unit Description false}
   in
      Object.'tk home'.object = Object
      {Widgets.serve Object.'tk home'}
      Object
   end

   fun {NewResource Answer Kind Description}
      {New Resource 'tk start'({Check Answer unit Kind Description} Kind unit)}
   end

   fun {NewImage Options} {NewResource {Widgets.makeImage Options} {Label Options} Options} end
   fun {NewFont Options} {NewResource {Widgets.make 0 {Adjoin Options font} false} font Options} end

   fun {WInfo Question} {Ask Question.1 winfo({Label Question}) Question} end

   % Without a user, every dialog is cancelled.
   class Dialogs
      meth init skip end

      meth otherwise(Request)
         Id = {Check {Widgets.makeDialog Request} self {Label Request} Request}
         Answer = if {Widgets.hasUser} then {Widgets.events Id}.1.1 else nil end
      in
         _ = {Widgets.send Id close}
         Request.1 = Answer
      end
   end
   DialogBox = {New Dialogs init}

   % Each call has taken effect when it returns, all are checked, and a page has no bell.
   proc {Flush} skip end
   proc {SetAssertLevel _ _} skip end
   proc {Bell} skip end
end
