% One producer and two consumers, each a thread, joined by a stream.
%
% A stream is a list whose tail is still unbound. A consumer that reaches the tail is parked
% until the producer binds it, so no lock or channel is needed, and the result is the same on
% any number of cores. Try `ozflow run --stats examples/pipeline.oz`.
local
   fun {Count From To}
      if From > To then nil else From|{Count From+1 To} end
   end

   fun {SumOfSquares Ns Sum}
      case Ns of nil then Sum [] N|Rest then {SumOfSquares Rest Sum + N*N} end
   end

   fun {Multiples Ns Of Found}
      case Ns
      of nil then Found
      [] N|Rest then {Multiples Rest Of if N mod Of == 0 then Found+1 else Found end}
      end
   end

   Numbers = thread {Count 1 2000000} end
   Squares = thread {SumOfSquares Numbers 0} end
   Sevens = thread {Multiples Numbers 7 0} end
in
   {System.showInfo "sum of squares: "#Squares}
   {System.showInfo "multiples of 7: "#Sevens}
end
