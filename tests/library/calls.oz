% Each function gives the same result on plain arguments, on arguments whose every part is computed only
% when it is needed, and on arguments whose parts another thread binds one by one. Only mismatches print.
declare
fun {Copy X Later}
   {Later fun {$}
             if {IsRecord X} then {Record.map X fun {$ Part} {Copy Part Later} end} else X end
          end}
end
fun {Soon Compute} thread {Thread.preempt {Thread.this}} {Compute} end end
proc {Force X} if {IsRecord X} then {Record.forAll X Force} end end

Count = {NewCell 0}
proc {Check F Args Expected}
   for Later in [fun {$ Compute} {Compute} end ByNeed Soon] do
      Result
   in
      {Procedure.apply F {Append {Map Args fun {$ X} {Copy X Later} end} [Result]}}
      {Force Result}
      if Result \= Expected then {Show wrong(F Args Result Expected)} end
   end
   Count := @Count + 1
end

% For procedures with two results.
fun {Both P} fun {$ X Y} A B in {P X Y A B} A#B end end
% For procedures that visit: what they passed to their visitor.
fun {Visits P} fun {$ X} for _ in [once] collect:Note do {P X Note} end end end
fun {VisitsInd P} fun {$ X} for _ in [once] collect:Note do {P X proc {$ I Y} {Note I#Y} end} end end end
fun {Rounded F} fun {$ X} {FloatToInt {F X} * 1000.0} end end
fun {Pair A B} A#B end
fun {Triple A B C} A#B#C end
fun {IsSmall X} X < 3 end
fun {IsItsIndex I X} I == X end
Bytes = {ByteString.make "abc"}
fun {AsText F} fun {$ X} {ByteString.toString {F X}} end end
R = r(1 5 a:2)
in
{Check Value.'.' [R a] 2} {Check Value.'<' [1 2] true} {Check Value.'=<' [b a] false}
{Check Value.'>' [1.0 2.0] false} {Check Value.'>=' [2 2] true}
{Check Value.'==' [R R] true} {Check Value.'\\=' [[1 2] [1 3]] true}
{Check Max [1 2] 2} {Check Min [b a] a} {Check CondSelect [R z 0] 0} {Check HasFeature [R 2] true}
{Check Value.type [R] record} {Check Value.byNeedDot [R a] 2} {Check ByNeedFuture [fun {$} 1 end] 1}

{Check IsLiteral [unit] true} {Check IsAtom [nil] true} {Check AtomToString [ab] "ab"}
{Check IsName [true] true} {Check IsUnit [a] false} {Check IsBool [false] true}
{Check And [true false] false} {Check Or [false true] true} {Check Not [true] false}
{Check IsProcedure [Map] true} {Check ProcedureArity [Map] 3} {Check IsChunk [R] false}
for Test in [IsCell IsPort IsLock IsArray IsDictionary IsObject IsClass IsThread IsByteString] do
   {Check Test [R] false}
end

{Check Number.'+' [1 2] 3} {Check Number.'-' [1.0 2.0] ~1.0} {Check Number.'*' [3 2] 6}
{Check Number.'~' [1] ~1} {Check Abs [~2] 2} {Check IsNumber [a] false} {Check Pow [2 70] 1180591620717411303424}
{Check Int.'div' [~7 2] ~3} {Check Int.'mod' [~7 2] ~1} {Check IsInt [1.0] false} {Check IsNat [0] true}
{Check IsEven [~2] true} {Check IsOdd [~3] true} {Check IntToFloat [2] 2.0} {Check IntToString [~2] "~2"}
{Check Float.'/' [1.0 4.0] 0.25} {Check Float.'mod' [5.5 2.0] 1.5} {Check IsFloat [1.0] true}
{Check Ceil [1.2] 2.0} {Check Floor [~1.2] ~2.0} {Check Round [2.5] 2.0} {Check FloatToInt [3.5] 4}
{Check FloatToString [~1.5] "~1.5"} {Check Atan2 [0.0 1.0] 0.0}
for F#Thousandths in [Acos#1047 Asin#524 Atan#464 Cos#878 Sin#479 Tan#546 Exp#1649 Log#~693 Sqrt#707
                      Float.asinh#481 Float.atanh#549 Float.cosh#1128 Float.sinh#521 Float.tanh#462] do
   {Check {Rounded F} [0.5] Thousandths}
end
{Check {Rounded Float.acosh} [2.0] 1317}

for Test#Yes#No in [IsChar#&a#a Char.isAlNum#&1#&- Char.isAlpha#&a#&1 Char.isCntrl#&\n#&a Char.isDigit#&1#&a
                    Char.isGraph#&-#32 Char.isLower#&a#&A Char.isPrint#32#&\n Char.isPunct#&-#&a
                    Char.isSpace#&\t#&a Char.isUpper#&A#&a Char.isXDigit#&f#&g IsString#"ab"#[a]
                    String.isInt#"~1"#"1.0" String.isFloat#"1.0"#"1" IsVirtualString#(a#1#"b")#f(a)
                    IsList#[1 2]#(1|2) IsTuple#t(1)#R IsRecord#a#1] do
   {Check Test [Yes] true} {Check Test [No] false}
end
{Check Char.toAtom [&a] a} {Check Char.toLower [&A] &a} {Check Char.toUpper [&a] &A} {Check Char.type [&1] digit}
{Check String.isAtom ["ab"] true} {Check StringToAtom ["ab"] ab} {Check StringToInt ["12"] 12}
{Check StringToFloat ["1.5"] 1.5} {Check {Both String.token} ["a b c" 32] "a"#"b c"}
{Check String.tokens ["a,,b" &,] ["a" nil "b"]}
{Check VirtualString.length [a#12#"bc"] 5} {Check VirtualString.toAtom [a#~1] 'a-1'}
{Check VirtualString.toString [a#(1.5#nil)] "a1.5"} {Check VirtualString.changeSign [a#~1 "m"] "am1"}
{Check {AsText VirtualString.toByteString} [a#1] "a1"} {Check {AsText ByteString.make} ["ab"] "ab"}
{Check {AsText fun {$ B} {ByteString.append B B} end} [Bytes] "abcabc"}
{Check {AsText fun {$ From} {ByteString.slice Bytes From 3} end} [1] "bc"}
{Check ByteString.cmp [Bytes Bytes] 0} {Check ByteString.get [Bytes 1] &b} {Check ByteString.length [Bytes] 3}
{Check ByteString.width [Bytes] 3} {Check ByteString.strchr [Bytes 0 &c] 2}
{Check ByteString.toStringWithTail [Bytes "d"] "abcd"}

{Check All [[1 2] IsSmall] true} {Check List.allInd [[1 3] IsItsIndex] false} {Check AllTail [[1 2] IsList] true}
{Check List.allTailInd [[1 2] fun {$ I Xs} I == Xs.1 end] true}
{Check Some [[4 2] IsSmall] true} {Check List.someInd [[4 5] IsItsIndex] false}
{Check Append [[1] [2]] [1 2]} {Check Reverse [[1 2]] [2 1]} {Check Flatten [[[1 [2]] nil 3]] [1 2 3]}
{Check Length [[a b]] 2} {Check Nth [[a b] 2] b} {Check List.last [[a b]] b} {Check Member [b [a b]] true}
{Check List.isPrefix [[a] [a b]] true} {Check List.sub [[a c] [a b c]] true} {Check List.subtract [[a b a] a] [b a]}
{Check List.take [[a b c] 2] [a b]} {Check List.drop [[a b c] 2] [c]} {Check {Both List.takeDrop} [[a b] 1] [a]#[b]}
{Check List.takeWhile [[1 5 2] IsSmall] [1]} {Check List.takeWhileInd [[1 5 3] IsItsIndex] [1]}
{Check List.dropWhile [[1 5 2] IsSmall] [5 2]} {Check List.dropWhileInd [[1 5 3] IsItsIndex] [5 3]}
{Check {Both List.takeDropWhile} [[1 5 2] IsSmall] [1]#[5 2]}
{Check {Both List.takeDropWhileInd} [[1 5 3] IsItsIndex] [1]#[5 3]}
{Check Filter [[1 5 2] IsSmall] [1 2]} {Check List.filterInd [[1 5 3] IsItsIndex] [1 3]}
{Check {Both List.partition} [[1 5 2] IsSmall] [1 2]#[5]}
{Check {Both List.partitionInd} [[1 5 3] IsItsIndex] [1 3]#[5]}
{Check Map [[1 5] IsSmall] [true false]} {Check List.mapInd [[a b] Pair] [1#a 2#b]}
{Check List.zip [[a b] [c d] Pair] [a#c b#d]}
{Check FoldL [[a b] Pair z] (z#a)#b} {Check List.foldLInd [[a b] Triple z] 2#(1#z#a)#b}
{Check FoldR [[a b] Pair z] a#(b#z)} {Check List.foldRInd [[a b] Triple z] 1#a#(2#b#z)}
{Check FoldLTail [[a b] Pair z] (z#[a b])#[b]} {Check List.foldLTailInd [[a b] Triple z] 2#(1#z#[a b])#[b]}
{Check FoldRTail [[a b] Pair z] [a b]#([b]#z)} {Check List.foldRTailInd [[a b] Triple z] 1#[a b]#(2#[b]#z)}
{Check {Visits ForAll} [[a b]] [a b]} {Check {VisitsInd List.forAllInd} [[a b]] [1#a 2#b]}
{Check {Visits ForAllTail} [[a b]] [[a b] [b]]} {Check {VisitsInd List.forAllTailInd} [[a b]] [1#[a b] 2#[b]]}
{Check Sort [[3 1 2] Value.'<'] [1 2 3]} {Check Merge [[1 3] [2] Value.'<'] [1 2 3]}
{Check List.number [5 1 ~2] [5 3 1]} {Check fun {$ N} {Length {MakeList N}} end [2] 2}
{Check fun {$ N Tail} {List.withTail N Tail}.2 end [1 rest] rest}
{Check List.toTuple [t [a b]] t(a b)} {Check List.toRecord [r [a#1 b#2]] r(a:1 b:2)}

{Check Tuple.append [a(1) b(2)] b(1 2)} {Check fun {$ L N} {Arity {MakeTuple L N}} end [t 2] [1 2]}
{Check fun {$ T} {Array.toRecord u {Tuple.toArray T}} end [t(a b)] u(a b)}
{Check Label [R] r} {Check Width [R] 3} {Check Arity [R] [1 2 a]}
{Check fun {$ L Fs} {Arity {MakeRecord L Fs}} end [r [b a]] [a b]}
{Check fun {$ X} {Arity {Record.clone X}} end [R] [1 2 a]}
{Check Adjoin [R s(0 b:3)] s(0 5 a:2 b:3)} {Check AdjoinAt [R a 0] r(1 5 a:0)}
{Check AdjoinList [R [b#1 b#2]] r(1 5 a:2 b:2)}
{Check Record.subtract [R a] r(1 5)} {Check Record.subtractList [R [1 2 z]] r(a:2)}
{Check Record.toList [R] [1 5 2]} {Check Record.toListInd [R] [1#1 2#5 a#2]} {Check Record.waitOr [r(a:1)] a}
{Check fun {$ X} {Dictionary.entries {Record.toDictionary X}} end [r(a:1)] [a#1]}
{Check Record.all [R IsSmall] false} {Check Record.allInd [t(1 2) IsItsIndex] true}
{Check Record.some [R IsSmall] true} {Check Record.someInd [r(a:b) IsItsIndex] false}
{Check Record.map [R IsSmall] r(true false a:true)} {Check Record.mapInd [r(a:1) Pair] r(a:a#1)}
{Check Record.zip [R s(a:0 b:0) Pair] r(a:2#0)}
{Check Record.filter [R IsSmall] r(1 a:2)} {Check Record.filterInd [R IsItsIndex] r(1)}
{Check {Both Record.partition} [R IsSmall] r(1 a:2)#r(2:5)}
{Check {Both Record.partitionInd} [R IsItsIndex] r(1)#r(2:5 a:2)}
{Check Record.takeWhile [R IsSmall] r(1)} {Check Record.takeWhileInd [R IsItsIndex] r(1)}
{Check Record.dropWhile [R IsSmall] r(2:5 a:2)} {Check Record.dropWhileInd [R IsItsIndex] r(2:5 a:2)}
{Check {Both Record.takeDropWhile} [R IsSmall] r(1)#r(2:5 a:2)}
{Check {Both Record.takeDropWhileInd} [R IsItsIndex] r(1)#r(2:5 a:2)}
{Check Record.foldL [t(a b) Pair z] (z#a)#b} {Check Record.foldLInd [r(k:a) Triple z] k#z#a}
{Check Record.foldR [t(a b) Pair z] a#(b#z)} {Check Record.foldRInd [r(k:a) Triple z] k#a#z}
{Check {Visits Record.forAll} [R] [1 5 2]} {Check {VisitsInd Record.forAllInd} [R] [1#1 2#5 a#2]}
{Check fun {$ X} {NewChunk X}.a end [R] 2}

{Check {Visits proc {$ Step P} {For 1 5 Step P} end} [2] [1 3 5]} {Check ForThread [1 2 1 Pair z] (z#1)#2}
{Check {Visits Loop.multiFor} [[1#2#1 5#5#1]] [[1 5] [2 5]]}
{Check Loop.multiForThread [[1#2#1] Pair z] (z#[1])#[2]}

local
   A = {NewArray 1 2 x}
   D = {Record.toDictionary r(k:v)}
   class Box attr content:1 meth init skip end end
in
   {Check Access [{NewCell 1}] 1} {Check Get [A 2] x} {Check Array.low [A] 1} {Check Array.high [A] 2}
   {Check Array.toRecord [t A] t(x x)} {Check fun {$ L H} {Array.high {Array.clone {NewArray L H 0}}} end [1 3] 3}
   {Check Dictionary.get [D k] v} {Check Dictionary.condGet [D z none] none} {Check Dictionary.member [D k] true}
   {Check Dictionary.keys [D] [k]} {Check Dictionary.items [D] [v]} {Check Dictionary.isEmpty [D] false}
   {Check Dictionary.toRecord [r D] r(k:v)} {Check Class.getAttr [Box content] 1}
   {Check fun {$ C M} {IsObject {New C M}} end [Box init] true}
end
{Check Property.condGet [nothing 1] 1} {Check OS.getEnv ["no "#such#" variable"] false}
{Check Application.processArgv [record(n(single type:int)) ["--n=1" "x"]] optRec(["x"] n:1)}
{Show @Count > 200}
