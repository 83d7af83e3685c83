//! Which declaration the name under a cursor means, and where that is used.
//!
//! In a snippet `‹X›` marks a declaration and `«X»` each use. A cursor is put into every marked name.

use super::*;
use crate::diagnostic::Span;

/// Checks that the marked names have one meaning, and that no other name has it.
#[track_caller]
fn check(snippet: &str) -> Analysed {
    let (mut text, mut start, mut declaration, mut uses) = (String::new(), 0, None, Vec::new());
    for character in snippet.chars() {
        match character {
            '‹' | '«' => start = text.len(),
            '›' => declaration = Some(start..text.len()),
            '»' => uses.push(start..text.len()),
            _ => text.push(character),
        }
    }
    assert!(declaration.is_some() || !uses.is_empty(), "{snippet} marks nothing");
    let analysed = analyse(&text);
    let index = &analysed.index;
    for offset in declaration.iter().chain(&uses).flat_map(|name| name.start..=name.end) {
        let meaning = index.meaning_at(Span::new(analysed.file, offset..offset));
        let meaning =
            meaning.unwrap_or_else(|| panic!("no meaning at {offset} of {text}\n{}", analysed.messages()));
        assert_eq!(index.declaration(meaning).map(Span::range), declaration, "{snippet}");
        assert_eq!(index.uses(meaning).map(Span::range).collect::<Vec<_>>(), uses, "{snippet}");
    }
    analysed
}

#[track_caller]
fn check_valid(snippets: &[&str]) {
    for snippet in snippets {
        assert_eq!(check(snippet).messages(), "", "{snippet}");
    }
}

#[test]
fn declaration_parts() {
    check_valid(&[
        "local ‹X› in «X» = 1 local X in X = 2 end {Show «X»} end",
        "local Y = «X» ‹X› = 1 in {Show Y} end",
        "local ‹X› «X» = 1 in skip end",
        "local [A f(‹B›)] = [1 f(2)] in {Show A#«B»} end",
        "local ‹X› in local «!X» = 1 Y in skip end end",
        "local local X in ‹Y› = X end in {Show «Y»} end",
        "local (‹X›) = 1 in {Show «X»} end",
        "local ‹`a b`› = 'é' in {Show «`a b`»} end",
    ]);
}

#[test]
fn patterns() {
    check_valid(&[
        "case 1 of f(‹X› «X») andthen «X» > 0 then {Show «X»} [] X then {Show X} end",
        "local ‹X› = a in case 1 of f(X !X «X»:_) then {Show X} [] «X»(«!X») then skip end end",
        "local X = a in case 1 of f(‹X› «!X») then {Show «X»} end end",
        "case 1 of f(«X»)=‹X› then skip end",
        "case 1 of X andthen ‹Y› = X in «Y» then {Show «Y»} end",
        "try skip catch error(‹E›) then {Show «E»} end",
    ]);
}

#[test]
fn heads() {
    check_valid(&[
        "fun {‹F› N} {«F» N} end {Show {«F» 1}}",
        "fun {F ‹X› «X»} «X» end fun {G X} X end",
        "fun {F ‹H›|_ «!H»} «H» end",
        "local ‹P› in proc {«P» ?R} R = «P» end end",
    ]);
}

#[test]
fn classes() {
    check_valid(&[
        "class C attr ‹A›:1 meth get($) @«A» end end A = 2",
        "class C meth m {self «Secret»} end meth ‹Secret› skip end end",
        "local ‹L› = {NewName} class C meth «!L» skip end end in skip end",
        "class C meth m(‹X› y:Y<=«X») {Show «X»#Y} end meth n(X) skip end end",
        "class C meth m(...)=‹M› {Show «M»} end end",
        "class ‹Base› end class C from «Base» meth m «Base»,m end end",
    ]);
}

#[test]
fn loops() {
    check_valid(&[
        "local X = [1] in for ‹X› in X do {Show «X»} end end",
        "for ‹I› in 1;«I»<5;«I»+1 while:«I»>0 until:«I»>3 do {Show «I»} end",
        "for _#‹V› in nil I in 1..2 do {Show «V»} end",
        "for ‹X› from Show do {Show «X»} end",
        "{Show for I in 1..3 collect:‹C› do {«C» I} end}",
    ]);
}

#[test]
fn comprehensions() {
    check_valid(&[
        "local X = [1] in {Show [«X» if «X» > 0 suchthat ‹X› in X if «X» < 9 do {Show «X»}]#X} end",
        "{Show [Y suchthat ‹I› in 1;«I»<5;«I»+1 suchthat Y in 1..«I»]}",
        "{Show [«F»#V suchthat ‹F›:V in r(1)]}",
        "{Show [«V» suchthat _:[‹V›] in r([1]) _ from Show]}",
        "local ‹K› = k in {Show [«K»:K suchthat K in nil]} end",
    ]);
}

#[test]
fn functors() {
    check_valid(&[
        "functor import ‹M› at 'm.ozf' define {«M».run} end",
        "functor import M(run:‹Run›) define {«Run»} end",
        "functor export «Size» other:«Size» define ‹Size› = 1 end",
        "functor require ‹M› prepare X = «M» define {Show «M»} end",
    ]);
}

#[test]
fn units_and_the_library() {
    check_valid(&[
        "‹X› = 1 {Show «X»} declare {Show «X»} declare X = 2 {Show X}",
        "declare ‹X› declare Y in «X» = 1",
        "{«Show» 1} local Show in Show = 1 end declare {«Show» 2}",
    ]);
}

#[test]
fn mistakes_leave_the_other_names_their_meaning() {
    for snippet in [
        "fun {F ‹X›} {Missing «X»} «X» «X» end",
        "declare fun {‹F›} Missing end declare {Show {«F»}}",
        "declare ‹X› = 1\ndeclare fun {F} if X then\ndeclare {Show «X»}",
        "functor import ‹FD› define {«FD».int} end",
        "case 1 of ‹N› + 1 then {Show «N»} end",
    ] {
        assert_ne!(check(snippet).messages(), "", "{snippet}");
    }
}

#[test]
fn only_a_known_name_has_a_meaning() {
    let text = "local X in {Missing x \"X\" 'X'} end % X";
    let Analysed { index, file, .. } = analyse(text);
    let named =
        (0..=text.len()).filter(|&offset| index.meaning_at(Span::new(file, offset..offset)).is_some());
    assert_eq!(named.collect::<Vec<_>>(), [6, 7]);
}
