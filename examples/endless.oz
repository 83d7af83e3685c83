% A program that never ends is no deadlock: a thread can always take another step. Only Ctrl-C
% or a limit stops it, and ozflow then says where it was. Try `ozflow --timeout 1 endless.oz`.
% flags: --max-steps 100000
% exit: 4
local
   % Counting down by two from an odd number misses zero.
   fun {Countdown N}
      if N == 0 then liftoff else {Countdown N-2} end
   end
in
   {Show {Countdown 10}}
   {Show {Countdown 9}}
end
