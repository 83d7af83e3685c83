% A port object is a thread that takes the messages of a port one at a time. Any number of
% threads may send to it, and its state needs no lock, because only it can see that.
local
   fun {Serve Handle State}
      Messages
   in
      thread _ = {FoldL Messages Handle State} end
      {NewPort Messages}
   end

   % The state is the number of seats that are left. An answer goes into a variable of the message.
   BoxOffice = {Serve fun {$ Left Message}
                         case Message
                         of book(Answer) andthen Left > 0 then Answer = seat Left - 1
                         [] book(Answer) then Answer = soldOut Left
                         end
                      end
                100}

   Answers = for _ in 1..250 collect:Collect do
                {Collect thread {Send BoxOffice book($)} end}
             end

   fun {Tally Wanted} {Length {Filter Answers fun {$ Answer} Answer == Wanted end}} end
in
   {Show result(seats:{Tally seat} soldOut:{Tally soldOut})}
end
