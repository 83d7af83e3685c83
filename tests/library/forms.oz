% Legal forms that look odd.
declare
`odd name` = 1
Table = r(~1:minus &a:letter unit:u double:_)
fun {Table.double X} 2 * X end
proc {Next X $} X + 1 end
fun {Parts Whole=First|_ _#&a "s" !`odd name`} Whole#First end
{Show [Table.~1 Table.97 {Table.double 2} {Next 1} {Parts [x] 0#97 [&s] 1}]}
{Show if(true)then(1)else(2)end#(7 div(2))#(X = 2 in X)#thread 1 end + 1}
case 1 of 2 then skip elseof 3 then skip elsecase a#b#c of _#_ then skip [] '#'(...) then {Show wide} end

declare
Nested = {NewCell {NewCell 1}}
@Nested := 2
Entries = {NewDictionary}
Entries#key := @@Nested
{Show @(Entries#key)}
for X in 1.0..0.0;~0.5 Y in 1;Y*2 _ in [a b c d] do {Show X#Y} end
{Show for break:Stop collect:Keep Xs in ([1 2 3];true;Xs.2) do if Xs == nil then {Stop} end {Keep Xs.1} end}

declare
Secret = {NewName}
Key = chosen
class Odd from BaseObject
   feat !Secret:1 2:two
   attr true:10 Private:100
   meth !Secret($) self.Secret + @true + @Private end
   meth pick(Key:X $ Y<=X+1) X#Y end
   meth unit(...)=Message {Show Message} end
   meth forward(Message) Odd,Message end
end
It = {New Odd noop}
{Show {It Secret($)}#{It pick($ chosen:1)}#It.2}
{It forward(unit(1 a:2))}

% Loops, classes and locks do not depend on what a program calls its own variables.
declare
[Append HasFeature Kernel NewCell NewName] = [1 2 3 4 5]
{Show for I in 1..2 append:Add break:_ do {Add [I]} end}
_ = {New class $ prop locking attr Hidden meth init(X<=default) lock {Show X} end end end init}

% A functor at the end of a unit is run, with what was declared around it.
local Greeting = hello in
   functor import Out(show:Write) at 'x-oz://system/System.ozf' Tk define {Write Greeting} end
end
