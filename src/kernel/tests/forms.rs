//! The kernel code that each construct becomes.

use super::*;

fn listing(source: &str) -> String {
    let translated = translate(source);
    translated.messages() + Listing::new(&translated.units).text()
}

fn strict_listing(source: &str) -> String {
    let translated = translate(source);
    translated.messages() + Listing::new(&translated.strict()).text()
}

#[test]
fn expressions() {
    let sources = [
        "fun {Each Xs F} case Xs of nil then nil [] X|Xr then {F X}|{Each Xr F} end end",
        "declare G A X in X = f({G} A+1 g(\"hi\")) {Show f({G})}",
        "fun lazy {From N} N|{From N+1} end",
        "fun {Within X Low#High} if Low < X andthen X < High then yes end end",
        "proc {Split N ?A ?B} skip end {Show {Split 3 _ pair($ 1)}}",
        "local point(x:X ...) = point(x:1 y:2) in {Show X} end",
        "{Show try {Length nil} catch oops then 0 finally {Show done} end}",
    ];
    insta::assert_snapshot!(side_by_side(&sources, listing));
}

#[test]
fn loops_classes_and_functors() {
    let sources = [
        "for X in [a b] I in 1..9 do {Show I#X} end",
        "{Show for I in 9..1;~1 collect:C break:B do {C I} {B} end}",
        "class Counter attr n:0 meth add(by:K<=1) n := @n + K end meth get($) @n end end",
        "functor import Out(show:Say) at 'out.ozf' export Size define Size = 4 {Say Size} end",
    ];
    insta::assert_snapshot!(side_by_side(&sources, listing));
}

#[test]
fn relations_and_constraints() {
    let sources = [
        "fun {From N} choice N [] M = N + 1 in {From M} end end",
        "fun {First Xs} cond X in Xs = X|_ then X end end",
        "proc {P X} or X = 1 [] X = 2 then {Show X} end not X = 3 end end",
        "proc {P X Y} X :: 1#9 2*(X - 3) + X*Y div 2 =<: ~Y end",
        "fun {F X Y} (X + 1) * (X - Y) \\=: ~4 end",
    ];
    insta::assert_snapshot!(side_by_side(&sources, listing));
}

#[test]
fn strict_forms() {
    let sources = [
        "local Max C in proc {Max X Y Z} if X >= Y then Z=X else Z=Y end end {Max 3 5 C} end",
        "declare P = person(name:\"Al\" age:25)",
        "fun {Kind V} case V of [X X] then pair [] N#_ andthen N > 0 then {Kind N} end end",
        "declare Show T = 1 {Browse T+1} declare T = 2 local T = 3 in {Browse T+1} end declare {Browse ~1.0e~7}",
    ];
    insta::assert_snapshot!(side_by_side(&sources, strict_listing));
}

#[test]
fn a_listing_finds_statements_and_names() {
    let translated = translate("local X in local X in if X then {Show X} end end end");
    let listing = Listing::new(&translated.units);
    let outer = &translated.units[0].body.body[0];
    let StmtKind::Local(_, body) = &outer.kind else { panic!("expected a local") };
    let StmtKind::Local(vars, body) = &body[0].kind else { panic!("expected a local") };
    assert_eq!(listing.name(&vars[0]), "X");
    assert_eq!(listing.line(listing.range(&body[0]).unwrap(), 80), "if X then {Show X} else skip end");
    assert_eq!(listing.line(listing.range(outer).unwrap(), 20), "local X in ... end");
    assert_eq!(listing.range(outer), Some(0..listing.text().trim_end().len()));
}

#[test]
fn the_prompt_yields_values_and_redefines() {
    let options = Options { interactive: true, ..Options::default() };
    let (sources, mut translator) = (Sources::new(), Translator::new(LIBRARY));
    let mut feed = |text: &'static str| {
        let file = syntax::parse(&sources, sources.add("input", None, text, SourceKind::Program));
        let unit = translator.translate_file(&sources, &file, options).remove(0).0;
        (unit.map(|unit| unit.value.is_some()), translator.global("F"))
    };
    let (_, declared) = feed("declare F");
    assert_eq!(feed("fun {F X} X end"), (Some(false), declared.clone()));
    assert_eq!(feed("{F 1}"), (Some(true), declared.clone()));
    assert_eq!(feed("{Show {F 1}}"), (Some(false), declared.clone()));
    assert_eq!(feed("fun {F X} Missing end"), (None, declared.clone()));
    let (has_value, redefined) = feed("fun {F X} X + 1 end if {F 1} > 1 then a else b end");
    assert_eq!(has_value, Some(true));
    assert_ne!(redefined, declared);
}
