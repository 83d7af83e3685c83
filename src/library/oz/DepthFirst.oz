% Depth-first search on all workers, with the answers and the order of effects that one worker would give.
%
% Each thread explores one stretch of the tree. When a worker is idle, a thread gives the right end of its stretch to
% a new thread. The threads form a chain from left to right, along which a permit is passed: `true` once all to the
% left are done, or `false` if nothing to the right is wanted. A space has effects only when its permit is `true`,
% and fails when it is `false`.
functor
export All One
define
   % The verbose status of a space, once it is stable. If the thread is interrupted meanwhile, the space stops too.
   fun {Status S}
      try {Final {Space.askVerbose S}} catch Problem then {Space.kill S} raise Problem end end
   end

   fun {Final Answer}
      case Answer of suspended(Later) then {Final Later} else Answer end
   end

   % A thread is `explorer(Wanted Permit Next Rest)`. The cell `Next` holds the permit of the thread to its right, and
   % `Rest` what follows its own solutions. `Open` lists the choices that have alternatives left, the deepest first.
   % `Visit` and `Resume` give the solutions of the stretch.
   fun {Visit Me S Open}
      case {Status S}
      of failed then {Resume Me Open}
      [] alternatives(Last) then {Branch Me S 1 Last Open}
      elseif Me.1 == all then S|{Resume Me Open}
      else
         @(Me.3) = false
         [S]
      end
   end

   fun {Resume Me Open}
      case Open
      of open(S Number Last)|Older andthen {IsWanted Me} then {Branch Me S Number Last Older}
      else
         @(Me.3) = Me.2
         @(Me.4)
      end
   end

   fun {IsWanted explorer(Wanted Permit _ _)}
      Wanted == all orelse {Not {IsDet Permit}} orelse Permit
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
   fun {Split explorer(Wanted _ Next Rest) Open}
      Count = {Length Open}
      Kept Given Permit Solutions
      Right = explorer(Wanted Permit {NewCell Next := Permit} {NewCell Rest := Solutions})
   in
      {List.takeDrop Open Count - 1 - Count div 16 Kept Given}
      for open(S _ _) in Given do {Kernel.setPermit S Permit} end
      thread Solutions = {Guarded Right fun {$} {Resume Right Given} end} end
      Kept
   end

   % If the thread is terminated, those to its right stop too.
   fun {Guarded Me Explore}
      try {Explore}
      catch Problem then
         if {Not {IsDet @(Me.3)}} then @(Me.3) = false end
         raise Problem end
      end
   end

   fun {Search Wanted Script}
      Done
      Me = explorer(Wanted true {NewCell Done} {NewCell nil})
      Solutions = {Guarded Me fun {$} {Visit Me {Space.new Script} nil} end}
   in
      {Wait Done}
      _ = {Length Solutions}
      Solutions
   end

   % These give a list of the spaces that have succeeded.
   fun {All Script} {Search all Script} end
   fun {One Script} {Search one Script} end
end
