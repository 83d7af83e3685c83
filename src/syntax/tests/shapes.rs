//! What parses into which tree, and how long or deep it may be.

use super::{errors, units};
use crate::syntax::tree::{MAX_NESTING, Phrase, PhraseKind};
use crate::syntax::{TokenClass, highlight, is_incomplete};

fn outline(phrase: &Phrase) -> String {
    match &phrase.kind {
        PhraseKind::Variable(name) => name.to_string(),
        PhraseKind::Atom(name) => format!("'{name}'"),
        PhraseKind::Int(value) => value.to_string(),
        PhraseKind::Float(value) => format!("{value:?}"),
        PhraseKind::String(text) => format!("{text:?}"),
        PhraseKind::Unary(op, operand) => format!("{op:?}({})", outline(operand)),
        PhraseKind::Constraint { relation, left, right } => {
            format!("{relation:?}({} {})", outline(left), outline(right))
        }
        PhraseKind::Binary { op, left, right, .. } => format!("{op:?}({} {})", outline(left), outline(right)),
        PhraseKind::Fold { first, rest } => {
            rest.iter().fold(outline(first), |left, (op, right)| format!("{op:?}({left} {})", outline(right)))
        }
        PhraseKind::Cons { items, tail } => format!("Cons({} {})", outlines(items), outline(tail)),
        PhraseKind::Tuple(items) => format!("Tuple({})", outlines(items)),
        PhraseKind::List(items) => format!("[{}]", outlines(items)),
        PhraseKind::Record { label, fields, .. } => format!("{}/{}", outline(label), fields.len()),
        PhraseKind::Parenthesized(body) => format!("({})", outlines(&body.phrases)),
        other => format!("{other:?}"),
    }
}

fn outlines(phrases: &[Phrase]) -> String {
    phrases.iter().map(outline).collect::<Vec<_>>().join(" ")
}

fn check(cases: &[(&str, &str)]) {
    for (source, expected) in cases {
        let unit = units(source).remove(0).unwrap_or_else(|errors| panic!("{errors}"));
        assert_eq!(outlines(&unit.phrases), *expected, "{source}");
    }
}

#[test]
fn operators_bind_as_in_mozart() {
    check(&[
        ("A = B := C <- D", "Unify(A Assign(B AssignAttribute(C D)))"),
        ("A orelse B andthen C == D", "OrElse(A AndThen(B Equal(C D)))"),
        ("A|B#C#D+E|F", "Cons(A Tuple(B C Add(D E)) F)"),
        ("A - B - C * D mod E", "Subtract(Subtract(A B) Mod(Multiply(C D) E))"),
        ("~R.1 @C.y ~ ~N", "Negate(Select(R 1)) Select(Access(C) 'y') Negate(Negate(N))"),
        ("[5 -2] [5 ~2]", "[Subtract(5 2)] [5 -2]"),
        ("X ::: 1#2|T", "Domains(X Cons(Tuple(1 2) T))"),
        ("B = X :: D =: Y + 1", "Unify(B Comparison(\"=:\")(Domain(X D) Add(Y 1)))"),
    ]);
}

#[test]
fn lexical_corners() {
    check(&[
        ("[f (a)] f(a) f() 'g h'(1 2)", "['f' ('a')] 'f'/1 'f'/0 'g h'/2"),
        ("1. 1.e3 1e3 ~2.5E~1", "1.0 1000.0 1 'e3' -0.25"),
        ("R.1.2", "Select(Select(R 1) 2)"),
        ("08 017 0x1F ~0B11 0x", "0 8 15 31 -3 0 'x'"),
        ("&a &  &% &' &\\n &\\101 &\\x41 &é", "97 32 37 39 10 65 65 233"),
        ("\"a\\tb\nc\" '\\'' `a\\x41`", "\"a\\tb\\nc\" ''' `aA`"),
        ("?A /* /* % */ */ B % C", "A B"),
        ("[&a && &b]", "[97 38 98]"),
        ("lazy\notherwise\nété\nÉté", "'lazy' 'otherwise' 'été' Été"),
    ]);
}

