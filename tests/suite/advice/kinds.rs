//! The classic mistakes of a first course, each in several forms.

use super::{assert_mended, assert_told};

#[test]
fn an_attribute_without_its_at_sign() {
    let program = |method: &str| {
        format!(
            "class Base attr n:1 items:[a] on:true end
             class C from Base meth init skip end meth get($) @n end {method} end
             O = {{New C init}} {{Show {{O run($)}}}}"
        )
    };
    for (method, advice, output) in [
        ("meth run($) n := n + 1 @n end", "`@n`", "2"),
        ("meth run($) n end", "`@n`", "1"),
        ("meth run(R) R = n end", "`@n`", "1"),
        ("meth run($) n < 5 end", "`@n`", "true"),
        ("meth run($) if n == 1 then one else other end end", "`@n`", "one"),
        ("meth run($) if on then yes else no end end", "`@on`", "yes"),
        ("meth run($) items := b|items @items end", "`@items`", "[b a]"),
        ("meth run($) case items of H|_ then H else none end end", "`@items`", "a"),
        ("meth run($) {Length items} end", "`@items`", "1"),
        ("meth run($) items.1 end", "`@items`", "a"),
        ("meth run($) for I in items do {Show I} end 0 end", "`@items`", "a 0"),
        ("meth show {Show n} end meth run($) {self show} 0 end", "`@n`", "1 0"),
        ("meth run($) n := 2 {Show n} 0 end", "`@n`", "2 0"),
        ("meth run($) if @on then {System.showInfo \"n=\"#n} end 0 end", "`@n`", "n=1 0"),
        ("meth run($) n := 2 n end", "`@n`", "2"),
        ("meth run(R) n := 2 R = n end", "`@n`", "2"),
        ("meth run($) n#items end", "`@n`", "1#[a]"),
        ("meth run($) size(n:n) end", "`@n`", "size(n:1)"),
        ("meth run($) n = 5 @n end", "`n := ...`", "5"),
        ("meth run($) @n = @n + 1 @n end", "`n := ...`", "2"),
        ("meth run($) @n := @n + 1 @n end", "`n := ...`", "2"),
    ] {
        assert_mended(&[(&program(method), advice, output)]);
    }
    assert_told(&[(
        "fun {Next X} X + 1 end class C attr n meth m {Show {Next n}} end end _ = {New C m}",
        "read with `@`",
    )]);
}

#[test]
fn a_cell_that_is_treated_as_a_variable() {
    assert_mended(&[
        ("declare C = {NewCell 0} for I in 1..3 do C = @C + I end {Browse @C}", "`C` is a cell", "6"),
        ("declare C = {NewCell 0} C=5 {Show @C}", "`C := ...`", "5"),
        ("declare C in C = {Cell.new nil}\ndeclare C2 = 1 in C = a|@C {Show @C}", "`C := ...`", "[a]"),
        ("declare proc {Up} C = {Max @C 4} end C = {NewCell 0} {Up} {Show @C}", "`C := ...`", "4"),
        ("proc {Inc C} C = @C + 1 end D = {NewCell 0} {Inc D} {Show @D}", "`C := ...`", "1"),
        ("local C = {NewCell 1} in @C = @C * 2 {Show @C} end", "`C := ...`", "2"),
        ("local C = {NewCell 1} in C := C + 1 {Show @C} end", "`@C`", "2"),
        ("local C = {NewCell 0} in {Show C == 0} end", "`@C`", "true"),
    ]);
    assert_told(&[("proc {Set C X} C = X end {Set {NewCell 0} 1}", "`C := ...`")]);
}

