//! What each mistake is told.

use super::*;
use crate::diagnostic::Phase;

fn messages(sources: &[&str]) -> String {
    side_by_side(sources, |source| analyse(source).messages())
}

#[test]
fn unknown_names() {
    insta::assert_snapshot!(messages(&[
        "fun {Area Side} Sdie * Sdie end",
        "{Brwose True}",
        "fun {Head Xs}\n   case Xs of H|_ then H else H end\nend",
        "{Show Inner}\nlocal Inner = 1 in skip end",
        "declare\n{Show Later}\ndeclare\nLater = 1",
        "fun {Next X}\n   Y = X + 1\n   Y\nend",
        "declare X in {FD.int 1#9 X} {FD.distinct [X]}",
        "functor import QTk FD define {QTk.build td _} end",
    ]));
}

#[test]
fn guards_and_constraints() {
    insta::assert_snapshot!(messages(&[
        "declare X in cond Y in X = f(Y) then {Show Y} else {Show Y} end",
        "fun {Flip B} not B end end",
        "fun {Digit} dis 0 [] 1 end end",
        "declare X in cond X == 1 then skip end",
        &format!("declare X in {}1 =: 0", "(X+1)*".repeat(14)),
    ]));
}

#[test]
fn relations_and_constraints_get_no_warning() {
    for source in [
        "declare X in choice X = 1 [] X = 2 end",
        "declare X = 1 in not X = 2 end cond X = 3 then skip [] X = 4 then skip end",
        "proc {Maybe X ?R} choice R = X [] skip end end {Show {Maybe 1}}",
        "proc {Small X ?R} if X == 0 then R = 0 else X <: 3 end end {Show {Small 1}}",
        "local Total Totals in Totals = [1] Total :: 0#9 Total + 1 =: 3 {Show Total} end",
        "proc {Fill N Xs} if N == 0 then skip else Xr in Xs = _|Xr {Fill N-1 Xr} end end choice {Fill 1 _} end",
        "fun {Less X Y} X <: Y end fun {Never} choice fail [] fail end end",
    ] {
        assert_eq!(analyse(source).messages(), "", "{source}");
    }
}

#[test]
fn statements_and_expressions() {
    insta::assert_snapshot!(messages(&[
        "proc {Double N}\n   N * 2\nend",
        "fun {Nothing N}\n   skip\nend",
        "fun {Twice N}\n   N + 1\n   N * 2\nend",
        "fun {Outer}\n   fun {Inner} 1 end\nend",
        "{Show for I in 1..3 do skip end}",
        "for I in 1..3 collect:C do {C I} end",
        "for I in 1..3 colect:C do {C I} end",
        "fun {double N} N * 2 end",
        "{Show {Map $ $ nil}}",
        "{self poke}",
        "{Show case 1 of M + 1 then M end}",
        "{Show point(x:1 x:2)}",
    ]));
}

#[test]
fn calls() {
    insta::assert_snapshot!(messages(&[
        "fun {Double N} N * 2 end\n{Double 4}",
        "fun {Double N} N * 2 end\n{Browse Double 4}",
        "fun {Double N} N * 2 end\n{Browse {Double 4 5}}",
        "fun {Double N} N * 2 end\n{Browse Double(4)}",
        "Show(4)",
        "{show 4}",
        "{List.map [1] Show}",
        "fun {Loud X} {Show X} end",
    ]));
}

#[test]
fn habits_from_other_languages() {
    insta::assert_snapshot!(messages(&[
        "fun {Double x} x * 2 end",
        "proc {Test X} if X = 1 then skip end end",
        "declare X = 1\nX = X + 1",
        "{Show 1 + 2.0}",
        "{Show 6 / 3}",
        "declare X\nX = 1\nX = 2",
        "declare\nfun {F} 1 end\nfun {F X} X end\n{Show {F 1}}",
    ]));
}

#[test]
fn habits_that_parse_as_something_else() {
    insta::assert_snapshot!(messages(&[
        "{Show -1}",
        "{Show [1 -2]}",
        "declare fun {Add X Y} X + Y end\nproc {P N} {Show {Add N -1}} end",
        "{Show true && false}",
        "declare L = [1 2] {Show L[1]}",
        "for i in 1..3 do {Show i} end",
        "{Show 2 ^ 3}",
    ]));
    assert_eq!(analyse("proc {P N} {Show N -1} {Show 3 - 1} {Show 3-1} end").messages(), "");
}

#[test]
fn several_errors_without_cascades() {
    insta::assert_snapshot!(messages(&[
        "declare\nfun {F X} Y + Y end\nproc {G} 1 end\ndeclare\n{Show {F 1}} {G}",
        "declare\nfun {F X} X + end\ndeclare\n{Show {F 1}}\ndeclare\n{Show Other}",
    ]));
}

#[test]
fn one_message_for_one_cause() {
    insta::assert_snapshot!(messages(&[
        "{Show {Map [1] fun {X} X+1 end}}",
        "{Browse (Length [1])}",
        "{Browse 1} output is 1",
        "proc {P}\n   {Show 1}\n   # Now the second\n   {Show 2}\nend",
        "[A B] = [1 2]\n{Show A#B}\ndeclare {Show B}",
        "P#Q = 3#4",
    ]));
}

#[test]
fn legal_but_not_what_was_meant() {
    insta::assert_snapshot!(messages(&[
        "{Browse .5}",
        "class C attr x meth init(X) x = X end end",
        "fun {Size L} case L of Nil then 0 [] _|T then 1 + {Size T} end end",
        "fun {F a} a end {Show {F a}} {Show {F 1}}",
    ]));
}

