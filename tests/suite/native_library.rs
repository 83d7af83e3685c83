//! What native code does itself in place of the library, or around a built-in, gives what the library would.

use crate::native::alike;

#[test]
fn characters_are_looked_up_only_where_the_table_has_them() {
    let functions = "isAlNum isAlpha isCntrl isDigit isGraph isLower isPrint isPunct isSpace isUpper isXDigit toLower toUpper type";
    let calls: String = functions.split(' ').map(|name| format!("{{Char.{name} C}} ")).collect();
    let program = format!(
        "fun {{All C}} try [{calls}] catch error(kernel(type ...) ...) then refused end end
         for C in {{Append {{List.number 0 400 1}} [~1 a 1114112]}} do {{Show C#{{All C}}}} end"
    );
    let output = alike(&[], &program);
    let upper = "65#[true true false false true false true false false true true 97 65 upper]";
    assert!(
        output.contains(upper) && output.ends_with("~1#refused\na#refused\n1114112#refused\n"),
        "{output}"
    );
}

#[test]
fn a_computed_feature_finds_its_field_or_raises() {
    let program = "declare Name = {NewName} Late = thread {Delay 5} b end
        fun {Get R F} try R.F catch error(kernel('.' ...) ...) then 1000 [] error(kernel(type ...) ...) then 2000 end end
        fun {Sum R Fs} {FoldL Fs fun {$ S F} S + {Get R F} end 0} end
        Known = [a b 7 Name true]
        Record = r(a:1 b:2 7:4 Name:8 true:16)
        for _ in 1..5 do {Sum Record Known} = 31 end
        {Show [{Sum Record [Late]} {Sum Record [c 1]} {Sum Record [1.5]} {Sum s(a:3) [a]} {Sum 5|6 [1 2 3]}]}";
    assert_eq!(alike(&[], program), "[2 2000 2000 3 1011]\n");
}

#[test]
fn fields_are_found_in_records_of_many_shapes_and_in_objects() {
    let program = "declare class Box feat size:7 meth noop skip end end
        fun {Ask R F} [{HasFeature R F} {CondSelect R F none} try R.F catch error(...) then raised end] end
        for Width in 1..20 do T = {MakeTuple t Width} in
           for I in 1..Width do T.I = I end
           {Ask T Width} = [true Width Width]
           {Ask T Width+1} = [false none raised]
        end
        Big = {Pow 2 70}
        for R#F in [{New Box noop}#size {New Box noop}#other atom#1 {AdjoinAt r Big 5}#Big {NewArray 1 1 9}#1] do
           {Show {Ask R F}}
        end";
    assert_eq!(
        alike(&[], program),
        "[true 7 7]\n[false none raised]\n[false none raised]\n[true 5 5]\n[true 9 9]\n"
    );
}

#[test]
fn a_method_tells_cells_from_the_names_of_attributes() {
    let program = "declare class Tally
           attr count:0
           meth init skip end
           meth add(Target ?Sum) Own = {NewCell 1} in Target := @Target + @Own Own := 5 Sum = @Target + @Own end
        end
        Object = {New Tally init} Cell = {NewCell 100}
        for _ in 1..20 do {Object add(Cell _)} end
        {Show [{Object add(count $)} {Object add(Cell $)} {Object add({NewArray 1 1 7}#1 $)}]}";
    assert_eq!(alike(&[], program), "[6 126 13]\n");
}

#[test]
fn a_built_in_that_goes_on_as_a_call_still_gives_its_output() {
    // A long string with a late end is followed by a procedure of the library, and a short one is waited for.
    let program = "declare
        fun {Digits N} End in
           if N mod 7 == 0 then thread {Delay 1} End = nil end else End = nil end
           {Append {Map {MakeList if N mod 2 == 0 then 600 else 0 end} fun {$ _} &0 end} {Append {IntToString N} End}}
        end
        fun {Both N} pair({VirtualString.length {Digits N}} {VirtualString.length {Digits N+1}}) end
        fun {Read Text} {VirtualString.length Text} end
        fun {Last N} last({Read {Digits N}}) end
        fun {Sum N S} if N == 0 then S else B = {Both N} in {Sum N-1 S + B.1 + B.2 + {Last N}.1} end end
        {Show {Sum 60 0}}";
    for nursery in ["1K", "1M"] {
        assert_eq!(alike(&["--nursery", nursery], program), "54334\n");
    }
}

#[test]
fn a_built_in_that_fills_a_field_has_its_effect_once() {
    let program = "declare Stream Server = {NewPort Stream}
        fun {Ask N} if N == 0 then {Port.sendRecv Server ask} else _ = {MakeList 9} in {Ask N-1} end end
        fun {Boxed N} box({Ask N}) end
        for N in 1..500 do _ = {Boxed N mod 9} end
        {Send Server last#_}
        {Show {Length {List.takeWhile Stream fun {$ M} M.1 == ask end}}}";
    assert_eq!(alike(&["--nursery", "1K"], program), "500\n");
}

#[test]
fn a_send_reaches_a_port_from_anywhere_and_refuses_anything_else() {
    let program = "declare Stream Outer = {NewPort Stream} Late = thread {Delay 5} Outer end
        proc {Flood P N} if N > 0 then {Send P N} {Flood P N-1} end end
        {Flood Outer 20} {Flood Late 3}
        {Show {Space.ask {Space.new proc {$ _} {Flood Outer 2} end}}}
        try {Flood {NewCell 0} 1} catch error(kernel(type ...) ...) then {Show refused} end
        {Show {List.take {List.drop Stream 18} 7}}";
    assert_eq!(alike(&[], program), "succeeded\nrefused\n[2 1 3 2 1 2 1]\n");
}

#[test]
fn big_integers_are_added_and_multiplied_in_place_or_by_the_library() {
    let program = "declare Big = {Pow 2 64} Huge = {Pow 3 2000}
        fun {All A B} try [A+B A-B A*B] catch error(kernel(type ...) ...) then refused end end
        for N in 1..20 do {All Big N} = [Big+N Big-N Big*N] end
        {Show [{All Big ~Big} {All 0 Big} {All Big 1.0} {All Big thread {Delay 1} 0 end}]}
        {Show {Nth {All Huge Huge} 3} == {Pow 3 4000}}";
    let (big, twice, square) =
        ("18446744073709551616", "36893488147419103232", "340282366920938463463374607431768211456");
    assert_eq!(
        alike(&[], program),
        format!("[[0 {twice} ~{square}] [{big} ~{big} 0] refused [{big} {big} 0]]\ntrue\n")
    );
}

#[test]
fn a_list_of_digits_is_read_as_any_other_numeral() {
    let program = "declare Ones = &1|Ones
        fun {Read Text} try {String.toInt Text} catch error(kernel(Why ...) ...) then Why end end
        {Show {Map [\"7\" \"0\" \"010\" \"100\" \"~5\" \"12a\" nil '42' Ones &4|thread {Delay 1} \"2\" end] Read}}
        {Show {Map [\"4611686018427387904\" \"9223372036854775808\"] Read}}";
    assert_eq!(
        alike(&[], program),
        "[7 0 8 100 ~5 stringNoInt stringNoInt 42 type 42]\n[4611686018427387904 9223372036854775808]\n"
    );
}
