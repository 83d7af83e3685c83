% Five philosophers, whose forks are port objects. With the argument `ordered`, each takes the lower fork first.
declare
IsOrdered = {Application.getArgs plain} == ["ordered"]
fun {NewFork}
   fun {Serve State Message}
      case Message#State
      of take(Granted)#free then Granted = unit held(nil)
      [] take(Granted)#held(Line) then held({Append Line [Granted]})
      [] drop#held(nil) then free
      [] drop#held(Granted|Line) then Granted = unit held(Line)
      end
   end
   Messages
in
   thread _ = {FoldL Messages Serve free} end
   {NewPort Messages}
end
Forks = {List.toTuple forks {Map [1 2 3 4 5] fun {$ _} {NewFork} end}}
proc {Take Fork} {Wait {Send Fork take($)}} end
fun {Philosopher Left Right}
   First#Second = if IsOrdered then {Min Left Right}#{Max Left Right} else Left#Right end
in
   thread
      {Take Forks.First}
      {Take Forks.Second}
      {Send Forks.Second drop}
      {Send Forks.First drop}
      fed
   end
end
{ForAll {Map [1 2 3 4 5] fun {$ Seat} {Philosopher Seat Seat mod 5 + 1} end} Wait}
{Show everybody_ate}
