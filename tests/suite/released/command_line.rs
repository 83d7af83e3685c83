//! Each command with each of its flags, and each exit status.

use crate::support::{ozflow, ozflow_in};

/// The words after `ozflow`. `a.oz` is a program that ends well.
const COMMAND_LINES: &[&str] = &[
    "",
    "-h",
    "--help",
    "-V",
    "--version",
    "help",
    "help run",
    "-",
    "a.oz",
    "--workers 1 a.oz -- --size=3",
    "run - --engine fast --workers 3 --max-steps 1000 --timeout 60.5 --stats --show-suspended",
    "run a.oz --engine machine --seed 7 --keep-going --functional --max-memory 200M --nursery 512K -- one two",
    "run a.oz --engine interpreter --windows none --browse window",
    "run a.oz --engine native",
    "run a.oz --paragraphs --strings",
    "repl",
    "repl --strings",
    "repl a.oz --workers 1 --functional --max-memory 200M",
    "check a.oz - --format text",
    "check a.oz --format json --functional",
    "explore - --runs 2 --max-steps 1000 --keep-going",
    "explore a.oz --runs 1 --functional --max-memory 200M --nursery 512K -- one two",
    "explore a.oz --exhaustive --runs 9 --max-steps 1000",
    "run a.oz --schedule 0",
    "trace a.oz --schedule 3:1,5:2 --keep-going",
    "trace a.oz --seed 7",
    "kernel -",
    "kernel a.oz --functional",
    "trace - --json --max-steps 1000",
    "trace a.oz --html a.html --functional -- one two",
    "trace - --collect",
    "completions bash",
    "completions elvish",
    "completions fish",
    "completions powershell",
    "completions zsh",
    "fmt a.oz -",
    "fmt --check a.oz",
    "lsp --stdio --help",
];

#[test]
fn every_released_command_line_is_accepted() {
    let (folder, program) = (tempfile::tempdir().unwrap(), b"{Show 6 * 7}");
    std::fs::write(folder.path().join("a.oz"), program).unwrap();
    for line in COMMAND_LINES {
        let finished = ozflow_in(folder.path(), &line.split_whitespace().collect::<Vec<_>>(), program);
        assert_eq!(finished.status, 0, "ozflow {line}\n{}", finished.stderr);
    }
}

/// 130 needs a signal, and has its test among the limits.
#[test]
fn every_released_exit_status_keeps_its_meaning() {
    let spin = "proc {Spin} {Spin} end {Spin}";
    let cases = [
        ("run", "skip", 0),
        ("run", "raise oops end", 1),
        ("run", "{Show Unknown}", 2),
        ("run --no-such-flag", "skip", 2),
        ("run", "{Wait _}", 3),
        ("run --max-steps 100", spin, 4),
        ("run --timeout 0", spin, 4),
        ("run --max-memory 4M", "{Wait {MakeTuple a 1000000000}}", 4),
        ("run", "{Application.exit 9}", 9),
        ("check", "{Show Unknown}", 2),
        ("kernel", "{Show Unknown}", 2),
        ("fmt --check", "{Show  1}", 1),
        ("fmt", "{Show", 2),
        ("trace --max-steps 10", spin, 4),
        ("explore --runs 20", "thread {Show a} end thread {Show b} end", 1),
    ];
    for (line, program, status) in cases {
        assert_eq!(ozflow(&line.split(' ').collect::<Vec<_>>(), program).status, status, "{line}: {program}");
    }
}
