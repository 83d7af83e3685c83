% Integers of one to a few hundred words: digits of pi, Fibonacci numbers, and a generator of 64 bits.
local
   fun {Pi Left Q R T K N L Sum}
      if Left == 0 then Sum
      elseif 4*Q + R - T < N*T then {Pi Left-1 10*Q 10*(R - N*T) T K 10*(3*Q + R) div T - 10*N L Sum+N}
      else {Pi Left Q*K (2*Q + R)*L T*L K+1 (Q*(7*K + 2) + R*L) div (T*L) L+2 Sum}
      end
   end
   fun {Fib N A B} if N == 0 then A else {Fib N-1 B A+B} end end
   fun {Random N X}
      if N == 0 then X else {Random N-1 (X*6364136223846793005 + 1442695040888963407) mod 18446744073709551616} end
   end
   fun {Digits N Sum} if N == 0 then Sum else {Digits N div 10 Sum + N mod 10} end end
in
   {Show {Pi 1500 1 0 1 1 3 3 0}#{Digits {Fib 60000 0 1} 0}#{Random 1500000 1}}
end
