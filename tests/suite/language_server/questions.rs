//! Each kind of question, within one file.

use serde_json::{Value, json};

use super::editor::{Editor, applied};

/// Asks the same of several texts, and reports all that differ.
pub fn check(cases: &[(&str, &str)], ask: impl Fn(&mut Editor) -> String) {
    let mut editor = Editor::with(&[]);
    let mut differences = String::new();
    for (text, wanted) in cases {
        editor.set("a.oz", text);
        let found = ask(&mut editor).replace("a.oz: ", "");
        if found != *wanted {
            differences += &format!("{text}\n   gives {found:?}\n     not {wanted:?}\n");
        }
    }
    assert!(differences.is_empty(), "{differences}");
    editor.leave();
}

const CLASSES: &str = "class A attr count feat name meth init skip end meth add(N by:B<=1) skip end end\n\
                       class B from A meth get($) 1 end end O = {New B init}\n";

#[test]
fn a_definition_is_found_by_scope() {
    check(
        &[
            ("local X=1 in local X=2 in {Show ‸X} end end", "X=2 in {Show X} end end"),
            ("local X=1 in case 1 of !X‸ then skip end end", "X=1 in case 1 of !X then skip end end"),
            ("declare X=1\ndeclare X=2\n{Show '😀é'#X‸}", "X=2"),
            ("declare fun {Append} Unknown end\ndeclare Y = {App‸end}", "Append} Unknown end"),
            ("R = r(a:1\nb:s(c:2)) {Show R.b.‸c}", "c:2)) {Show R.b.c}"),
            (&format!("{CLASSES}{{O a‸dd(1)}}"), "add(N by:B<=1) skip end end"),
            ("class A attr n:0\nmeth m n := @‸n end end", "n:0"),
            ("{Sh‸ow 1}", ""),
        ],
        Editor::definition,
    );
}

#[test]
fn hover_shows_the_head_and_the_comment_as_text() {
    check(
        &[
            (
                "% No.\n\n% Doubles ```<b>.\ndeclare\nfun lazy {F X\n Y|_} X end {‸F}",
                "````oz\n% Doubles ```<b>.\nfun lazy {F X Y|_}\n````",
            ),
            ("skip % No.\nP = proc {$ ?R} skip end {P‸ _}", "```oz\nproc {P ?R}\n```"),
            ("% Its size.\nSize = 3\n{Show ‸Size}", "```oz\n% Its size.\nSize = 3\n```"),
            (&format!("{CLASSES}{{O a‸dd(1)}}"), "```oz\nmeth add(N by:B<=1)\n```"),
            ("% Sh‸ow", ""),
        ],
        Editor::hover,
    );
    let mut editor = Editor::with(&[]);
    for text in ["{M‸ap nil Show}", "{List.m‸ap nil Show}", "Each = List.map {Ea‸ch nil Show}"] {
        editor.set("a.oz", text);
        let manual = ozflow::editing::documentation("Map").unwrap();
        assert!([manual.head, manual.summary].iter().all(|part| editor.hover().contains(part)), "{text}");
    }
    let item = editor.request("completionItem/resolve", json!({ "label": "Map", "data": "Map" })).unwrap();
    assert_eq!(item["detail"], "{Map Xs F}");
}

#[test]
fn signature_help_follows_the_arguments() {
    let active = |editor: &mut Editor| {
        let help = editor.ask("signatureHelp");
        let parameter =
            help["activeParameter"].as_u64().map(|at| &help["signatures"][0]["parameters"][at as usize]);
        parameter.and_then(|it| it["label"].as_str()).unwrap_or_default().to_owned()
    };
    check(
        &[
            ("fun {F A B} A end {Show {F 1‸ 2}}", "A"),
            ("fun {F A B} A end {Show {F 1 + 2 ‸}}", "B"),
            ("fun {F A B} A end {Show {F {Length nil} ‸", "B"),
            ("fun {F A B} A end {Show {F 1 2}} ‸", ""),
            ("{Map [1 ‸", "Xs"),
            ("{List.map nil ‸}", "F"),
            (&format!("{CLASSES}{{O add(‸"), "N"),
            (&format!("{CLASSES}{{O add(by:2‸)}}"), "by:B<=1"),
        ],
        active,
    );
}

