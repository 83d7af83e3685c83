% Explores a search tree depth first, and draws it in a window. Without a page it prints the counts.
%
% A node is `node(state: path: verdict: unfolded:)`, whose fields are bound as they become known.
%    state    `failed`, `solved(Space)` or `branch(Children)`
%    path     how its space comes from the root's, last step first: an alternative, or `beyond(Solution)`
%    verdict  once all below it is explored: `fruitful` if there is a solution, and else `barren`
functor
export All Best object: Console One
define
   % A window stops after this many nodes until it is told to go on, so an endless tree can be looked at too.
   NodesPerRun = 50000
   % A page draws all of a canvas again whenever it scrolls.
   MostDrawn = 2000
   % In a tree that is no larger, failed subtrees are not folded.
   SmallTree = 64
   % How many parts of a root are looked into, since it may be cyclic.
   MostPortrayed = 2000

   % In pixels.
   Across = 22
   Down = 38
   Radius = 7

   fun {NewNode} node(state: _ path: _ verdict: _ unfolded: _) end

   fun {StateOf Node} if {IsDet Node.state} then Node.state else unexplored end end

   fun {Counted Count One Many} Count#' '#if Count == 1 then One else Many end end

   % The search. It keeps no node that it has passed, so a tree that nobody draws is garbage. A task makes a
   % node's space by a `step` from its `parent`, which the last child may use up. `knows` is the latest
   % solution that the parent has been told to beat.
   class Exploration
      feat Root Order
      attr Agenda Latest: none Choices: 0 Solutions: 0 Failures: 0 Deepest: 0

      meth init(Script Better ?Tree)
         self.Root = {Space.new Script}
         self.Order = Better
         Tree = {NewNode}
         Agenda := [task(Tree parent: self.Root isLast: false step: none path: nil depth: 1 knows: none)]
      end

      % Goes on until there are no more nodes, or it has had as many solutions or nodes as wanted. ~1 is no limit.
      meth run(solutions: Wanted nodes: Allowed)
         case @Agenda
         of Task|Later andthen Wanted \= 0 andthen Allowed \= 0 then
            Before = @Solutions
         in
            Agenda := Later
            Exploration,Visit(Task)
            Exploration,run(solutions: Wanted - (@Solutions - Before) nodes: Allowed - 1)
         else skip
         end
      end

      meth Visit(Task)
         Node = Task.1
         S = if Task.isLast then Task.parent else {Space.clone Task.parent} end
         Steps = {Append if Task.step == none then nil else [Task.step] end
                  if Task.knows == @Latest then nil else [beyond(@Latest)] end}
      in
         Exploration,Follow(S Steps)
         Node.path = {Append Steps Task.path}
         Deepest := {Max @Deepest Task.depth}
         case {Space.ask S}
         of failed then
            Failures := @Failures + 1
            Node.state = failed
         [] succeeded then
            Solutions := @Solutions + 1
            if self.Order \= unit then Latest := S end
            Node.state = solved(S)
         [] alternatives(Count) then
            Children = {Map {MakeList Count} fun {$ _} {NewNode} end}
            fun {TaskFor I Child}
               task(Child parent: S isLast: I == Count step: I path: Node.path depth: Task.depth + 1
                    knows: @Latest)
            end
         in
            Choices := @Choices + 1
            Node.state = branch(Children)
            Agenda := {Append {List.mapInd Children TaskFor} @Agenda}
         end
      end

      meth Follow(S Path)
         for Step in {Reverse Path} do
            case Step
            of beyond(Solution) then Old = {Space.clone Solution} Better = self.Order in
               {Space.inject S proc {$ New} {Better {Space.merge Old} New} end}
            else {Space.commit S Step}
            end
         end
      end

      % A copy of the space of a node. That of a choice is computed again.
      meth space(Node ?S)
         case Node.state
         of solved(Solution) then S = {Space.clone Solution}
         else S = {Space.clone self.Root} Exploration,Follow(S Node.path)
         end
      end

      meth size($) @Choices + @Solutions + @Failures end

      meth isOver($) @Agenda == nil end

      meth summary($)
         {Counted @Choices 'choice' choices}#', '#{Counted @Solutions solution solutions}#', '#
         {Counted @Failures failure failures}#', depth '#@Deepest#
         if @Agenda == nil then '' else ', more to explore' end
      end
   end

   % Gives a verdict to each node that can have one by now.
   proc {Judge Node}
      if {IsFree Node.verdict} then
         case {StateOf Node}
         of unexplored then skip
         [] failed then Node.verdict = barren
         [] solved(_) then Node.verdict = fruitful
         [] branch(Children) then
            {ForAll Children Judge}
            if {List.all Children fun {$ Child} {IsDet Child.verdict} end} then
               Node.verdict = if {List.all Children IsBarren} then barren else fruitful end
            end
         end
      end
   end

   fun {IsBarren Node} {IsDet Node.verdict} andthen Node.verdict == barren end

   % An outline has a `Left#Right` for each level of a subtree, from the top down.

   fun {Shifted Outline By} {Map Outline fun {$ Left#Right} (Left + By)#(Right + By) end} end

   % How far Later must be moved to the right to keep clear of Earlier.
   fun {Clearance Earlier Later}
      case Earlier#Later
      of (_#Right|Lower)#(Left#_|Rest) then {Max Right - Left + Across {Clearance Lower Rest}}
      else 0
      end
   end

   fun {Joined Earlier Later}
      case Earlier#Later
      of (Left#_|Lower)#(_#Right|Rest) then Left#Right|{Joined Lower Rest}
      [] nil#_ then Later
      else Earlier
      end
   end

   % Gives `figure(Node look: outline: below:)`, with an `Offset#Figure` below for each child. Siblings stand as
   % close as their outlines allow, with their parent above the middle.
   fun {Arrange Top Folds}
      Count = {NewCell 0}
      fun {LookOf Node}
         case {StateOf Node}
         of branch(_) andthen Folds andthen {IsBarren Node} andthen {IsFree Node.unfolded} then folded
         [] branch(_) andthen @Count >= MostDrawn then hidden
         [] State then {Label State}
         end
      end
      fun {Add Outline#Placed Child}
         Own = {Figure Child}
         Offset = {Clearance Outline Own.outline}
      in
         {Joined Outline {Shifted Own.outline Offset}}#(Offset#Own|Placed)
      end
      fun {Figure Node}
         Look = {LookOf Node}
         Count := @Count + 1
         Outline#Placed = if Look == branch then {FoldL Node.state.1 Add nil#nil} else nil#nil end
         Middle = case Placed of Last#_|_ then Last div 2 else 0 end
      in
         figure(Node look: Look outline: 0#0|{Shifted Outline ~Middle}
                below: {Map Placed fun {$ Offset#Own} (Offset - Middle)#Own end})
      end
   in
      {Figure Top}
   end

   % Gives a `mark(Node look: x: y: below:)` for each node that is drawn, parents first.
   fun {Layout Top Folds}
      Whole = {Arrange Top Folds}
      fun {Place figure(Node look: Look below: Below ...) X Y Later}
         Lower = {FoldL Below fun {$ Marks Offset#Own} {Place Own X + Offset Y + Down Marks} end Later}
      in
         mark(Node look: Look x: X y: Y below: {Map Below fun {$ Offset#_} X + Offset end})|Lower
      end
   in
      {Place Whole Across - {FoldL Whole.outline fun {$ Least Left#_} {Min Least Left} end 0} Across nil}
   end

   Colours = colours(branch: '#3b74c9' solved: '#2e9e4f' failed: '#d2413a' folded: '#d2413a' hidden: '#9aa3ad'
                     unexplored: white)

   % The children of a mark must be drawn after it, to cover the ends of its lines.
   proc {DrawMark Canvas mark(_ look: Look x: X y: Y below: Below)}
      R = Radius
      Shape = case Look
              of solved then create(polygon X Y - R - 2 X + R + 2 Y X Y + R + 2 X - R - 2 Y)
              [] failed then create(rectangle X - R + 1 Y - R + 1 X + R - 1 Y + R - 1)
              [] _ andthen Look == folded orelse Look == hidden then
                 create(polygon X Y - R X + R + 2 Y + 2 * R X - R - 2 Y + 2 * R)
              else create(oval X - R Y - R X + R Y + R)
              end
   in
      for Child in Below do {Canvas create(line X Y Child Y + Down fill: '#808080')} end
      {Canvas {Adjoin Shape create(fill: Colours.Look outline: '#303030')}}
   end

   % A root with words for its variables. They would hide their domains, and `Browse` would wait for their values.
   fun {Portrait Root}
      Left = {NewCell MostPortrayed}
      fun {Of Part}
         Left := @Left - 1
         if {IsKinded Part} then {List.toTuple oneOf {FD.reflect.dom Part}}
         elseif {Not {IsDet Part}} then unbound
         elseif @Left > 0 andthen {IsRecord Part} then {Record.map Part Of}
         else Part
         end
      end
   in
      {Of Root}
   end

   % After `init`, only the window's thread calls it.
   class View
      feat Walk Tree Inform Window Canvas Counts Remark Buttons
      attr Top Marks Shown: 0

      meth init(Explored Whole Action)
         fun {Button Text Message ?Handle}
            button(text: Text action: self#Message handle: Handle padx: 2 pady: 2)
         end
         Next Rest
      in
         self.Walk = Explored
         self.Tree = Whole
         self.Inform = Action
         self.Buttons = [Next Rest]
         self.Window =
            {QTk.build td(title: "Explorer"
                          lr(glue: we
                             {Button "Next solution" Explore(1) Next}
                             {Button "All solutions" Explore(~1) Rest}
                             {Button "Whole tree" Focus(Whole) _}
                             label(glue: we anchor: e padx: 6 handle: self.Counts))
                          canvas(glue: nswe width: 760 height: 400 bg: white tdscrollbar: true lrscrollbar: true
                                 handle: self.Canvas)
                          label(glue: we anchor: w justify: left padx: 6 wraplength: 750 handle: self.Remark
                                text: "Click a node to browse its root, or a triangle to open it."))}
         {self.Canvas bind(event: "<Button-1>" args: [int(x) int(y)] action: self#Click)}
         View,Focus(Whole)
         {self.Window show}
      end

      meth close {self.Window close} end

      meth Explore(Solutions)
         {self.Walk run(solutions: Solutions nodes: NodesPerRun)}
         View,Draw
      end

      meth Focus(Node)
         Top := Node
         View,Draw
      end

      meth Draw
         fun {Farthest Axis} {FoldL @Marks fun {$ Most Mark} {Max Most Mark.Axis} end 0} + Down end
      in
         {Judge self.Tree}
         Marks := {Layout @Top {self.Walk size($)} > SmallTree}
         {self.Canvas tk(delete all)}
         {self.Canvas set(scrollregion: q(0 0 {Farthest x} {Farthest y}))}
         for Mark in @Marks do {DrawMark self.Canvas Mark} end
         {self.Counts set({self.Walk summary($)})}
         for Button in self.Buttons do
            {Button set(state: if {self.Walk isOver($)} then disabled else normal end)}
         end
      end

      meth Click(WindowX WindowY)
         X = {FloatToInt {self.Canvas canvasx(WindowX $)}}
         Y = {FloatToInt {self.Canvas canvasy(WindowY $)}}
         fun {IsHit Mark} {Abs Mark.x - X} < Across div 2 andthen {Abs Mark.y - Y} < Down div 2 end
      in
         case {Filter @Marks IsHit}
         of nil then skip
         [] mark(Node look: Look ...)|_ then
            case Look
            of folded then Node.unfolded = unit View,Draw
            [] hidden then View,Focus(Node)
            [] failed then {self.Remark set("This space has failed.")}
            [] unexplored then {self.Remark set("This node has not been explored.")}
            else Root = {Space.merge {self.Walk space(Node $)}} in
               {self.Remark set({Value.toVirtualString {Portrait Root} 5 20})}
               Shown := @Shown + 1
               {self.Inform @Shown Root}
            end
         end
      end
   end

   class Controls
      attr Views: nil Inform: proc {$ _ Root} {Browse {Portrait Root}} end

      meth script(Script Order <= unit) Controls,Open(Script Order 0) end
      meth one(Script Order <= unit) Controls,Open(Script Order 1) end
      meth all(Script Order <= unit) Controls,Open(Script Order ~1) end

      meth Open(Script Order Solutions)
         Tree
         Walk = {New Exploration init(Script Order Tree)}
      in
         {Walk run(solutions: ~1 nodes: 1)}
         if {Widgets.hasUser} then Opened Older in
            {Walk run(solutions: Solutions nodes: NodesPerRun - 1)}
            Opened = {New View init(Walk Tree @Inform)}
            Older = Views := Opened|Older
         else
            {Walk run(solutions: Solutions nodes: ~1)}
            {System.showInfo 'Explorer: '#{Walk summary($)}}
         end
      end

      % The other kinds of action, and the options, concern menus that the window does not have.
      meth add(Kind Action ...)
         if Kind == information andthen Action \= separator then Inform := Action end
      end

      meth delete(...) skip end
      meth option(...) skip end

      meth close for Opened in Views := nil do {Opened close} end end
      meth clear Controls,close end
   end

   Console = {New Controls clear}

   proc {One Script} {Console one(Script)} end
   proc {All Script} {Console all(Script)} end
   proc {Best Script Order} {Console all(Script Order)} end
end