#[test]
fn code_that_only_looks_mistaken_gets_no_message() {
    for source in [
        "fun {F a b} a#b end {Show {F a b}}",
        "declare R = r(1) {Show R .1}",
        "class C attr x meth get(X) done = X end end",
        "fun {F L} case L of X andthen X > 0 then 1 [] Y then Y end end",
        "declare\nFirst Second\nDeclare\nPair = a\n# b\nresult(First) = result(1)\nnone = Second\nyes\n= Declare",
        "declare\nThing class Box attr one two three end\nAlpha Beta in for I in nil do skip end",
    ] {
        assert_eq!(analyse(source).messages(), "", "{source}");
    }
}

#[test]
fn an_expression_at_the_prompt_is_not_prose() {
    let options = Options { interactive: true, ..Options::default() };
    for source in ["10 - Count", "(10 - Count)", "point.first", "declared", "{Length nil}\n# Count"] {
        let source = format!("declare Count = 1 in\n{source}");
        assert_eq!(Analysed::new(&source, options).messages(), "", "{source}");
    }
}

#[test]
fn prose_spoils_no_code_but_a_slip_spoils_its_unit() {
    let kept =
        |line: &str| analyse(&format!("declare\nfun {{F X}} X end\n{line}\n{{Show {{F 1}}}}")).accepted;
    for prose in [
        "Exercise 2",
        "Output:",
        "Now call {F 3} again",
        "1. Write the rest",
        "(a) what's left?",
        "Lab 3 - Answers",
        "=====",
    ] {
        assert_eq!(kept(prose), 2, "{prose}");
    }
    for slip in [
        "Browse 1",
        "If done then skip end",
        "F 1",
        "X, Y",
        "return X",
        "var x = 1",
        "{Show 1",
        "if true then",
        "1 + 2",
    ] {
        assert_eq!(kept(slip), 0, "{slip}");
    }
}

#[test]
fn bindings_that_may_not_both_run_get_no_warning() {
    let source = "proc {P C F X} if C then X = 1 fun {F} 1 end else X = 2 fun {F A} A end end {Show {F}} end
                  local Y = 1 in Y = 1 try Y = 2 catch _ then skip end end";
    assert_eq!(analyse(source).messages(), "");
}

#[test]
fn functional_subset() {
    let sources = [
        "declare fun lazy {From N} N|{From N+1} end A#B = 1#2\n{Show local C = A + B in {From C}.1 end}",
        "declare X",
        "proc {P} skip end",
        "fun {F X} X = 1 X end",
        "fun {F X} {Show X} _ end",
        "C = {NewCell 0}",
        "declare X = 1 in X = 1",
    ];
    let options = Options { functional: true, ..Options::default() };
    insta::assert_snapshot!(side_by_side(&sources, |source| Analysed::new(source, options).messages()));
}

#[test]
fn each_message_tells_its_phase() {
    let phase = |source| analyse(source).diagnostics[0].phase.unwrap();
    assert_eq!(phase("{Show"), Phase::Parse);
    assert_eq!(phase("1 + 2"), Phase::Syntax);
    assert_eq!(phase("{Show Nothing}"), Phase::BindingAnalysis);
    assert_eq!(phase("{Show 1 2}"), Phase::StaticAnalysis);
}

#[test]
fn a_name_outside_the_base_environment_says_what_to_import() {
    let base =
        Environment { import_for: |name| (name == "Show").then_some(("System", Some("show"))), ..LIBRARY };
    let sources = Sources::new();
    let parsed =
        syntax::parse(&sources, sources.add("test.oz", None, "{Show {Length nil} 2}", SourceKind::Program));
    let diagnostics = &Analyzer::new(base).file(&sources, &parsed, Options::default())[0].diagnostics;
    let [message] = &diagnostics[..] else { panic!("{diagnostics:?}") };
    assert!(message.is_error() && message.hint.as_ref().unwrap().contains("`System.show`"));
}

#[test]
fn comprehensions() {
    insta::assert_snapshot!(messages(&[
        "{Show [X suchthat lazzy X in nil]}",
        "{Show [X suchthat lazy X in nil lazy]}",
        "{Show [a:X a:X suchthat X in nil]}",
        "{Show [X suchthat X in nil]#X}",
        "{Show [N suchthat N in 1..N]}",
        "{Show [X suchthat X in nil do X]}",
        "[X suchthat X in nil]",
        "{Show [X suchthat X nil]}",
    ]));
}

#[test]
fn only_pure_comprehensions_are_functional() {
    let is_accepted = |parts| {
        let options = Options { functional: true, ..Options::default() };
        Analysed::new(&format!("{{Show [{parts}]}}"), options).accepted == 1
    };
    assert!(is_accepted("A if A > I suchthat A#_ in nil I in 1..9;2 suchthat _:V in r(1) if V > 0"));
    for impure in [
        "_ suchthat X in nil",
        "X suchthat X in nil do skip",
        "X suchthat lazy X in nil",
        "X suchthat X in 1..@nil",
        "1 suchthat X in nil suchthat !X in nil",
    ] {
        assert!(!is_accepted(impure), "{impure}");
    }
}

#[test]
fn a_comprehension_whose_code_would_be_huge_is_refused() {
    let accepted = |count| {
        analyse(&format!("_ = [{} suchthat {}]", "1 ".repeat(count), "_ in nil ".repeat(count))).accepted
    };
    assert_eq!([accepted(70), accepted(71)], [1, 0]);
}