#[test]
fn a_clause_that_is_never_reached() {
    assert_mended(&[
        (
            "Given = [1] {Show case Given of H|T then many [] H|nil then one [] nil then none end}",
            "`H|T` comes first",
            "one",
        ),
        (
            "Given = [1] {Show case Given of _|_ then many [] nil then none [] [X] then X end}",
            "`[X]` is never reached",
            "1",
        ),
        ("Given = [1 2] {Show case Given of A|B then A [] A|B|C then B end}", "is never reached", "2"),
        ("fun {F N} case N of M then M * {F M-1} [] 0 then 1 end end {Show {F 3}}", "`0` is never", "6"),
        ("Given = a {Show case Given of _ then other [] a then letter end}", "`a` is never", "letter"),
        (
            "Given = t(1 leaf) {Show case Given of t(V L) then node [] t(V leaf) then last end}",
            "is never reached",
            "last",
        ),
        ("Given = 0#1 {Show case Given of A#B then A [] 0#B then B end}", "is never reached", "1"),
        (
            "Given = p(x:1 y:2) {Show case Given of p(...) then any [] p(y:Y x:_) then Y end}",
            "is never reached",
            "2",
        ),
        (
            "Given = 5 {Show case Given of N then any [] N andthen N > 0 then plus end}",
            "is never reached",
            "plus",
        ),
        ("{Show try raise a end catch E then other [] a then mine end}", "is never reached", "mine"),
        (
            "T = 1 Given = [1] {Show case Given of H|T then many [] [H] then one end}",
            "is never reached",
            "one",
        ),
    ]);
    assert_told(&[(
        "Given = a {Show case Given of a then 1 [] b then 2 [] a then 3 end}",
        "match the same values",
    )]);
}

#[test]
fn a_function_that_should_be_a_procedure() {
    assert_mended(&[
        ("fun {Hello X} {Browse X} end {Hello 1}", "`Hello` gives no result", "1"),
        (
            "fun {Each L} case L of nil then skip [] H|T then {Show H} {Each T} end end {Each [1 2]}",
            "`proc`",
            "1 2",
        ),
        ("fun {Count N} for I in 1..N do {Show I} end end {Count 2}", "gives no result", "1 2"),
        ("fun {Down N} if N > 0 then {Show N} {Down N-1} end end {Down 2}", "`proc`", "2 1"),
        ("C = {NewCell 0} fun {Inc} C := @C + 1 end {Inc} {Show @C}", "`proc`", "1"),
        ("fun {Twice X R} R = 2 * X end local Y in {Twice 2 Y} {Show Y} end", "`proc`", "4"),
        ("{ForAll [1] fun {$ X} {Show X} end}", "gives no result", "1"),
        ("proc {Say X} {Show X} end fun {Hi} {Say hi} end {Hi}", "`Hi` gives no result", "hi"),
        (
            "class C meth hi {Show hi} end end O = {New C hi} fun {Again} {O hi} end {Again}",
            "`proc`",
            "hi hi",
        ),
        ("proc {Double N} N * 2 end {Show {Double 2}}", "define it with `fun`", "4"),
    ]);
    assert_told(&[
        ("fun {Loud X} {Show X} end {Show {Loud 1}}", "End the body with its result"),
        ("{Show {Map [1] fun {$ X} {Show X} end}}", "End the body with its result"),
    ]);
}

#[test]
fn a_list_without_its_nil() {
    let sum =
        |rest: &str| format!("fun {{Sum L}} case L of nil then 0 [] H|T then H + {{Sum T}} end end {rest}");
    assert_mended(&[
        (&sum("{Browse {Sum 1|2|3}}"), "`1|2|3` lacks its final `nil`", "6"),
        (&sum("L = 4|5 {Show {Sum L}}"), "`4|5` lacks its final `nil`", "9"),
        ("{Show {Length a|b|c}}", "lacks its final `nil`", "3"),
        ("for X in (1|2) do {Show X} end", "lacks its final `nil`", "1 2"),
    ]);
    assert_told(&[
        (&sum("fun {Add L X} {Append L X} end {Show {Sum {Add [1] 2}}}"), "lacks its final `nil`"),
        ("{Show {Reverse [1 2]|3}}", "lacks its final `nil`"),
        ("fun {Down N} if N == 1 then 1 else N|{Down N-1} end end {Show {Map {Down 2} Abs}}", "final `nil`"),
    ]);
}

