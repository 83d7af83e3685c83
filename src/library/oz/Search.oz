% The search engines. `base.one` and `base.all` leave the work to `DepthFirst`, which uses all workers. The others
% go through the tree in one thread.
%
% What is left of a search is its agenda, a list with the next task first:
%    whole(Space)                      all of a space
%    rest(Base Path Count Depth Round) the alternatives from 2 to Count of a choice, whose space is made by
%                                      committing a copy of Base along Path; with an empty path it is Base itself
% Round is the number of solutions that branch and bound had found when the task was made.
functor
export all: AllRoots allP: AllScripts allS: AllSpaces Base Best object: Stepper One
define
   % `stop` and `cut` are flags, which are raised by binding them.
   fun {Settings Distance Stop}
      settings(distance: Distance stop: Stop limit: none cut: _ round: 0 improve: unit)
   end

   fun {NewStop ?Kill}
      Stop
   in
      proc {Kill} Stop = unit end
      Stop
   end

   % The verbose status of a space once it is stable, or `stopped`. If the thread is interrupted, the space stops too.
   fun {Status S Stop}
      fun {Final Answer}
         {WaitOr Answer Stop}
         if {IsDet Stop} then stopped
         elsecase Answer of suspended(Later) then {Final Later}
         else Answer
         end
      end
   in
      try {Final {Space.askVerbose S}} catch Problem then {Space.kill S} raise Problem end end
   end

   % The result of a search that was stopped in this space, which could otherwise run for ever.
   fun {Abandon S} {Space.kill S} nil end

   % Gives `found(Space Agenda)`, `stopped(Space Agenda)` or `exhausted`.
   fun {Next Agenda How}
      case Agenda
      of nil then exhausted
      [] whole(S)|Later then {Visit S 0 none Later How}
      [] rest(Base Path Count Depth Round)|Later then
         S = if Path == nil then Base else {Replay Base Path} end
         IsStale = Round \= How.round
         % The order changes the tree below, so the path from Base would lead elsewhere.
         Trail = if Path == nil orelse IsStale then none
                 else trail(Base 2#Count|Path How.distance - {Length Path} - 1)
                 end
      in
         % In this order the space has the constraint before it goes on, on any number of workers.
         if IsStale then {How.improve S} end
         {Space.commit2 S 2 Count}
         {Visit S if Count == 2 then Depth + 1 else Depth end Trail Later How}
      end
   end

   % `Trail` is `none`, or `trail(Base Path Left)` if S can be recomputed and `Left` more choices need no copy.
   fun {Visit S Depth Trail Agenda How}
      case {Status S How.stop}
      of stopped then stopped(S Agenda)
      [] failed then {Next Agenda How}
      [] succeeded(_) then found(S Agenda)
      [] alternatives(_) andthen Depth == How.limit then How.cut = unit {Next Agenda How}
      [] alternatives(Count) then
         case Trail
         of trail(Base Path Left) andthen Left > 0 orelse How.distance < 1 then
            {Space.commit1 S 1}
            {Visit S Depth + 1 trail(Base 1|Path Left - 1) rest(Base Path Count Depth How.round)|Agenda How}
         else
            Copy = {Space.clone S}
            Fresh = if How.distance == 1 then none else trail(Copy [1] How.distance - 1) end
         in
            {Space.commit1 S 1}
            {Visit S Depth + 1 Fresh rest(Copy nil Count Depth How.round)|Agenda How}
         end
      end
   end

   % A path has its last step first.
   fun {Replay Base Path}
      S = {Space.clone Base}
   in
      for Step in {Reverse Path} do {Space.commit S Step} end
      S
   end

   % For the engines that start again. Cloning alone would wait for stability even after a stop.
   fun {Anew Root Stop} if {Status Root Stop} == stopped then Root else {Space.clone Root} end end

   fun {Start Script} [whole({Space.new Script})] end

   % Each branch merges a copy of its own, since variables of the solution would be outer ones to it.
   proc {Improve S Order Solution}
      Old = {Space.clone Solution}
   in
      {Space.inject S proc {$ Root} {Order {Space.merge Old} Root} end}
   end

   fun {Beyond Solution Order How}
      {Adjoin How settings(round: How.round + 1 improve: proc {$ S} {Improve S Order Solution} end)}
   end

   fun {First Agenda How}
      case {Next Agenda How}
      of found(S _) then [S]
      [] stopped(S _) then {Abandon S}
      [] exhausted then if {IsDet How.cut} then cut else nil end
      end
   end

   % The engines give a list of spaces, or `cut`.

   fun {Depth Script Distance ?Kill} {First {Start Script} {Settings Distance {NewStop Kill}}} end

   fun {Within S Limit Distance Stop} {First [whole(S)] {AdjoinAt {Settings Distance Stop} limit Limit}} end

   fun {Bound Script Limit Distance ?Kill}
      Stop = {NewStop Kill}
   in
      {Within {Space.new Script} {Max Limit 0} Distance Stop}
   end

   fun {Iterate Script Distance ?Kill}
      Stop = {NewStop Kill}
      Root = {Space.new Script}
      fun {From Limit}
         case {Within {Anew Root Stop} Limit Distance Stop}
         of cut then {From Limit + 1}
         [] Result then Result
         end
      end
   in
      {From 1}
   end

   % Limited discrepancy search. A task is a space, what to commit it to, and how many departures it has left.
   fun {Discrepancies Script Most ?Kill}
      Stop = {NewStop Kill}
      Root = {Space.new Script}
      fun {Probe Tasks Allowed}
         case Tasks
         of nil then if Allowed < Most then {Probe [{Anew Root Stop}#all#Allowed + 1] Allowed + 1} else nil end
         [] S#Step#Left|Later then
            if Step \= all then {Space.commit S Step} end
            case {Status S Stop}
            of stopped then {Abandon S}
            [] failed then {Probe Later Allowed}
            [] succeeded(_) then [S]
            [] alternatives(_) andthen Left == 0 then {Probe S#1#0|Later Allowed}
            [] alternatives(Count) then {Probe S#(2#Count)#Left - 1|{Space.clone S}#1#Left|Later Allowed}
            end
         end
      end
   in
      {Probe nil ~1}
   end

   fun {BranchAndBound Script Order Distance ?Kill}
      fun {After Agenda How Solutions}
         case {Next Agenda How}
         of found(S Later) then {After Later {Beyond S Order How} [S]}
         [] exhausted then Solutions
         [] stopped(S _) then {Abandon S}
         end
      end
   in
      {After {Start Script} {Settings Distance {NewStop Kill}} nil}
   end

   fun {Restart Script Order Distance ?Kill}
      How = {Settings Distance {NewStop Kill}}
      Root = {Space.new Script}
      fun {After Solutions}
         case {Next [whole({Anew Root How.stop})] How}
         of found(S _) then {Improve Root Order S} {After [S]}
         [] exhausted then Solutions
         [] stopped(S _) then {Abandon S}
         end
      end
   in
      {After nil}
   end

   % The three forms of a solution.

   Merged = Space.merge
   fun {AsSpace S} S end
   fun {AsScript S} fun {$} {Space.merge {Space.clone S}} end end

   fun {InForm Form Result} if Result == cut then cut else {Map Result Form} end end

   fun {Form3 Engine Form} fun {$ Script A Kill} {InForm Form {Engine Script A Kill}} end end
   fun {Form4 Engine Form} fun {$ Script A B Kill} {InForm Form {Engine Script A B Kill}} end end

   % The list grows as the solutions are found.
   fun {Every Form}
      fun {Collect Agenda How}
         case {Next Agenda How}
         of found(S Later) then Solution = {Form S} in Solution|{Collect Later How}
         [] stopped(S _) then {Abandon S}
         [] exhausted then nil
         end
      end
   in
      fun {$ Script Distance Kill} {Collect {Start Script} {Settings Distance {NewStop Kill}}} end
   end

   AllRoots = {Every Merged}
   AllSpaces = {Every AsSpace}
   AllScripts = {Every AsScript}

   One = one(depth: {Form3 Depth Merged} depthS: Depth depthP: {Form3 Depth AsScript}
             bound: {Form4 Bound Merged} boundS: Bound boundP: {Form4 Bound AsScript}
             iter: {Form3 Iterate Merged} iterS: Iterate iterP: {Form3 Iterate AsScript}
             lds: {Form3 Discrepancies Merged} ldsS: Discrepancies ldsP: {Form3 Discrepancies AsScript})

   Best = best(bab: {Form4 BranchAndBound Merged} babS: BranchAndBound babP: {Form4 BranchAndBound AsScript}
               restart: {Form4 Restart Merged} restartS: Restart restartP: {Form4 Restart AsScript})

   fun {SearchOne Script} {Map {DepthFirst.one Script} Merged} end
   fun {SearchAll Script} {Map {DepthFirst.all Script} Merged} end
   fun {SearchBest Script Order} {Map {BranchAndBound Script Order 1 _} Merged} end

   Base = base(one: SearchOne all: SearchAll best: SearchBest)

   class Stepper
      prop locking
      attr Agenda: nil Order: unit How: {Settings 1 unit} Stop: unit

      meth script(Script Better <= unit rcd: Distance <= 1)
         Stepper,clear
         lock
            Agenda := {Start Script}
            Order := Better
            How := {Settings Distance unit}
         end
      end

      meth next($) Stepper,Give(false Merged $) end
      meth nextS($) Stepper,Give(false AsSpace $) end
      meth nextP($) Stepper,Give(false AsScript $) end
      meth last($) Stepper,Give(true Merged $) end
      meth lastS($) Stepper,Give(true AsSpace $) end
      meth lastP($) Stepper,Give(true AsScript $) end

      meth stop @Stop = unit end

      meth clear
         @Stop = unit
         lock
            case Agenda := nil of whole(S)|_ then {Space.kill S} else skip end
            How := {Settings 1 unit}
         end
      end

      meth Give(GoesOn Form $)
         lock
            Stop := _
            How := {AdjoinAt @How stop @Stop}
            case Stepper,Advance(GoesOn nil $) of stopped then stopped [] Found then {Map Found Form} end
         end
      end

      meth Advance(GoesOn Found $)
         case {Next (Agenda := nil) @How}
         of found(S Later) then
            Agenda := Later
            % The caller may merge S.
            if @Order \= unit then How := {Beyond {Space.clone S} @Order @How} end
            if GoesOn then Stepper,Advance(GoesOn [S] $) else [S] end
         [] stopped(S Later) then Agenda := whole(S)|Later stopped
         [] exhausted then Found
         end
      end
   end
end
