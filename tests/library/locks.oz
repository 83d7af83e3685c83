% Locks: order, reentrancy, results, and release on every way out.
declare
L = {NewLock}
proc {AwaitBlocked T} if {Thread.state T} \= blocked then {Delay 1} {AwaitBlocked T} end end
fun {Waiter Action} T in
   thread T = {Thread.this} try lock L then {Action} end catch stop then skip end end
   {Wait T} {AwaitBlocked T} T
end

% Those who wait are served in order, and before a holder who comes again. One of them gives up.
local Log  P = {NewPort Log} in
   lock L then Ts = {Map [1 2 3 4] fun {$ N} {Waiter proc {$} {Send P N} end} end} in
      {Thread.injectException {Nth Ts 2} stop}
   end
   lock L then {Send P again} end
   {Show {List.take Log 4}}
end

% The only one who waits gives up, and the lock is as good as new.
lock L then {Thread.injectException {Waiter proc {$} {Show wrong} end} stop} end
{Show thread lock L then free end end == free}

% Leaving an inner use, by either form, does not release the outer one.
local Done in
   lock L then
      lock L then {LockIn L proc {$} skip end} end
      try lock L then raise inner end end catch inner then skip end
      _ = {Waiter proc {$} Done = unit end}
      {Show {IsDet Done}}
   end
   {Wait Done}
end
{LockIn L proc {$} lock L then {Show nested} end end}

% A lock gives a value, builds a list, decides a test, and stands beside definitions and recursion.
fun {Count N} lock L then if N == 0 then nil else N|{Count N-1} end end end
fun {Sign N} if lock L then N > 0 end then up else down end end
fun {Pair X} fun {Twice} 2 * X end in lock L then fun {More} {Twice} + 1 end in {More} end#{Twice} end
{Show [{Count 3} {Sign 1} {Sign 0} {Pair 2}]}

% What was bound before an exception stays bound, and the lock is free.
local X in
   try lock L then X = bound raise out end end catch out then {Show X} end
   {Show thread lock L then free end end == free}
end

% The lock itself is waited for, and checked.
local Late in thread Late = {NewLock} end lock Late then {Show late} end end
try lock {Pair 1} then skip end catch error(kernel(type Op _ Expected ...) ...) then {Show Op#Expected} end

% A line that has formed behind a slow holder loses no count.
local
   Total = {NewCell 0}
   fun {Work}
      for I in 1..60 do lock L then Old = @Total in if I mod 20 == 0 then {Delay 1} end Total := Old + 1 end end
      unit
   end
in
   {ForAll {Map [1 2 3 4 5] fun {$ _} thread {Work} end end} Wait}
   {Show @Total}
end