#[test]
fn a_variable_in_lower_case() {
    assert_mended(&[
        ("declare\nx = 5\n{Browse x + 1}", "capital letter: `X`", "6"),
        ("local total in total = 1 + 2 {Show total} end", "`Total`", "3"),
        ("local xs = [1 2] in {Show {Length xs}#r(xs:1).xs} end", "`Xs`", "2#1"),
        ("declare fun {F} 4 end result = {F} {Show result}", "`Result`", "4"),
        ("declare L = [7] first = L.1 {Show first}", "`First`", "7"),
        ("declare c = {NewCell 0} c := @c + 1 {Show @c}", "`C`", "1"),
        ("declare inc = fun {$ X} X + 1 end {Show {inc 1}}", "`Inc`", "2"),
        ("fun {fact N} if N == 0 then 1 else N * {fact N-1} end end {Show {fact 3}}", "`Fact`", "6"),
        ("fun {Double x} x * 2 end {Show {Double 2}}", "`X`", "4"),
        ("for i in 1..2 do {Show i} end", "`I`", "1 2"),
        ("fun {Sum L} case L of nil then 0 [] h|t then h + {Sum t} end end {Show {Sum [1 2]}}", "`H`", "3"),
        ("fun {Len L} case L of nil then 0 [] h|t then 1 + {Len t} end end {Show {Len [1 2]}}", "`T`", "2"),
        ("{Show case sq(3) of sq(side) then side * side end}", "`Side`", "9"),
        ("{show 4}", "`Show`", "4"),
        ("declare X = 5 {Show x + 1}", "`X`", "6"),
        ("declare Xs = [5] {Show {Length xs}}", "`Xs`", "1"),
        ("fun {IsEmpty L} case l of nil then true else false end end {Show {IsEmpty nil}}", "`L`", "true"),
        ("{Show {list.take [1 2] 1}}", "`List`", "[1]"),
    ]);
    assert_told(&[
        ("declare X = 1 x = 2 {Show X}", "capital letter"),
        ("proc {P Y} x = Y end {P 1}", "capital letter"),
    ]);
}

#[test]
fn arguments_in_the_wrong_order() {
    let first = "The list comes first";
    assert_mended(&[
        ("{Browse {Map fun {$ X} X*X end [1 2 3]}}", "are swapped", "[1 4 9]"),
        ("fun {Odd Xs} {List.filter IsOdd Xs} end {Show {Odd [1 2]}}", first, "[1]"),
        ("{ForAll Show [1 2]}", first, "1 2"),
        ("fun {Sum Xs} {FoldL Number.'+' 0 Xs} end {Show {Sum [1 2]}}", first, "3"),
        ("{Show {FoldL [1 2] 0 Max}}", first, "2"),
        ("{Show {FoldR fun {$ X Y} X|Y end nil [1 2]}}", first, "[1 2]"),
        ("{Show {Sort Value.'<' [2 1]}}", first, "[1 2]"),
        ("L = [a b] {Show {Nth 2 L}}", first, "b"),
        ("{Show {List.take 1 [a b]}}", first, "[a]"),
        ("{Show {Member [1 2] 2}}", "The list comes second", "true"),
        ("{Show {List.zip Max [1] [2]}}", first, "[2]"),
        ("{Show {Record.map Abs r(~1)}}", "The record comes first", "r(1)"),
        (
            "fun {M L F} case L of nil then nil [] H|T then {F H}|{M T F} end end {Show {M Abs [1]}}",
            first,
            "[1]",
        ),
    ]);
    assert_told(&[("fun {Apply F Xs} {Map F Xs} end {Show {Apply Abs [1]}}", "swapped")]);
}

