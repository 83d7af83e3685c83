% Threads overwrite, copy, clear and unify the same state with no discipline at all. Whatever a thread reads
% must still be a whole value that some thread wrote.
declare
fun {Sample N} sample(N [N N+1] {Pow 2 70} + N {IntToFloat N}) end
proc {Verify X} if X \= {Sample X.1} then {Show torn(X)} end end

Box = {NewCell {Sample 0}}
Slots = {NewArray 0 7 {Sample 0}}
Table = {NewDictionary}
Holder = {New class $ attr item meth put(X) item := X end meth get($) @item end end put({Sample 0})}
Pair = {NewCell _#_}

proc {Meddle N}
   case {OS.rand} mod 12
   of 0 then {Verify Box := {Sample N}}
   [] 1 then Slots.(N mod 8) := @Box
   [] 2 then {Record.forAll {Array.toRecord copy {Array.clone Slots}} Verify}
   [] 3 then {ForAll {Dictionary.items {Dictionary.clone Table}} Verify}
   [] 4 then if N mod 20 == 0 then {Dictionary.removeAll Table} else {Dictionary.remove Table N mod 40} end
   [] 5 then {Verify {Dictionary.condGet Table N mod 40 @Box}} {Record.forAll {Dictionary.toRecord r Table} Verify}
   [] 6 then {Holder put(Slots.(N mod 8))} {Verify {Holder get($)}}
   [] 7 then A#B = @Pair in
      try if N mod 2 == 0 then A = B else B = A end A = {Sample N} catch failure(...) then skip end
      {Verify B}
      Pair := _#_
   [] 8 then if N mod 50 == 0 then {System.gcDo} end
   else Table.(N mod 40) := {Sample N}
   end
end

{ForAll for T in 1..8 collect:Keep do {Keep thread for I in 1..500 do {Meddle T * 1000 + I} end unit end} end Wait}
{Show done}