#[test]
fn directives_choose_the_text() {
    check(&[
        ("\\define A\n\\ifdef A\n1\n\\else\n2\n\\endif", "1"),
        ("\\define A\n\\undef A\n\\ifdef A\n\\ifndef B 1 \\else 2 \\endif\n\\else\n3\n\\endif", "3"),
        ("\\switch +threadedqueries -verbose\n\\pushSwitches\n\\line 3 'a.oz'\n1", "1"),
    ]);
}

#[test]
fn a_broken_unit_spoils_no_other() {
    for broken in ["fun {F", "it's prose", "X = 'open", "X = \"open", "end", "proc {P} skip", "X = `open"] {
        let text = format!("declare A = 1\ndeclare {broken}\ndeclare B = 'b'#\"b\"#`b`\ndeclare C in C = 3");
        let sound: Vec<bool> = units(&text).iter().map(Result::is_ok).collect();
        assert_eq!(sound, [true, false, true, true], "{broken}");
    }
}

#[test]
fn a_string_may_hold_a_declare() {
    check(&[("\"a\ndeclare b\"", "\"a\\ndeclare b\"")]);
}

#[test]
fn long_is_not_deep() {
    let count = 5 * MAX_NESTING as usize;
    for (start, item, end) in [
        ("[", "1 ", "]"),
        ("", "1|", "nil"),
        ("", "1#", "1"),
        ("", "1+2*3-", "1"),
        ("", "A andthen ", "B"),
        ("thread ", "{P} ", "end"),
        ("case X of a then 1 ", "[] b then 2 ", "end"),
        ("if A then 1 ", "elseif B then 2 elsecase C of c then 3 ", "end"),
    ] {
        let unit = units(&[start, &item.repeat(count), end].concat()).remove(0).unwrap();
        assert!(unit.phrases[0].height <= 3, "{item}");
    }
}

#[test]
fn deep_nesting_is_refused_once() {
    let count = 10 * MAX_NESTING as usize;
    for (before, after) in [("(", ")"), ("a.", ""), ("X=", ""), ("~ ", ""), ("class meth m ", " end end")] {
        let messages = errors(units(&[&before.repeat(count), "x", &after.repeat(count)].concat()));
        assert_eq!(messages.matches("nested too deeply").count(), 1, "{before}");
    }
    let count = MAX_NESTING as usize - 1;
    assert_eq!(errors(units(&["(".repeat(count), "x".into(), ")".repeat(count)].concat())), "");
}

#[test]
fn incomplete_text_is_told_from_wrong_text() {
    for text in ["fun {F X}", "{Show 1 +", "declare", "X = \"a", "/* a", "declare X declare Y = [1"] {
        assert!(is_incomplete(text), "{text}");
    }
    for text in ["", "% a", "{Show 1}", "declare X in", "{Show 1)", "end fun {F}", "it's", "{F declare X"] {
        assert!(!is_incomplete(text), "{text}");
    }
}

#[test]
fn a_comprehension_is_incomplete_until_its_bracket_closes() {
    let whole =
        "[ a:X if X > 0 b:Y if Y > 0 suchthat X in Xs if X > 1 suchthat Y in Ys do {F} if X then skip end ]";
    for whole in [
        whole,
        "[ X if X > 0 Y suchthat X in Xs Y in if X then Ys end ]",
        "[ 1 if X then 2 else 3 end if Y then 4 end ]",
    ] {
        for (end, _) in whole.match_indices(' ') {
            assert!(is_incomplete(&whole[..end]), "{}", &whole[..end]);
        }
        assert!(!is_incomplete(whole), "{whole}");
    }
    assert!(!is_incomplete("[a:1]") && !is_incomplete("[X in"));
}

#[test]
fn highlighting_takes_unfinished_text() {
    use TokenClass::*;
    let text = "if X>1 /*c*/ a § \"open";
    let classes: Vec<_> = highlight(text).into_iter().map(|(range, class)| (&text[range], class)).collect();
    let start = [("if", Keyword), ("X", Variable), (">", Symbol), ("1", Number), ("/*c*/", Comment)];
    assert_eq!(classes, [&start[..], &[("a", Atom), ("§", Invalid), ("\"open", String)]].concat());
}
