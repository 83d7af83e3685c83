//! Seeded edits and positions, none of which may make the server panic.
//!
//! `OZFLOW_EDIT_SEEDS=100..5000 cargo test --test suite random_edits` is a longer run.

use fastrand::Rng;
use serde_json::{Value, json};

use super::editor::Editor;
use crate::formatting::oz_files;
use crate::fuzz::mutate;

const REQUESTS: &str = "hover signatureHelp completion definition references documentHighlight prepareRename \
                        rename documentSymbol formatting rangeFormatting codeAction semanticTokens/full ozflow/kernel";

fn edit(text: &str, random: &mut Rng) -> String {
    let at = text.floor_char_boundary(random.usize(..=text.len()));
    let (before, after) = text.split_at(at);
    match random.u8(..6) {
        0 => before.into(),
        1 => [before, &after[after.floor_char_boundary(random.usize(..40))..]].concat(),
        2 => [
            before,
            random
                .choice(["😀", "É", "\r", "\r\n", "\u{feff}", "\u{301}", "\t", "`", "!", "?", "."])
                .unwrap(),
            after,
        ]
        .concat(),
        _ => mutate(text, random),
    }
}

/// Mostly within the text, and sometimes beyond it.
fn position(text: &str, random: &mut Rng) -> Value {
    let line = random.usize(..text.lines().count() + 2);
    json!({ "line": line, "character": random.usize(..text.lines().nth(line).map_or(0, str::len) + 3) })
}

#[test]
fn random_edits_and_positions_are_answered() {
    let seeds = std::env::var("OZFLOW_EDIT_SEEDS").unwrap_or("0..60".into());
    let (first, end) = seeds.split_once("..").unwrap();
    let files = ["examples", "tests/conformance"].map(oz_files).concat();
    let mut editor = Editor::with(&[]);
    let mut answers = 0;
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        let mut random = Rng::with_seed(seed);
        let mut text =
            String::from_utf8_lossy(&std::fs::read(random.choice(&files).unwrap()).unwrap()).into_owned();
        for _ in 0..4 {
            text = edit(&text, &mut random);
            editor.set("a.oz", &text);
            for method in REQUESTS.split_whitespace() {
                let [cursor, start, end] = [(); 3].map(|()| position(&text, &mut random));
                let params =
                    json!({ "position": cursor, "range": { "start": start, "end": end }, "newName": "Né" });
                match editor.ask_with(method, params) {
                    Ok(answer) => answers += usize::from(!answer.is_null()),
                    Err(reason) => assert!(!reason.contains("has a fault"), "seed {seed}, {method}:\n{text}"),
                }
            }
        }
    }
    assert!(answers > 0);
    editor.leave();
}

#[test]
fn extreme_texts_are_answered() {
    let mut editor = Editor::with(&[]);
    for text in [
        "(".repeat(3_000),
        "if X then\n".repeat(2_100),
        "} end ] = ".repeat(500),
        "fun {F}\n".repeat(300),
        String::new(),
    ] {
        editor.set("a.oz", &text);
        ["completion", "documentSymbol", "semanticTokens/full"]
            .iter()
            .for_each(|method| drop(editor.ask(method)));
    }
    editor.leave();
}
