% What the conformance cases leave out of FD: strengths, entailment, waiting, distribution and bad arguments.
declare
proc {Domains Name Script}
   {Show Name#case {SearchOne Script} of [Xs] then {Map Xs FD.reflect.dom} [] nil then failed end}
end
proc {Status Name Script} {Show Name#{Space.askVerbose {Space.new Script}}.1} end
fun {Ints Specs} {Map Specs FD.int} end

{Domains exactly proc {$ Xs} Xs = {Ints [0#9 2 [1 3] 0#2]} {FD.exactly Xs.1 Xs.2 2} end}
{Domains atMost proc {$ Xs} Xs = {Ints [2 1#3]} {FD.atMost 1 Xs 2} end}
{Domains atLeast proc {$ Xs} Xs = {Ints [[1 3] 1#3]} {FD.atLeast 1 Xs 2} end}
{Domains modI fun {$} X = {FD.int 4#30} in {FD.modI X 7 {FD.int 1#2}} [X] end}
{Domains distinctB proc {$ Xs} Xs = {Ints [2 1#3 2#3]} {FD.distinctB Xs} end}
{Domains distinctB proc {$ Xs} Xs = {Ints [2 0#4]} {FD.distinctB Xs} end}
{Domains sumACN proc {$ Xs} Xs = {Ints [1#7 1#7]} {FD.sumACN [1 ~1] [[Xs.1] Xs.2] '>=:' 5} end}
{Domains distance proc {$ Xs} Xs = {Ints [0#9]} {FD.reified.distance Xs.1 4 '<:' 3 0} end}
{Domains disjointC fun {$} [X Y] = {Ints [0#3 2#9]} in [X Y {FD.disjointC X 4 Y 4}] end}
{Domains tasksOverlap proc {$ Xs} [X Y] = Xs in Xs ::: 0#6 {FD.tasksOverlap X 5 Y 4 0} end}
{Domains distinct2 proc {$ Xs} Xs = {Ints [0 0#5]} {FD.distinct2 Xs [3 1] [0 0] [1 1]} end}
{Domains square proc {$ Xs} [X] = Xs in X :: 1#9 X * X =<: 20 end}
{Domains huge proc {$ Xs} [X] = Xs in {FD.decl X} X*X*X*X*X*X >: FD.sup * X*X*X*X*X - X*X*X*X*X X >: FD.sup - 2 end}
{Domains freeInSet fun {$} X in [(X :: 1#2) X] end}
{Domains oneFree fun {$} X in {FD.minus X 3 {FD.int 1#2}} [X {FD.nega 0}] end}
{Domains specs fun {$} {Ints [compl(compl([70#99 3 4#5 9#8])) compl(1#FD.sup - 1) FD.inf]} end}
{Domains bool fun {$} [{FD.bool} {FD.decl}] end}

{Status implied proc {$ _} {FD.int 0#3} <: {FD.int 4#9} end}
{Status open proc {$ _} {FD.int 0#4} <: {FD.int 4#9} end}
{Status disjunction proc {$ _} {FD.disj {FD.bool} 1 _} end}
{Status twoFree proc {$ _} {FD.plus _ 1 _} end}
{Show unified#{SearchOne fun {$} [B C] = {FD.list 2 0#1} in {FD.conj 1 B C} B == C end}}
{Show reifiedUnifies#{SearchOne fun {$} [X Y] = {FD.list 2 0#9} in (X =: Y) = 1 X == Y end}}

local X Y Z in
   thread {FD.plus X Y Z} end
   Z :: 0#3
   Y :: 3#9
   {Wait X}
   {Show late(X)}
end
local [X Y Z] = {FD.list 3 0#9} in
   X <: Y X + Z \=: 7
   {Show suspensions({Map [X Y 3] FD.reflect.nbSusps})}
end
{Show watch([{FD.watch.min 3 3} {FD.watch.max 3 4} {FD.watch.size {FD.decl} 1}])}

{Show nbSusps#{List.take {SearchAll proc {$ Xs} [_ Y Z] = Xs in
                                       Xs ::: 0#2 Y + Z <: 4 {FD.distribute generic(order:nbSusps) Xs}
                                    end} 4}}
{Show steps#{SearchAll fun {$} Steps = {NewCell 0} X = {FD.int 1#3} in
                          {FD.distribute generic(procedure:proc {$} Steps := @Steps + 1 end value:max) [X]} X#@Steps
                       end}}
{Show filter#{SearchAll fun {$} X = {FD.int 0#7} in
                           {FD.distribute generic(value:splitMin filter:fun {$ Y} {FD.reflect.size Y} > 4 end) [X]}
                           {FD.reflect.dom X}
                        end}}
{Show assign#{Map [min mid max] fun {$ How}
                                   {SearchAll proc {$ Xs} Xs = {FD.list 2 1#5} {FD.distinct Xs} {FD.assign How Xs} end}
                                end}}
{FD.distribute ff [1 2]}
{FD.distribute generic(filter:fun {$ _} true end) nil}

X = {FD.int 0#9}
Cycle = compl(Cycle)
for Call in [proc {$} {FD.int Cycle _} end
             proc {$} {FD.int 1|2 _} end
             proc {$} {FD.dom 0#1 3} end
             proc {$} {FD.sum [X] '=' 1} end
             proc {$} {FD.sum [X ~1] '=:' 1} end
             proc {$} {FD.sum [X] '=:' FD.sup + 1} end
             proc {$} {FD.sumC [1 2] [X] '=:' 1} end
             proc {$} {FD.sumC [a] [X] '=:' 1} end
             proc {$} {FD.sumCN [1] [3] '=:' 1} end
             proc {$} {FD.distinct2 [X] [1] [X X] [1]} end
             proc {$} {FD.conj 2 1 _} end
             proc {$} {FD.power X ~1 _} end
             proc {$} {FD.reflect.min a _} end
             proc {$} {FD.distribute generic(order:best) [X]} end
             proc {$} {FD.assign splitMin [X]} end
             proc {$} {FD.divI X 0 _} end
             proc {$} {FD.reflect.nextLarger X 9 _} end
             proc {$} {FD.int 0#9 a} end
             proc {$} {FD.reified.sum [X] '<:' 3 2} end
             proc {$} X \=: X end] do
   {Show try {Call} ok catch error(kernel(type Name _ Expected Position _) ...) then Name#Position#Expected
         [] failure(...) then failure
         end}
end