#[test]
fn a_method_after_a_dot() {
    let program = |rest: &str| {
        format!(
            "class C attr n meth init n := 0 end meth get($) @n end meth add(X) n := @n + X end
                meth plus(X R) R = @n + X end meth inc n := @n + 1 end end
             declare O = {{New C init}} {rest}"
        )
    };
    for (rest, advice, output) in [
        ("{Browse {O.get}}", "`{O get($)}`", "0"),
        ("{Show O.get}", "`{O get($)}`", "0"),
        ("{Show O.get()}", "`{O get($)}`", "0"),
        ("{Show {O.get($)}}", "`{O get($)}`", "0"),
        ("{O.inc} {Show {O get($)}}", "`{O inc}`", "1"),
        ("{O.add 5} {Show {O get($)}}", "`{O add(5)}`", "5"),
        ("{O.add(5)} {Show {O get($)}}", "`{O add(5)}`", "5"),
        ("O.add(5) {Show {O get($)}}", "`{O add(5)}`", "5"),
        ("{Show {O.plus 2}}", "`{O plus(2 $)}`", "2"),
        ("class D from C meth m {self.init} {Show @n} end end _ = {New D m}", "`{self init}`", "0"),
    ] {
        assert_mended(&[(&program(rest), advice, output)]);
    }
    assert_told(&[(&program("fun {Peek It} {It.get} end {Show {Peek O}}"), "`{It get($)}`")]);
}

#[test]
fn a_name_that_touches_a_parenthesis() {
    assert_mended(&[
        (
            "fun {Fact N} if N == 0 then 1 else N * {Fact(N-1)} end end {Browse {Fact 5}}",
            "a space after `Fact`",
            "120",
        ),
        ("fun {Apply F X} {F(X)} end {Show {Apply Abs ~1}}", "a space after `F`", "1"),
        ("{Show {Max(1 2)}}", "a space after `Max`", "2"),
        ("{Show {Max(1+2) 2}}", "a space after `Max`", "3"),
        ("{Show {IsName {NewName()}}}", "a space after `NewName`", "true"),
        ("{Show(1)}", "a space after `Show`", "1"),
        ("{Show Max(1 2)}", "`{Max ...}`", "2"),
        ("{Show {List.length([1])}}", "`{List.length ...}`", "1"),
        ("{Show List.take([1 2] 1)}", "`{List.take ...}`", "[1]"),
        ("Show(4)", "`{Show ...}`", "4"),
    ]);
}

#[test]
fn a_list_in_other_brackets() {
    assert_mended(&[
        ("{Browse {Length (1 2 3)}}", "`[1 2 3]`", "3"),
        ("declare L = (a b) {Show L}", "`[a b]`", "[a b]"),
        ("A = 1 B = 2 {Show (A B)}", "`[A B]`", "[1 2]"),
        ("for S in (\"a\" \"b\") do {System.showInfo S} end", "square brackets", "a b"),
        ("{Show (p(1) 2#3 [4])}", "square brackets", "[p(1) 2#3 [4]]"),
        ("{Show case [1 2] of (A B) then A + B end}", "`[A B]`", "3"),
        ("{Show ({Abs ~1} 2)}", "square brackets", "[1 2]"),
        ("{Show {Length {1 2 3}}}", "`[1 2 3]`", "3"),
        ("{Show (Length [1])}", "`{Length ...}`", "1"),
    ]);
    assert_told(&[("fun {Pair A B} (A B) end", "If a list is meant")]);
}

#[test]
fn a_pattern_that_hides_a_parameter() {
    let member = |clauses: &str| {
        format!("fun {{Has X L}} case L of nil then false [] {clauses} end end {{Show {{Has 5 [1]}}}}")
    };
    assert_mended(&[
        (&member("X|_ then true [] _|T then {Has X T}"), "never reached", "false"),
        (&member("X|T then true else {Has X L.2}"), "`!X`", "false"),
        (&member("X|T then X == X [] H|T then {Has X T}"), "`!X`", "false"),
        (
            "fun {Get K L} case L of K#V|_ then V [] _|T then {Get K T} end end {Show {Get b [a#1 b#2]}}",
            "`!K`",
            "2",
        ),
        ("fun {Same A B} case B of A then true else false end end {Show {Same 1 2}}", "`!A`", "false"),
        ("Goal = 3 {Show case 4 of Goal then hit [] _ then miss end}", "`!Goal`", "miss"),
        (
            "class C meth is(K R) case R of k(K) then {Show y} else {Show n} end end end _ = {New C is(1 k(2))}",
            "`!K`",
            "n",
        ),
    ]);
}

