% Five philosophers, whose forks are locks. With the argument `ordered`, each takes the lower fork first.
declare
IsOrdered = {Application.getArgs plain} == ["ordered"]
Forks = {List.toTuple forks {Map [1 2 3 4 5] fun {$ _} {NewLock} end}}
fun {Philosopher Left Right}
   First#Second = if IsOrdered then {Min Left Right}#{Max Left Right} else Left#Right end
in
   thread lock Forks.First then lock Forks.Second then fed end end end
end
{ForAll {Map [1 2 3 4 5] fun {$ Seat} {Philosopher Seat Seat mod 5 + 1} end} Wait}
{Show everybody_ate}
