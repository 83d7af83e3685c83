% Active objects: four clients that each ask two servers, and wait for every answer.
local
   fun {NewActive Class Init}
      Object = {New Class Init}
      Messages  Inbox = {NewPort Messages}
   in
      thread for Message in Messages do {Object Message} end end
      proc {$ Message} {Send Inbox Message} end
   end
   class Counter
      attr total
      meth init total := 0 end
      meth add(N) total := @total + N end
      meth get($) @total end
   end
   class Doubler
      meth init skip end
      meth double(N $) 2 * N end
   end
   Tally = {NewActive Counter init}
   Twice = {NewActive Doubler init}
   proc {Client N}
      if N > 0 then Answer = {Twice double(N mod 5 $)} in
         {Wait Answer}
         {Tally add(Answer)}
         {Wait {Tally get($)}}
         {Client N-1}
      end
   end
in
   {ForAll {Map [1 2 3 4] fun {$ _} thread {Client 250000} unit end end} Wait}
   {Show {Tally get($)} + 0}
end
