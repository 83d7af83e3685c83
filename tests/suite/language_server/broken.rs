//! Questions about files that are broken further up, or half typed.

use super::editor::Editor;
use super::questions::{check, outline};

#[test]
fn a_mistake_further_up_changes_nothing_below() {
    let mistakes = [
        "if X then {Show X}",
        "{Show X",
        "{Show X}}",
        "if X then skip end end",
        "if X {Show X} end",
        "case X of",
        "case X of a then 1 [] end",
        "Y = [1, 2",
        "Y = X +",
        "Y = \"open",
        "Y = 'open",
        "Y = X. end",
        "local Y",
        "for I in",
        "fun",
        "proc {",
        "fun {G(A)} A end",
        "class C meth",
        "try X catch",
        "else X != 1 ) “é” € ;",
    ];
    let texts = mistakes.map(|mistake| {
        format!("declare\nproc {{First X}}\n   {mistake}\nend\nfun {{Second Y}}\n   {{First ‸Y}}\nend\n{{Second \"a\"}}")
    });
    let wanted = "Y} | Y First Second | Second is outermost";
    check(&texts.each_ref().map(|text| (text.as_str(), wanted)), |editor| {
        let is_outermost = outline(&editor.ask("documentSymbol")).ends_with(" Second");
        let place = if is_outermost { "outermost" } else { "inside" };
        format!("{} | {} | Second is {place}", editor.definition(), editor.completions().join(" "))
    });
}

#[test]
fn what_is_half_typed_has_its_scope() {
    check(
        &[
            ("fun {F Xs}\n   case Xs of X|Xr then {F ‸", "X Xr Xs F"),
            ("fun {F Xs}\n   if ‸\nend\nfun {G} 1 end", "Xs F G"),
            ("fun {F A}\n   ‸\nend", "A F"),
            ("fun {F A}\n   A + ‸\nend", "A F"),
            ("fun {F A}\n{F ‸}\nend\nif", "A F"),
            ("proc {P A}\n   if A then skip end end\n   {P ‸}\nend", "A P"),
            ("fun {F A\n   {G B}\n   ‸\nend", "A F"),
            ("class C\n   meth m(A\n      {Show ‸}\n   end\nend", "A C"),
            ("functor\nimport OS\nde\n   fun {F A} ‸ end\nend", "A OS F"),
            ("functor\nexport F\nde\n   fun {F A} ‸ end\nend", "A F"),
            ("local A B in\n   for I in ‸", "I A B"),
            ("R = r(a:1)\nproc {P}\n   {Show R.‸\nend", "a"),
            ("class C\n   attr n\n   meth a\n      @n := @n‸\n   meth b skip end\nend", "n"),
            ("class C\n   meth a\n      {self b‸\n   end\n   meth b skip end\nend", "a b"),
            ("functor\nimport OS\ndefine\n   N = 1\n   {‸", "OS N"),
        ],
        |editor| editor.completions().join(" "),
    );
}

#[test]
fn a_rename_reaches_across_a_mistake() {
    let mut editor = Editor::with(&[]);
    editor.set("a.oz", "declare\nfun {Map X}\n   if X then {Map\nend\ndeclare\nY = {M‸ap 1}");
    assert_eq!(
        editor.rename("F").unwrap(),
        ["a.oz: declare\nfun {F X}\n   if X then {F\nend\ndeclare\nY = {F 1}"]
    );
}
