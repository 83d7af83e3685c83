% Peterson's algorithm over cells excludes, so no update is lost.
declare
N = 500
Flag = flags({NewCell false} {NewCell false})
Turn = {NewCell 1}
Count = {NewCell 0}
proc {Run Me Other}
   Mine = Flag.Me  Theirs = Flag.Other
   proc {Spin} if @Theirs andthen @Turn == Other then {Spin} end end
in
   for I in 1..N do
      Mine := true
      Turn := Other
      {Spin}
      Count := @Count + 1
      Mine := false
   end
end
A = thread {Run 1 2} unit end
B = thread {Run 2 1} unit end
{Wait A} {Wait B}
{Show lost(2*N - @Count)}
