//! `ozflow lsp`, through its protocol. In the texts here, `‸` marks a cursor.

mod broken;
mod editor;
mod files;
mod questions;
mod random;

use serde_json::{Value, json};

use self::editor::Editor;

#[test]
fn diagnostics_follow_the_text_and_their_fixes_put_it_right() {
    let mut editor = Editor::with(&[]);
    editor.set("a.oz", "% é\r\n{Show '😀'} {Shwo‸ 1}\r\n");
    let [error] = &editor.diagnostics("a.oz")[..] else { panic!() };
    let range = json!({ "start": { "line": 1, "character": 13 }, "end": { "line": 1, "character": 17 } });
    assert_eq!((&error["range"], &error["severity"]), (&range, &json!(1)));
    assert!(error["message"].as_str().unwrap().contains("Did you mean `Show`?"));

    let actions = editor.ask_with("codeAction", json!({ "range": range })).unwrap();
    assert_eq!(editor.edited(&actions[0]["edit"]), ["a.oz: % é\r\n{Show '😀'} {Show 1}\r\n"]);
    editor.set("a.oz", "{Show 1 2}");
    assert_eq!(editor.diagnostics("a.oz")[0]["severity"], 2);
    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri("a.oz") } }));
    assert_eq!(editor.diagnostics("a.oz"), [Value::Null; 0]);
    editor.leave();
}

#[test]
fn a_program_named_lsp_runs_where_no_editor_can_be_asking() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("lsp"), "{Show 42}").unwrap();
    let without_input = crate::support::command().arg("lsp").current_dir(&folder).output().unwrap();
    assert_eq!(without_input.stdout, b"42\n");
    let piped = |words: &[&str]| crate::support::ozflow_in(folder.path(), words, b"").stdout;
    assert_eq!(piped(&["lsp", "--seed", "1"]), "42\n");
    assert_eq!([piped(&["lsp"]), piped(&["lsp", "--stdio"])], ["", ""]);
}

#[test]
fn no_program_is_run() {
    let program = "{Pickle.save 1 'ran'}";
    let mut editor = Editor::with(&[("lsp", program), ("m.oz", &format!("functor prepare {program} end"))]);
    editor.set("a.oz", &format!("{program} functor import M at 'm.ozf' prepare {program} define M.‸ end"));
    assert_eq!(editor.completions(), [""; 0]);
    editor.diagnostics("a.oz");
    assert!(!editor.path("ran").exists());
    editor.leave();
}

#[test]
fn what_is_malformed_is_refused_and_the_server_goes_on() {
    let mut editor = Editor::with(&[]);
    editor.set("a.oz", "{Sh‸ow 1}");
    editor.notify("textDocument/didChange", json!({ "textDocument": 1 }));
    editor.notify("$/unknown", Value::Null);
    assert!(editor.request("textDocument/unknown", json!({})).unwrap_err().contains("not supported"));
    assert!(editor.request("textDocument/hover", json!([1])).unwrap_err().contains("`textDocument`"));
    assert!(
        editor.ask_with("hover", json!({ "position": { "line": -1 } })).unwrap_err().contains("`position`")
    );
    assert_eq!(editor.ask_with("hover", json!({ "textDocument": { "uri": "x:" } })), Ok(Value::Null));
    assert!(editor.hover().contains("{Show"));
    editor.leave();
    // Without `shutdown`, the end of the input is no orderly end.
    assert_eq!(crate::support::ozflow_in(&crate::support::project(), &["lsp"], b"").status, 1);
}

#[test]
fn a_text_without_a_file_is_served() {
    let mut editor = Editor::with(&[]);
    let uri = "untitled:Untitled-1";
    editor
        .notify("textDocument/didOpen", json!({ "textDocument": { "uri": uri, "text": "X = 1 {Show X}" } }));
    let place = json!({ "textDocument": { "uri": uri }, "position": { "line": 0, "character": 12 } });
    assert_eq!(editor.request("textDocument/definition", place).unwrap()["uri"], uri);
}

#[test]
fn a_text_that_is_no_unicode_keeps_its_columns() {
    let mut editor = Editor::with(&[]);
    editor.send_bytes(b"{ no message");
    let start = br#"{"method":"textDocument/didOpen","params":{"textDocument":{"uri":"x:","text":"/*\ud83d\\ud83d\ud83d\ude00"#;
    editor.send_bytes(&[&start[..], b"\xe9*/X = 1\"}}}"].concat());
    let outline = editor.request("textDocument/documentSymbol", json!({ "textDocument": { "uri": "x:" } }));
    assert_eq!(outline.unwrap()[0]["range"]["start"]["character"], 14);
}
