% The sieve of Eratosthenes as a chain of threads that grows while it runs.
%
% Whatever reaches the end of the chain is a prime, and gets a thread of its own that removes
% its multiples from the stream behind it.
local
   fun {Candidates N Last}
      if N > Last then nil else N|{Candidates N+1 Last} end
   end

   fun {Primes Survivors}
      case Survivors
      of nil then nil
      [] Prime|Rest then
         Prime|{Primes thread {Filter Rest fun {$ N} N mod Prime \= 0 end} end}
      end
   end
in
   {Show {Primes thread {Candidates 2 60} end}}
end