#[test]
fn completion_offers_what_is_in_scope() {
    check(
        &[
            ("fun {F A} B = 1 in ‸ A end fun {G C} C end", "B A F G"),
            ("fun {F A} A end ‸", "F"),
            ("case 1 of a(X) then skip [] b(Y) then {Show ‸} end", "Y"),
            ("declare A=1 in {Show ‸}\ndeclare B", "A"),
            ("local local Hidden in Shown = 1 end in ‸skip end", "Shown"),
            ("for I in 1..2 collect:C do {C ‸} end", "C I"),
            ("X = [1+‸2 suchthat A in nil]", "A X"),
            ("R = r(a:1 'if':2) {Show R.‸}", "a 'if'"),
            ("{Show Cell.exch‸}", "FIELDS"),
            (&format!("{CLASSES}{{O g‸}}"), "get init add"),
            (&format!("{CLASSES}{{New A i‸}}"), "init add"),
            (&format!("{CLASSES}proc {{P X}} {{X g‸}} end"), "init add get"),
            (&format!("{CLASSES}class C from A meth m A,‸ end end"), "init add"),
            (&format!("{CLASSES}class C from A meth m {{self a‸}} end end"), "m init add count"),
            (&format!("{CLASSES}class C from A meth m {{Show @c‸}} end end"), "count"),
            (&format!("{CLASSES}class C from A meth m {{Show self.‸}} end end"), "name"),
            ("{Search.base.‸}", "all best one"),
            ("X = 1 % ‸", ""),
            ("X = \"a ‸ b\"", ""),
        ],
        |editor| match editor.completions() {
            fields if fields.contains(&"exchange".into()) => "FIELDS".into(),
            names => names.join(" "),
        },
    );
}

#[test]
fn completion_leaves_out_the_internal_modules() {
    let mut editor = Editor::with(&[]);
    editor.set("a.oz", "{Show L‸}");
    let offered = editor.ask("completion");
    let has = |name: &str| offered.as_array().unwrap().iter().any(|it| it["label"] == name);
    assert_eq!(["List", "Kernel", "Linker", "Widgets"].map(has), [true, false, false, false]);
}

#[test]
fn a_rename_changes_one_variable_and_no_meaning() {
    let clash = "Another `Y` is used in the same scope, so the program would change.";
    check(
        &[
            (
                "local X‸ in fun {F X} X end case X of !X then X(X:'X') end end",
                "local Y in fun {F X} X end case Y of !Y then Y(Y:'X') end end",
            ),
            (
                "local X in cond X‸ in X = 1 then X :: X else X = 2 end end",
                "local X in cond Y in Y = 1 then Y :: Y else X = 2 end end",
            ),
            (
                "local X‸ in choice not X = 1 end [] X in X = 2 end end",
                "local Y in choice not Y = 1 end [] X in X = 2 end end",
            ),
            ("class C meth X‸ {self X} end end", "class C meth Y {self Y} end end"),
            ("functor F export X define X‸ = 1 end skip", "functor F export x:Y define Y = 1 end skip"),
            ("local X‸ in local Y in X = Y end end", clash),
            ("local Y in local X‸ in X = Y end end", clash),
            ("local X‸ in {Show Y} end", clash),
            ("{Sh‸ow 1}", "`Show` belongs to the library."),
            (
                "class C meth m‸ skip end end",
                "`m` is an atom, so only running the program could tell all of its uses.",
            ),
        ],
        |editor| editor.rename("Y").map_or_else(|reason| reason, |files| files.concat()),
    );
    let mut editor = Editor::with(&[]);
    editor.set("a.oz", "local X‸ in {Show X} end");
    assert!(["x", "end", "A B", "", "Show"].iter().all(|name| editor.rename(name).is_err()));
    assert_eq!(editor.ask("documentHighlight").as_array().unwrap().len(), 2);
    let uses = editor.ask_with("references", json!({ "context": { "includeDeclaration": false } })).unwrap();
    assert_eq!(uses.as_array().unwrap().len(), 1);
}

