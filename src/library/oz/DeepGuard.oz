% `cond`, `or`, `dis` and `not`. A guard is a script whose root is the body of its clause. The first three give
% that body instead of calling it, so that the program calls it last.
functor
export 'cond': Cond 'dis': Dis 'not': Negate 'or': Either
define
   % Under the number of each guard that has not failed, the next news of it.
   fun {Watch Spaces} {Record.map Spaces Space.askVerbose} end

   fun {Start Guards} {List.toTuple guards {Map Guards Space.new}} end

   % The same after the news of guard `I`. Of a stable guard there will be no more.
   fun {After News I}
      case News.I
      of failed then {Record.subtract News I}
      [] suspended(Next) then {AdjoinAt News I Next}
      else {AdjoinAt News I _}
      end
   end

   fun {Commit Spaces I}
      for J in 1..{Width Spaces} do
         if J \= I then {Space.kill Spaces.J} end
      end
      {Space.merge Spaces.I}
   end

   fun {Cond Guards Else}
      Spaces = {Start Guards}
      fun {Await News}
         if {Width News} == 0 then Else
         else I = {Record.waitOr News} in
            if News.I == succeeded(entailed) then {Commit Spaces I} else {Await {After News I}} end
         end
      end
   in
      {Await {Watch Spaces}}
   end

   % Waits until the guard has nothing to run.
   fun {Survives Guard} {Space.askVerbose Guard} \= failed end

   fun {Either Guards}
      Spaces = {Start Guards}
      fun {Await News}
         case {Arity News}
         % If the last guard is about to fail too, that is raised in this thread and not in the guard's.
         of [I] then if {Survives Spaces.I} then {Space.merge Spaces.I} else fail end
         else {Await {After News {Record.waitOr News}}}
         end
      end
   in
      {Await {Watch Spaces}}
   end

   fun {Dis Guards}
      Spaces = {Start Guards}
      fun {Survivors} {Arity {Record.filter Spaces Survives}} end
      % A space has room for one distributor, so a `dis` that is decided already does not take it.
      Left = case {Survivors} of _|_|_ then {Space.waitStable} {Survivors} [] Few then Few end
   in
      case Left
      of nil then fail
      [] [I] then {Space.merge Spaces.I}
      else {Commit Spaces {Nth Left {Space.choose {Length Left}}}}
      end
   end

   proc {Negate Guard}
      proc {Await News}
         case News
         of failed then skip
         [] suspended(Next) then {Await Next}
         [] succeeded(entailed) then fail
         else {Wait _}
         end
      end
   in
      {Await {Space.askVerbose {Space.new Guard}}}
   end
end
