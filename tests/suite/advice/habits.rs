//! The fixes for the habits of other languages, and for pasted text.

use super::{assert_mended, assert_told};

#[test]
fn what_parses_as_something_else_is_mended() {
    assert_mended(&[
        ("{Shwo 1} {Shwo 2}", "`Show`", "1 2"),
        ("Size = 1 {Show case 1 of !Sise then yes end}", "`Size`", "yes"),
        ("{Show True}", "`true`", "true"),
        ("{Show case [1] of Nil then 0 [] _|_ then 1 end}", "`nil`", "1"),
        ("{Show case [1] of Nil then 0 else 1 end}", "`nil`", "1"),
        ("{Show [1 -2]}", "`~2`", "[1 ~2]"),
        ("fun {F N} {Max N -1} end {Show {F ~5}}", "`~1`", "~1"),
        ("{Show [1.0 .5]}", "`0.5`", "[1.0 0.5]"),
        ("fun {F X} {Max X .5} end {Show {F 0.1}}", "`0.5`", "0.5"),
        ("X = 1 if X = 2 then {Show a} else {Show b} end", "`==`", "b"),
        ("{Show 7/2}", "`div`", "3"),
        ("{Show true and false}", "`andthen`", "false"),
        ("{Show Abs ~4}", "`{Abs ~4}`", "4"),
        ("fun {F} {Show 1} 2 end {F}", "`_ = ...`", "1"),
        ("proc {P}\n   {Show 1}\n   # 2\n   {Show 2}\nend {P}", "`%`", "1 2"),
    ]);
}

#[test]
fn what_does_not_parse_is_mended() {
    assert_mended(&[
        ("X = -1 {Show X}", "`~1`", "~1"),
        ("{Show if 1 <= 2 then a else b end}", "`=<`", "a"),
        ("{Show if 1 => 2 then a else b end}", "`>=`", "b"),
        ("{Show (1 != 2)#(1 != 1)}", "`\\=`", "true#false"),
        ("{Show 1 === 1}", "`==`", "true"),
        ("A = true if A&&A then {Show a} end", "`andthen`", "a"),
        ("if false || true then {Show a} end", "`orelse`", "a"),
        ("if false or true then {Show a} end", "`orelse`", "a"),
        ("fun {Either A B} A or B end {Show {Either false true}}", "`orelse`", "true"),
        ("{Show case 1 of 1 -> a end}", "then", "a"),
        ("{Show []}", "`nil`", "nil"),
        ("{Show [ ]}", "`nil`", "nil"),
        ("{Show case 1 of 1 then [] else 2 end}", "`nil`", "nil"),
        ("{Show [1,2, 3]}\n{Show p(x:1, y:2)}", "commas", "[1 2 3] p(x:1 y:2)"),
        ("{Show case 1 of [] 1 then a end}", "remove this", "a"),
        ("{Show case 1 of 2 then a [] else b end}", "remove this", "b"),
        ("case 2\nof 1 then skip\n| 2 then {Show b}\nend", "`[]`", "b"),
        ("{Show 1};{Show 2};", "`;`", "1 2"),
        ("{Show [start end]}", "'end'", "[start 'end']"),
        ("{Show if false then 1 elif true then 2 else 3 end}", "`elseif`", "2"),
        ("if false then skip\nelse if true then {Show 2}\nend", "`elseif`", "2"),
        ("function {F X} X end {Show {F 1}}", "`fun`", "1"),
        ("Declare\nX Y\nX = 1\n{Show X}", "`declare`", "1"),
        ("declare X in X = 1 {Show X} end", "Remove it", "1"),
        ("X = point (x:1) {Show X}", "remove the space", "point(x:1)"),
        ("{Show 7 % 2}", "`mod`", "1"),
        ("X = .5 {Show X}", "`0.5`", "0.5"),
        ("{Show 5.0e-1}", "`5.0e~1`", "0.5"),
        ("// one\n// two\n{Show 1}", "`%`", "1"),
        ("proc {P}\n   // one\n   {Show 1}\nend {P}", "`%`", "1"),
        ("# one\n{Show 1}", "`%`", "1"),
        ("{Show 1} -- one", "`%`", "1"),
        ("Here is the answer\nto the first one\n=====\n{Show 1}", "`%`", "1"),
        ("{System.showInfo “é”}", "curly", "é"),
        ("{Show ‘a b’}", "curly", "'a b'"),
        ("{Show\u{a0}1}\n{Show\u{a0}2}", "non-breaking", "1 2"),
        ("{Show 3 × 2}", "`*`", "6"),
    ]);
}

#[test]
fn a_fix_that_would_be_a_guess_is_not_offered() {
    assert_told(&[
        ("{Show 7 // 2}", "`div`"),
        ("{Show 2 ** 3}", "`{Pow X Y}`"),
        ("{Show Lenght} declare Lenght = 1", "declared only later"),
    ]);
}