pub fn outline(symbols: &Value) -> String {
    let entry = |symbol: &Value| match (symbol["name"].as_str().unwrap(), outline(&symbol["children"])) {
        (name, inner) if inner.is_empty() => name.to_owned(),
        (name, inner) => format!("{name}({inner})"),
    };
    symbols.as_array().unwrap().iter().map(entry).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_outline_nests_definitions() {
    check(
        &[
            (CLASSES, "A(count name init add) B(get) O"),
            ("local F in fun {F X} Y fun {G} 1 end in Y end end", "F(G)"),
            ("functor import OS define N = 1 proc {P} skip end end", "OS N P"),
        ],
        |editor| outline(&editor.ask("documentSymbol")),
    );
}

#[test]
fn tokens_are_coloured_by_their_meaning() {
    let mut editor = Editor::with(&[]);
    editor.set("a.oz", "/* 😀\n*/ fun {F X} {List.map '😀' X F} end");
    let numbers = editor.ask("semanticTokens/full")["data"].take();
    let types = &editor.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"];
    let shown = |it: &[Value]| {
        format!(
            "{} {} {} {} {}",
            it[0],
            it[1],
            it[2],
            types[it[3].as_u64().unwrap() as usize].as_str().unwrap(),
            it[4]
        )
    };
    assert_eq!(
        numbers.as_array().unwrap().chunks(5).map(shown).collect::<Vec<_>>().join(", "),
        "0 0 5 comment 0, 1 0 2 comment 0, 0 3 3 keyword 0, 0 5 1 function 1, 0 2 1 parameter 1, \
         0 4 4 namespace 2, 0 5 3 function 2, 0 4 4 enumMember 0, 0 5 1 parameter 0, 0 2 1 function 0, 0 3 3 keyword 0"
    );
}

fn range([first, start, last, end]: [usize; 4]) -> Value {
    json!({ "range": { "start": { "line": first, "character": start }, "end": { "line": last, "character": end } } })
}

#[test]
fn formatting_edits_only_blanks() {
    let (mut editor, text) = (Editor::with(&[]), "if X then \r\n{F '😀'  1}\r\n skip\r\nend");
    editor.set("a.oz", text);
    assert_eq!(applied(text, &editor.ask("formatting")), "if X then\r\n   {F '😀' 1}\r\n   skip\r\nend");
    let edits = editor.ask_with("rangeFormatting", range([2, 0, 3, 0])).unwrap();
    assert_eq!(applied(text, &edits), text.replace(" skip", "   skip"));
    editor.set("a.oz", "if X then\nskip");
    assert_eq!(editor.ask("formatting"), json!([]));
}

#[test]
fn a_selection_has_a_kernel_form() {
    let mut editor = Editor::with(&[]);
    editor.set("a.oz", "fun {F X}\n{F X+1}\nend\nif");
    let mut kernel = |selection| editor.ask_with("ozflow/kernel", range(selection));
    assert!(kernel([1, 3, 1, 6]).unwrap().as_str().unwrap().contains("= X + "));
    assert!(kernel([1, 1, 1, 1]).unwrap().as_str().unwrap().contains("F = proc {$ X R}"));
    assert!(kernel([0, 0, 1, 2]).unwrap_err().contains("no whole phrase"));
    let actions = editor.ask_with("codeAction", range([0, 0, 2, 3])).unwrap();
    let shown = editor.request("workspace/executeCommand", actions[0]["command"].clone()).unwrap();
    assert!(shown.as_str().unwrap().contains("F = proc {$ X R}"));
}
