//! Questions that cross files, by `\insert` and by imports.

use super::editor::Editor;

const HOST: &str = "declare Size = 3\r\n\\insert parts/twice\r\n{Show {Twice}}";
const PART: &str = "% Two of them.\nfun {Twice} 2 * Size end";

#[test]
fn names_cross_an_insert_in_both_directions() {
    let mut editor = Editor::with(&[("main.oz", HOST), ("parts/twice.oz", PART), ("other.oz", "Size = 1")]);
    editor.set("parts/twice.oz", &PART.replace("Size", "Si‸ze"));
    assert_eq!(editor.diagnostics("parts/twice.oz").len(), 0);
    assert_eq!(editor.definition(), "main.oz: Size = 3");
    assert_eq!(editor.completions(), ["Size", "Twice"]);
    let renamed = [format!("main.oz: {HOST}"), format!("twice.oz: {PART}")].map(|it| it.replace("Size", "N"));
    assert_eq!(editor.rename("N").unwrap(), renamed);

    // What is typed counts before it is saved.
    editor.set("parts/twice.oz", "\n% Unsaved.\nfun {Twice} 0 end");
    editor.set("main.oz", &HOST.replace("{Twice", "{‸Twice"));
    assert_eq!(editor.definition(), "twice.oz: Twice} 0 end");
    assert!(editor.hover().contains("% Unsaved."));
    editor.set("main.oz", &HOST.replace("parts", "‸parts"));
    assert_eq!(editor.definition(), "twice.oz: ");
}

#[test]
fn a_mistake_in_a_file_that_is_not_open_shows_at_its_insert() {
    let mut editor = Editor::with(&[("parts/twice.oz", "fun {Twice} Lost end")]);
    editor.set("main.oz", HOST);
    let [error] = &editor.diagnostics("main.oz")[..] else { panic!() };
    assert!(error["message"].as_str().unwrap().starts_with("in twice.oz: "));
    assert_eq!(error["range"]["start"]["line"], 1);
}

const MODULE: &str = "functor export Split all:Whole define\n% Cuts.\nfun {Split T} T end\nWhole = 1\nend";
const USER: &str = "functor import W at 'lib/words.ozf' define\nX = {W.split W.all}\nend";
const PICKER: &str = "functor import Words(split:Cut) at '../lib/words.ozf' define\nX = {Cut 1}\nend";

fn project() -> Editor {
    Editor::with(&[("lib/words.oz", MODULE), ("main.oz", USER), ("more/picker.oz", PICKER)])
}

#[test]
fn a_field_of_an_import_leads_into_its_functor() {
    let mut editor = project();
    editor.set("main.oz", &USER.replace("W.split", "W.‸split"));
    assert_eq!(editor.definition(), "words.oz: Split T} T end");
    assert_eq!(editor.hover(), "```oz\n% Cuts.\nfun {Split T}\n```");
    assert_eq!(editor.completions(), ["split", "all"]);
    let places = [
        "words.oz: Split all",
        "words.oz: Split T}",
        "main.oz: split W",
        "picker.oz: split:",
        "picker.oz: Cut)",
        "picker.oz: Cut 1",
    ];
    let found = editor.references();
    assert!(
        found.len() == places.len() && found.iter().zip(places).all(|(it, place)| it.starts_with(place)),
        "{found:?}"
    );
    editor.set("main.oz", &USER.replace("W.all", "W.a‸ll"));
    assert_eq!(editor.definition(), "words.oz: Whole = 1");
    editor.set("main.oz", &USER.replace("W.all", "‸W.all"));
    assert!(editor.definition().starts_with("words.oz: functor"));
    editor.set("main.oz", "functor import System define {System.showI‸ 1} end");
    assert!(editor.completions().contains(&"showInfo".into()));
}

#[test]
fn a_rename_follows_an_export_to_its_importers() {
    let mut editor = project();
    let all = |variable: &str, field: &str| {
        [("words", MODULE), ("main", USER), ("picker", PICKER)].map(|(name, text)| {
            format!("{name}.oz: {}", text.replace("Split", variable).replace("split", field))
        })
    };
    editor.set("lib/words.oz", &MODULE.replace("{Split", "{‸Split"));
    assert_eq!(editor.rename("Chop").unwrap(), all("Chop", "chop"));
    assert_eq!(editor.rename("Case").unwrap(), all("Case", "'case'"));
    assert_eq!(editor.rename("All").unwrap_err(), "The functor exports `all` already.");
    editor.set("main.oz", &USER.replace("W.split", "W.‸split"));
    assert_eq!(editor.rename("chop").unwrap(), all("Chop", "chop"));

    // A field with a name of its own is renamed apart from its variable.
    editor.set("main.oz", &USER.replace("W.all", "W.‸all"));
    let renamed =
        [format!("words.oz: {MODULE}"), format!("main.oz: {USER}")].map(|it| it.replace("all", "sum"));
    assert_eq!(editor.rename("sum").unwrap(), renamed);
    editor.set("lib/words.oz", &MODULE.replace("Whole =", "‸Whole ="));
    assert_eq!(editor.rename("Sum").unwrap(), [format!("words.oz: {}", MODULE.replace("Whole", "Sum"))]);
}

#[test]
fn circles_end() {
    let circle = "functor import M at 'b.ozf' export A define A = M.a class C from C end end";
    let mut editor = Editor::with(&[
        ("b.oz", &circle.replace("b.ozf", "a.ozf")),
        ("c.oz", "\\insert d"),
        ("d.oz", "\\insert c"),
    ]);
    editor.set("a.oz", &circle.replace("end end", "end {A.‸x} {C m} end"));
    assert_eq!(editor.completions(), [""; 0]);
    editor.ask("semanticTokens/full");
    editor.set("c.oz", "\\insert d");
    assert_eq!(editor.diagnostics("c.oz").len(), 1);
    editor.leave();
}