#[test]
fn a_field_without_its_module() {
    assert_mended(&[
        ("{Browse {Take [1 2 3] 2}} {Browse {Take [1] 0}}", "`List.take`", "[1 2] nil"),
        ("{Show {Last [1 2]}}", "`List.last`", "2"),
        ("{Show {TakeWhile [1 2] IsOdd}}", "`List.takeWhile`", "[1]"),
        ("{Show {ToUpper &a}}", "`Char.toUpper`", "65"),
        ("{ShowInfo hi}", "`System.showInfo`", "hi"),
        ("{Show {ListDrop [1 2] 1}}", "`List.drop`", "[2]"),
        ("{Show {List.Drop [1 2] 1}}", "`drop`", "[2]"),
        ("{Show {take [1 2] 1}}", "`List.take`", "[1]"),
    ]);
    assert_told(&[
        ("{Show {Keys {NewDictionary}}}", "`Dictionary.keys`"),
        ("{Show {Map \"a\" ToUpper}}", "`Char.toUpper`"),
    ]);
}

#[test]
fn a_result_that_is_bound_under_another_spelling() {
    let advice = "`Result` is never bound, and the similar `Reslt` is never used";
    assert_mended(&[
        ("declare Result Reslt = 5 {Browse Result}", advice, "5"),
        ("declare Result in Reslt = 5 {Show Result + 1}", advice, "6"),
        ("local Result Reslt in Reslt = 5 {Show is#Result} end", advice, "is#5"),
        ("fun {F} Total Totl = 2 in Total * 2 end {Show {F}}", "`Totl`", "4"),
        ("fun {F} Total Totl = 2 in Total end {Show {F}}", "`Totl`", "2"),
        ("declare Square fun {Sqaure X} X * X end {Show {Square 2}}", "`Sqaure`", "4"),
    ]);
    assert_told(&[
        ("declare Result in local Reslt = 1 in skip end {Show Result}", advice),
        ("proc {Double N Result} Reslt in Reslt = 2 * N end", advice),
    ]);
}

#[test]
fn a_branch_that_forgets_the_result() {
    let factorial = "proc {Fact N R} if N == 0 then 1 else R = N * {Fact N-1} end end {Show {Fact 3}}";
    assert_mended(&[
        (factorial, "`R = ...`", "6"),
        (&factorial.replace("then 1", "then R == 1"), "`==` only compares", "6"),
        ("proc {Square X R} R == X * X end {Show {Square 3}}", "`==` only compares", "9"),
    ]);
    let advice = "leaves `R` unbound";
    assert_told(&[
        (
            "proc {Sum L R} case L of nil then skip [] H|T then R1 in {Sum T R1} R = H + R1 end end",
            "<stdin>:1:26",
        ),
        ("proc {Fact N R} if N > 0 then P in {Fact N-1 P} R = N * P end end", "without an `else`"),
        ("proc {App Xs Ys R} case Xs of nil then skip [] X|T then Z in R = X|Z {App T Ys Z} end end", advice),
        ("proc {Sum L A R} case L of nil then skip [] H|T then {Sum T A+H R} end end", advice),
        ("proc {Len L R} case L of nil then {Show 0} [] _|T then R = 1 + {Len T} end end", advice),
        ("proc {Big A B R} if A > B then R = A end end local X in {Big 1 2 X} {Show X} end", advice),
        ("proc {Big A B ?R} if A > B then R = A end end", advice),
        (
            "proc {Len L R} case L of nil then local R in R = 0 end [] _|T then R = 1 + {Len T} end end",
            advice,
        ),
        (
            "proc {Sign N R} if N > 0 then R = 1 elseif N < 0 then R = ~1 else skip end end {Show {Sign 0}}",
            advice,
        ),
        ("class C meth top(L ?R) case L of H|_ then R = H [] nil then skip end end end", advice),
    ]);
}
