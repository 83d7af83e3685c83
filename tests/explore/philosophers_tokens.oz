% Five philosophers, whose forks are cells that hold a token. With the argument `ordered`, each takes the lower
% fork first.
declare
IsOrdered = {Application.getArgs plain} == ["ordered"]
Forks = {List.toTuple forks {Map [1 2 3 4 5] fun {$ _} {NewCell unit} end}}
proc {Take Fork ?Release} Token in {Exchange Fork Token Release} {Wait Token} end
fun {Philosopher Left Right}
   First#Second = if IsOrdered then {Min Left Right}#{Max Left Right} else Left#Right end
in
   thread
      A = {Take Forks.First}
      B = {Take Forks.Second}
   in
      B = unit
      A = unit
      fed
   end
end
{ForAll {Map [1 2 3 4 5] fun {$ Seat} {Philosopher Seat Seat mod 5 + 1} end} Wait}
{Show everybody_ate}
