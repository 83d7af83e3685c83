//! `ozflow run --paragraphs`, and the message that suggests it.

use crate::support::{Finished, ozflow, ozflow_in};

#[track_caller]
fn check_with(options: &[&str], file: &str, status: i32, output: &str) -> String {
    let finished = ozflow(&[&["run", "--paragraphs"], options].concat(), file);
    let words = finished.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!((finished.status, &*words), (status, output), "{file}\n{}", finished.stderr);
    finished.stderr
}

#[track_caller]
fn check(file: &str, status: i32, output: &str) -> String {
    check_with(&[], file, status, output)
}

#[test]
fn a_blocked_piece_goes_on_when_a_later_one_binds_its_variable() {
    check("declare X\n{Show X + 1}\n\nX = 41\n\n{Show last}", 0, "42 last");
    check("declare X\n\ndeclare\nY = 1\n{Show X + Y}\n\nX = 41\n\n{Show last}", 0, "42 last");
    check("declare X\nthread {Delay 20} X = 1 end {Show X + 1}\n\n{Show last}", 0, "2 last");
    let report = check("declare X\n\n{Show X + 1}\n\n{Show last}", 3, "last");
    assert!(report.contains("the code fed from line 3 waits for `X`"), "{report}");
}

#[test]
fn each_piece_has_a_thread_of_its_own() {
    check("Me = {Thread.this}\n{Show Me == {Thread.this}}\n\n{Show Me == {Thread.this}}", 0, "true false");
}

#[test]
fn a_refused_or_failing_piece_stops_only_itself() {
    let report = check("{Show a}\n\n{Show b}\n{Show Nothing}\n\n{Show c}", 2, "a c");
    assert!(report.contains("--> <stdin>:4:7"), "{report}");
    check("declare X = 1\n\nX = 2\n{Show b}\n\n{Show X}", 1, "1");
    check_with(&["--max-memory", "4M"], "fun {Deep} 1 + {Deep} end\n\n{Show {Deep}}\n\n{Show a}", 1, "a");
}

#[test]
fn a_syntax_error_spoils_its_own_phrase_and_no_more() {
    for broken in [
        "fun {F N}\n   if N == 0 then 1\n\n   else 2\nend",
        "local Y in\n{Show inside}\n\n{Show 1 +}\n\n{Show inside}\nend",
        "proc {P}\n   {Show \"open}\n\n   {Show inside}\nend",
        "{Show [1 2}",
        "{Show 1} end",
        "{Show 1 2 +} +",
        "{Show 1\n\n/*\n{Show old}\n\n{Show older}\n*/",
        "locl Y in {Show Y} end",
        "/* never closed",
        "Now try it for a list, if there's time",
    ] {
        let file = format!("declare\n{{Show a}}\n\n{broken}\n\n{{System.showInfo \"b\"}}\n\n{{Show c}}");
        check(&file, 2, "a b c");
    }
    check("Exercise 1: lists\n{Show a}\n----------\n// the next one\n{Show b}", 2, "a b");
}

#[test]
fn a_second_definition_replaces_the_first_for_what_follows() {
    let file = "declare\nfun {F} 1 end\n\nfun {G} {F} end\n\nfun {F} 2 end\n{Show {F}}\nfun {F} 3 end\n\n{Show {F}#{G}}";
    assert_eq!(check(file, 0, "2 3#1"), "");
    check("declare\nA = 1\n\nB = 2\n\ndeclare\nA = 10\n\nB = 20\n\n{Show A + B}", 0, "30");
    check("fun {F} 1 end\n\nfun {F} Oops end\n\n{Show {F}}", 2, "1");
}

#[test]
fn a_piece_may_use_names_from_below() {
    let pair = |base| {
        format!(
            "declare\nfun {{Even N}} if N == 0 then {base}e else {{Odd N - 1}} end end\n\n\
             fun {{Odd N}} if N == 0 then {base}o else {{Even N - 1}} end end\n\n{{Show {{Even 1}}}}\n\n"
        )
    };
    check_with(&["--functional"], &(pair("old") + &pair("new")), 0, "oldo newo");
    check("declare\nfun {Main} {Aux} end\n\n{Show {Main}}\n\nfun {Aux} 7 end\n\n{Show last}", 0, "7 last");
}

