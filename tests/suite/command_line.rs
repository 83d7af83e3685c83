//! `check`, help and completions, and files however they were saved or named.

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Finished, ozflow, ozflow_in, transcript};

fn folder(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    folder
}

fn ozflow_at(folder: &TempDir, arguments: &[&str]) -> Finished {
    ozflow_in(folder.path(), arguments, b"")
}

fn drafts() -> TempDir {
    folder(&[
        ("good.oz", b"{Show ran}"),
        ("doubtful.oz", b"{Show 6 / 3}"),
        ("wrong.oz", "% 界\n{Show '界界'#Lenght}".as_bytes()),
    ])
}

#[test]
fn check_runs_nothing_and_accepts_warnings() {
    let finished = ozflow_at(&drafts(), &["check", "good.oz", "doubtful.oz"]);
    assert_eq!((finished.status, &*finished.stdout), (0, ""));
    assert!(finished.stderr.starts_with("warning: "), "{finished:?}");
    assert_eq!(ozflow(&["check", "--functional"], "local X in X = 1 end").status, 2);
}

#[test]
fn check_reports_files_in_the_order_given() {
    let finished = ozflow_at(&drafts(), &["check", "wrong.oz", "absent.oz", "good.oz", ".", "doubtful.oz"]);
    assert_eq!(finished.status, 2);
    insta::assert_snapshot!(finished.stderr);
}

#[test]
fn check_gives_json() {
    assert_eq!(ozflow(&["check", "--format", "json"], "skip").stdout, "[]\n");
    let finished = ozflow_at(&drafts(), &["check", "--format", "json", "wrong.oz", "good.oz", "absent.oz"]);
    assert_eq!((finished.status, &*finished.stderr), (2, ""));
    let expected = json!([
        {
            "severity": "error", "message": "unknown name `Lenght`", "file": "wrong.oz", "line": 2, "column": 12,
            "labels": [{
                "message": "not declared here", "primary": true, "file": "wrong.oz",
                "line": 2, "column": 12, "end_line": 2, "end_column": 18,
            }],
            "notes": [], "hint": "Did you mean `Length`?",
            "edits": [{"text": "Length", "file": "wrong.oz", "line": 2, "column": 12, "end_line": 2, "end_column": 18,}],
        },
        {
            "severity": "error", "message": "cannot read `absent.oz`: there is no such file", "file": "absent.oz",
            "line": null, "column": null, "labels": [], "notes": [], "hint": null, "edits": [],
        },
    ]);
    assert_eq!(serde_json::from_str::<Value>(&finished.stdout).unwrap(), expected);
}

#[test]
fn keep_going_runs_the_good_units() {
    let program = "Notes from Tuesday's class\ndeclare fun {Double X} 2 * X end\n{Show {Double 1}}\n\
                   declare fun {Draft X} if X then end\ndeclare {Show {Draft 1}}\n\
                   declare {Show 1 div 0}\ndeclare {Show {Double 2}}";
    insta::assert_snapshot!(transcript(&["run", "--keep-going"], program));
}

#[test]
fn keep_going_runs_the_code_around_prose() {
    let program = "declare\nfun {D X} {Times 2 X} end\nThis one helps:\nfun {Times A B} A * B end\n{Show {D 2}}\n\n\
                   Exercise 2: now use it on three.\n\ndeclare\n{Show {D 3}}\noutput is 6\n{Show {D 4}";
    insta::assert_snapshot!(transcript(&["run", "--keep-going"], program));
}

#[test]
fn a_file_means_the_same_however_it_was_saved() {
    let text = "% été\ndeclare\n\tX = \"é\n\"\n{Show X} {Show 'ü'}\n{Show 1 div 0}";
    let utf16 = |unit: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(unit).collect();
    let marked = format!("\u{feff}{text}");
    let forms: [Vec<u8>; 9] = [
        marked.clone().into(),
        utf16(u16::to_le_bytes, &marked),
        utf16(u16::to_be_bytes, &marked),
        utf16(u16::to_le_bytes, text),
        text.chars().map(|character| character as u8).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace("% été", "#!/usr/bin/env ozflow").into(),
        [b"%\xff\0\x1b\xc3", text.as_bytes()].concat(),
    ];
    let run = |bytes: &[u8]| ozflow_at(&folder(&[("l'été 1.oz", bytes)]), &["l'été 1.oz"]);
    let clean = run(text.as_bytes());
    assert_eq!(clean.stdout, "[233 10]\nü\n");
    assert!(clean.stderr.contains("l'été 1.oz:6:7"), "{clean:?}");
    forms.iter().for_each(|bytes| assert_eq!(run(bytes), clean, "{bytes:?}"));
}

#[test]
fn a_binary_file_gets_one_plain_message() {
    let bytes: Vec<u8> = (0..=255).cycle().take(4_000).collect();
    let Finished { status, stderr, .. } = ozflow_at(&folder(&[("a.ozf", &bytes)]), &["a.ozf"]);
    assert!(
        status == 2 && stderr.starts_with("error: `a.ozf` is not a text file") && stderr.len() < 200,
        "{stderr}"
    );
}

#[test]
fn output_that_is_lost_is_an_error() {
    let full = std::io::Cursor::new([0; 4]);
    let error = ozflow::Runtime::builder().stdout(full).build().unwrap().run("{Show too_long}").unwrap_err();
    assert_eq!(error.kind(), ozflow::ErrorKind::Io);
}

#[test]
fn words_of_the_command_line_are_quoted_without_control_codes() {
    let json = ["check", "--format", "json", "\u{9b}.oz"];
    for words in [&["\x1b[2J.oz"][..], &["run", "--\u{9b}2J"], &["run", "--timeout", "\u{9b}", "a.oz"], &json]
    {
        let Finished { status, stdout, stderr } = ozflow_at(&folder(&[]), words);
        let text = stdout + &stderr;
        assert_eq!(status, 2);
        assert!(!text.contains(|character: char| character.is_control() && character != '\n'), "{text:?}");
    }
}

#[test]
fn help_version_and_completions() {
    let folder = folder(&[]);
    for command in ["-h", "run", "repl", "check", "explore", "kernel", "trace", "completions"] {
        assert!(ozflow_at(&folder, &[command, "--help"]).stdout.contains("Examples:"), "{command}");
    }
    assert_eq!(
        ozflow_at(&folder, &["--version"]).stdout,
        concat!("ozflow ", env!("CARGO_PKG_VERSION"), "\n")
    );
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(ozflow_at(&folder, &["completions", shell]).stdout.contains("max-memory"), "{shell}");
    }
    assert!(ozflow_at(&folder, &["chekc", "a.oz"]).stderr.contains("'check'"));
}

#[test]
fn every_unit_of_a_size_is_binary() {
    let sizes = [
        "8388608",
        "8388608B",
        "8192K",
        "8192kb",
        "8M",
        "8 MiB",
        "8.m",
        "8\tMB ",
        ".0078125G",
        "0.00000763T",
    ];
    for size in sizes {
        let finished = ozflow(&["run", "--max-memory", size], "{Wait {MakeTuple a 1000000000}}");
        assert!(finished.stderr.contains("needs more than 8 MB"), "{size}: {finished:?}");
    }
    for (size, status) in
        [("0.1", 0), ("99999999999999T", 0), ("0", 2), ("0.0M", 2), ("M", 2), (".M", 2), ("8X", 2)]
    {
        assert_eq!(ozflow(&["run", "--nursery", size], "skip").status, status, "{size}");
    }
}
