% Each built-in that posts a propagator has the solutions of the relation that it stands for.
declare
fun {Tuples Specs}
   case Specs of nil then [nil]
   [] (Low#High)|Rest then Tails = {Tuples Rest} in
      for X in Low..High collect:Add do for Tail in Tails do {Add X|Tail} end end
   end
end
Checked = {NewCell 0}
proc {Check Name Specs Post Holds}
   Found = {SearchAll fun {$} Xs = {Map Specs FD.int} in {Procedure.apply Post Xs} {FD.distribute naive Xs} Xs end}
   Wanted = {Filter {Tuples Specs} fun {$ Xs} Truth in {Procedure.apply Holds {Append Xs [Truth]}} Truth end}
in
   if Found == Wanted andthen Found \= nil then Checked := @Checked + 1 else {Show wrong(Name Found Wanted)} end
end
fun {Bit Truth} if Truth then 1 else 0 end end
D = 0#3
B = 0#1

for Name#Function in [plus#Number.'+' plusD#Number.'+' minus#Number.'-' minusD#Number.'-' times#Number.'*'
                      timesD#Number.'*' min#Min max#Max] do
   {Check Name [D D 0#6] FD.Name fun {$ X Y Z} {Function X Y} == Z end}
end
for Name#Function in [power#Pow divI#Int.'div' divD#Int.'div' modI#Int.'mod' modD#Int.'mod'] do
   {Check Name [0#7 0#9] proc {$ X Z} {FD.Name X 3 Z} end fun {$ X Z} {Function X 3} == Z end}
end
for Name#Function in [conj#And disj#Or exor#Value.'\\=' equi#Value.'==' impl#fun {$ P Q} {Not P} orelse Q end] do
   {Check Name [B B D] FD.Name fun {$ X Y Z} {Bit {Function X == 1 Y == 1}} == Z end}
end
{Check nega [D D] FD.nega fun {$ X Y} X + Y == 1 end}
for Name#Holds in [less#Value.'<' lesseq#Value.'=<' greater#Value.'>' greatereq#Value.'>='] do
   {Check Name [D D] FD.Name Holds}
end

for Rel#Holds in ['=:'#Value.'==' '\\=:'#Value.'\\=' '<:'#Value.'<' '=<:'#Value.'=<' '>:'#Value.'>' '>=:'#Value.'>='] do
   for Name#Arguments#Left in [sum#fun {$ X Y} [[X Y]] end#Number.'+'
                               sumD#fun {$ X Y} [X#Y] end#Number.'+'
                               sumC#fun {$ X Y} [[2 ~1] [X Y]] end#fun {$ X Y} 2*X - Y end
                               sumCD#fun {$ X Y} [2#~1 v(a:X b:Y)] end#fun {$ X Y} 2*X - Y end
                               sumCN#fun {$ X Y} [[1 ~1] [[X X] [Y]]] end#fun {$ X Y} X*X - Y end
                               sumAC#fun {$ X Y} [[1 ~2] [X Y]] end#fun {$ X Y} {Abs X - 2*Y} end
                               sumACN#fun {$ X Y} [[1 ~2] [[X Y] [1]]] end#fun {$ X Y} {Abs X*Y - 2} end
                               distance#fun {$ X Y} [X Y] end#fun {$ X Y} {Abs X - Y} end] do
      proc {Post Propagator X Y Others} {Procedure.apply Propagator {Append {Arguments X Y} Rel|Others}} end
   in
      {Check Name#Rel [0#2 0#2 1#2] proc {$ X Y Z} {Post FD.Name X Y [Z]} end fun {$ X Y Z} {Holds {Left X Y} Z} end}
      if {HasFeature FD.reified Name} then
         {Check reified(Name Rel) [B 0#2 0#2 1#2] proc {$ T X Y Z} {Post FD.reified.Name X Y [Z T]} end
          fun {$ T X Y Z} {Bit {Holds {Left X Y} Z}} == T end}
      end
   end
end
{Check int [B D] proc {$ T X} {FD.reified.int [0 2#3] X T} end fun {$ T X} {Bit X \= 1} == T end}
{Check dom [B D D] proc {$ T X Y} {FD.reified.dom compl(1) X#Y T} end fun {$ T X Y} {Bit X \= 1 andthen Y \= 1} == T end}
{Check card [B 0#2 0#2 B B] proc {$ T Low High X Y} {FD.reified.card Low [X Y] High T} end
 fun {$ T Low High X Y} {Bit Low =< X + Y andthen X + Y =< High} == T end}

for Name in [distinct distinctB distinctD] do
   {Check Name [D D D] proc {$ X Y Z} {FD.Name [X Y Z]} end fun {$ X Y Z} X \= Y andthen Y \= Z andthen X \= Z end}
end
{Check distinctOffset [D D] proc {$ X Y} {FD.distinctOffset [X Y] [~1 1]} end fun {$ X Y} X - 1 \= Y + 1 end}
{Check element [0#4 0#4] proc {$ N X} {FD.element N t(4 0 4) X} end fun {$ N X} {CondSelect t(4 0 4) N none} == X end}
for Name#Holds in [exactly#Value.'==' atMost#Value.'=<' atLeast#Value.'>='] do
   {Check Name [D D D] proc {$ N X Y} {FD.Name N [X Y] 2} end fun {$ N X Y} {Holds {Bit X == 2} + {Bit Y == 2} N} end}
end

fun {Apart X I Y J} X + I =< Y orelse Y + J =< X end
{Check disjoint [D D] proc {$ X Y} {FD.disjoint X 2 Y 1} end fun {$ X Y} {Apart X 2 Y 1} end}
{Check disjointC [B D D] proc {$ T X Y} {FD.disjointC X 2 Y 1 T} end
 fun {$ T X Y} if T == 0 then X + 2 =< Y else Y + 1 =< X end end}
{Check tasksOverlap [B D D] proc {$ T X Y} {FD.tasksOverlap X 2 Y 1 T} end fun {$ T X Y} {Bit {Apart X 2 Y 1}} \= T end}
{Check distinct2 [0#2 0#2 B 0#2] proc {$ X1 X2 Y1 Y2} {FD.distinct2 [X1 X2] [2 1] [Y1 Y2] [1 2]} end
 fun {$ X1 X2 Y1 Y2} {Apart X1 2 X2 1} orelse {Apart Y1 1 Y2 2} end}
{Show checked(@Checked)}
