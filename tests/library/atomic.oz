% Threads on several cores use each kind of state at once, and no update is lost.
declare
Threads = 8
Rounds = 400
proc {Race Step}
   {ForAll for T in 1..Threads collect:Keep do {Keep thread for I in 1..Rounds do {Step T I} end unit end} end
    Wait}
end
% Swaps a new variable in, and binds it to the old value plus one.
proc {Bump Swap} New in New = {Swap New} + 1 end

Counter = {NewCell 0}
{Race proc {$ _ _} {Bump fun {$ New} Counter := New end} {Bump fun {$ New} {Exchange Counter $ New} end} end}
{Show cell(@Counter)}

Slots = {NewArray 0 1 0}
{Race proc {$ _ I}
         {Bump fun {$ New} Slots.(I mod 2) := New end}
         {Bump fun {$ New} {Array.exchange Slots I mod 2 $ New} end}
      end}
{Show {Array.toRecord array Slots}}

% The table grows and shrinks under the shared counters.
Table = {NewDictionary}
{Race proc {$ T I}
         Own = T * 10000 + I
      in
         {Bump fun {$ New} {Dictionary.condExchange Table I mod 4 0 $ New} end}
         {Bump fun {$ New} {Dictionary.exchange Table I mod 4 $ New} end}
         Table.Own := [I]
         if I mod 2 == 0 then {Dictionary.remove Table Own} end
      end}
{Show dictionary({Length {Dictionary.keys Table}} {Map [0 1 2 3] fun {$ K} Table.K end})}

Messages
Mailbox = {NewPort Messages}
{Race proc {$ T I} {Send Mailbox T#I} end}
Received = {List.take Messages Threads * Rounds}
fun {IsInOrder T} for From#I in Received collect:Keep do if From == T then {Keep I} end end == {List.number 1 Rounds 1} end
{Show port({All {List.number 1 Threads 1} IsInOrder} {IsDet {List.drop Messages Threads * Rounds}})}

Guard = {NewLock}
Guarded = {NewCell 0}
{Race proc {$ _ I}
         try
            lock Guard then Old = @Guarded in
               if I mod 16 == 0 then {Thread.preempt {Thread.this}} end
               lock Guard then Guarded := Old + 1 end
               if I mod 3 == 0 then raise leave end end
            end
         catch leave then skip
         end
      end}
{Show 'lock'(@Guarded)}

class Tally
   prop locking
   attr swapped:0 locked:0
   meth init skip end
   meth bump
      {Bump fun {$ New} swapped := New end}
      lock locked := @locked + 1 end
   end
   meth get($) object(@swapped @locked) end
end
Shared = {New Tally init}
{Race proc {$ _ _} {Shared bump} end}
{Show {Shared get($)}}

Names = {NewDictionary}
{Race proc {$ _ _} Names.{NewName} := unit end}
{Show names({Length {Dictionary.keys Names}})}

Runs = {NewCell 0}
Lazy = {Record.map {MakeTuple lazy Rounds} fun lazy {$ _} {Bump fun {$ New} Runs := New end} unit end}
{Race proc {$ _ I} {Wait Lazy.I} end}
{Show need(@Runs)}
