% Depth-first search on all workers, with the answers and the order of effects that one worker would give.
%
% Each thread explores one stretch of the tree. When a worker is idle, a thread gives the right end of its stretch to
% a new thread. The threads form a chain from left to right, along which a permit is passed: `true` once all to the
% left are done, or `false` if nothing to the right is wanted. A space has effects only when its permit is `true`,
% and fails when it is `false`.
functor
export All One
define
   % A space's verbose status, once that is stable.
   fun {Final Answer}
      case Answer of suspended(Later) then {Final Later} else Answer end
   end

   % What one thread knows. `next` holds the permit of the thread to its right, `rest` what follows its own solutions,
   % and `current` the space that it waits for. `team` holds all the explorers, or `nil` once the search is called off.
   fun {NewExplorer Wanted Team Permit Next Rest S}
      explorer(wanted:Wanted team:Team permit:Permit next:{NewCell Next} rest:{NewCell Rest} current:{NewCell S})
   end

   % `Open` lists the choices that have alternatives left, the deepest first. These give the stretch's solutions.
   fun {Visit Me S Open}
      (Me.current) := S
      if @(Me.team) == nil then {Space.kill S} {Resume Me nil}
      else
         case {Final {Space.askVerbose S}}
         of failed then {Resume Me Open}
         [] alternatives(Last) then {Branch Me S 1 Last Open}
         elseif Me.wanted == all then S|{Resume Me Open}
         else
            @(Me.next) = false
            [S]
         end
      end
   end

   fun {Resume Me Open}
      case Open
      of open(S Number Last)|Older andthen {IsWanted Me} then {Branch Me S Number Last Older}
      else
         @(Me.next) = Me.permit
         @(Me.rest)
      end
   end

   fun {IsWanted Me}
      Me.wanted == all orelse {Not {IsDet Me.permit}} orelse Me.permit
   end

   fun {Branch Me S Number Last Open}
      if Number == Last then
         {Space.commit1 S Number}
         {Visit Me S Open}
      else
         Copy = {Space.clone S}
         More = open(S Number + 1 Last)|Open
         Kept = if {Kernel.shouldSplit} then {Split Me More} else More end
      in
         {Space.commit1 Copy Number}
         {Visit Me Copy Kept}
      end
   end

   % The oldest choice has the most below it. A sixteenth of a long list goes with it, to pay for walking that.
   fun {Split Me Open}
      Count = {Length Open}
      Kept Permit Solutions Others Joined
      Given = {List.takeDrop Open Count - 1 - Count div 16 Kept}
      Right = {NewExplorer Me.wanted Me.team Permit (Me.next) := Permit (Me.rest) := Solutions Given.1.1}
   in
      {Exchange Me.team Others Joined}
      Joined = if Others == nil then nil else Right|Others end
      for open(S _ _) in Given do {Kernel.setPermit S Permit} end
      thread Solutions = {Resume Right Given} end
      Kept
   end

   fun {Search Wanted Script}
      Done Team = {NewCell _}
      Me = {NewExplorer Wanted Team true Done nil {Space.new Script}}
   in
      @Team = [Me]
      try
         Solutions = {Visit Me @(Me.current) nil}
      in
         {Wait Done}
         _ = {Length Solutions}
         Solutions
      catch Problem then
         for Member in Team := nil do {Space.kill @(Member.current)} end
         raise Problem end
      end
   end

   % These give a list of the spaces that have succeeded.
   fun {All Script} {Search all Script} end
   fun {One Script} {Search one Script} end
end