#[test]
fn a_blank_line_inside_a_phrase_does_not_end_it() {
    check("fun {F X}\n\nY = X\n\nin\n\nY\n\nend\n\n{Show {F 1}}", 0, "1");
    check("declare\n\nX = 1 +\n\n2\n\n+ 3\n\nY Z\n\n[A B] = [X X]\n\n{Show A#Y}", 0, "6#_");
    check("declare\nX = 1\n\nY = 2\nin\n\n{Show X + Y}", 0, "3");
    check("{System.showInfo \"a\n\nb\"}\n\n/* c\n\n*/ {Show d}", 0, "a b d");
    check(
        "\\ifdef A\n{Show a}\n\n\\else\n\n{Show b}\n\\endif\n\n{Show [X suchthat X in [1 2] if X > 1]}",
        0,
        "b [2]",
    );
    check("functor\nimport System\n\ndefine\n\n{System.show a}\n\nend\n", 0, "a");
}

#[test]
fn a_paragraph_that_ends_in_an_expression_shows_its_value() {
    check("fun {Twice X} 2 * X end\n\n{Twice 4}\n\n1 + 1", 0, "8 2");
}

#[test]
fn the_options_of_a_run_still_hold() {
    check_with(&["--timeout", "0.2"], "proc {Spin} {Spin} end {Spin}\n\n{Show never}", 4, "");
    check("{Show a}\n\n{Application.exit 7}\n\n{Show never}", 7, "a");
    let file = "for I in 1..5 do thread {Delay I mod 2} {Show I} end end\n\nfor I in 6..9 do thread {Show I} end end";
    let run = || ozflow(&["run", "--paragraphs", "--seed", "3"], file);
    assert_eq!(run(), run());
}

#[test]
fn a_thread_that_never_rests_holds_up_no_blocked_piece() {
    let file = "declare X proc {Spin} {Spin} end thread {Spin} end\n{Wait X} {Application.exit 7}\n\nX = 1";
    check(file, 7, "");
}

#[test]
fn a_file_is_read_as_it_was_saved_and_finds_its_neighbours() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("lab")).unwrap();
    std::fs::write(folder.path().join("lab/part.oz"), "declare Word = \"é\"").unwrap();
    let text = "\u{feff}\\insert part\r\n \t\r\n{Show Oops}\r\n\r\n{System.showInfo Word#\"à\"}";
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = text.chars().skip(1).map(|character| character as u8).collect();
    for bytes in [text.into(), text.replace("\r\n", "\r").into(), wide, latin] {
        std::fs::write(folder.path().join("lab/notes.oz"), bytes).unwrap();
        let Finished { status, stdout, stderr } =
            ozflow_in(folder.path(), &["run", "--paragraphs", "lab/notes.oz"], b"");
        assert_eq!((status, &*stdout), (2, "éà\n"), "{stderr}");
        assert!(stderr.contains("notes.oz:3:7"), "{stderr}");
    }
}

#[test]
fn a_file_that_is_no_text_gets_one_message() {
    let report = check(&"\x01\x02\x03\n\n".repeat(50), 2, "");
    assert_eq!(report.matches("error").count(), 1, "{report}");
}

#[test]
fn an_ordinary_run_suggests_it_only_for_a_scratch_file() {
    let suggests = |file| ozflow(&["run"], file).stderr.ends_with("`ozflow run --paragraphs -`\n");
    for scratch in [
        "declare X\n{Show X + 1}\n\nX = 41",
        "declare\nfun {F} 1 end\n{Show {F}}\nfun {F} 2 end",
        "{Show 1 div 0}\n\n{Show b}",
        "{Show a}\n\n{Show Nothing}",
    ] {
        assert!(suggests(scratch), "{scratch}");
    }
    for program in [
        "declare\nfun {F X} Y end\n\nfun {G} {F 1} end\n\n{Show {G}}",
        "declare\nfun {F X} X div 0 end\n\n{Show {F 1}}",
        "{Show a}\n\n{Wait _}",
        "{Wait _}\n\ndeclare\n{Show a}",
        "{Show a}\n\n{Application.exit 1}\n\n{Show b}",
    ] {
        assert!(!suggests(program), "{program}");
    }
}
