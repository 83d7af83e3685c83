//! Memory that is really there: runs under `ulimit`, giving it back, and the note about a large stack.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::repl::terminal::Terminal;
use crate::support::{Finished, command, finish, ozflow};

const HALF_A_GIGABYTE: &str = "-v 524288";
/// Leaves the heap so little that a runaway is over quickly.
const TIGHT: &str = "-v 262144";

const RECURSION: &str = "fun {Deep N} 1 + {Deep N+1} end {Show {Deep 0}}";

/// Runs `ozflow WORDS` after `ulimit LIMIT`.
fn limited(limit: &str, words: &str, program: &str) -> Finished {
    let script = format!("ulimit {limit} && exec \"$0\" {words}");
    finish(Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_ozflow")]), program.as_bytes())
}

/// The runtime itself must have stopped it, with a report and with what was printed.
#[track_caller]
fn assert_runs_out(limit: &str, options: &str, program: &str) -> String {
    let Finished { status, stdout, stderr } =
        limited(limit, &format!("run {options} -"), &format!("declare {{Show before}} {program}"));
    assert_eq!((status, &*stdout), (4, "before\n"), "{options}: {program}\n{stderr}");
    assert!(stderr.contains("the program needs more than"), "{options}: {program}\n{stderr}");
    stderr
}

#[test]
fn every_command_works_in_half_a_gigabyte() {
    let program = "{Show {Map [1 2] fun {$ X} thread X * X end end}.2.1 + 0}";
    for limit in [HALF_A_GIGABYTE, "-d 524288"] {
        for words in
            ["run --workers 1 -", "run --workers 2 -", "run --workers 8 -", "run --workers 1024 -", "repl"]
        {
            let finished = limited(limit, words, program);
            assert_eq!(
                (finished.status, &*finished.stdout),
                (0, "4\n"),
                "{limit}, {words}: {}",
                finished.stderr
            );
        }
    }
    for words in ["check -", "kernel -", "trace -", "explore --runs 5 -"] {
        assert_eq!(limited(HALF_A_GIGABYTE, words, program).status, 0, "{words}");
    }
}

#[test]
fn a_runaway_ends_with_a_report() {
    let programs = [
        RECURSION,
        "fun {From N} r(N N N N N N)|{From N+1} end Xs = thread {From 0} end {Show {Length Xs}} {Show Xs}",
        "proc {Bomb} thread {Bomb} end thread {Bomb} end end {Bomb}",
        "{Show {Pow 7 1000000000}}",
        "{Wait {NewArray 1 100000000 0}}",
        "fun {Keep Xs} {Keep {NewArray 1 6000 0}|Xs} end {Wait {Keep nil}}",
        "proc {Keep Xs} {Keep {NewArray 1 500000 0}|Xs} {Wait Xs} end for _ in 1..8 do thread {Keep nil} end end",
    ];
    for options in ["--workers 1", "--workers 8 --max-memory 100G"] {
        programs.iter().for_each(|program| _ = assert_runs_out(TIGHT, options, program));
    }
    assert_runs_out("-d 262144", "--workers 2 --engine machine", RECURSION);
}

#[test]
fn a_higher_limit_is_advised_only_where_it_would_help() {
    let advises = |options| assert_runs_out(TIGHT, options, RECURSION).contains("--max-memory");
    assert_eq!(["--max-memory 4M", "--max-memory 1G"].map(advises), [true, false]);
}

#[test]
fn what_the_limit_does_not_count_ends_with_status_4_too() {
    let finished = limited(TIGHT, "run /dev/zero", "");
    assert!(finished.status == 4 && finished.stderr.starts_with("error: out of memory"), "{finished:?}");
}

#[test]
fn a_thread_that_cannot_start_is_a_limit() {
    for words in ["run -", "run --keep-going -", "kernel -", "check -"] {
        let finished = limited("-v 120000", words, "{Show 1}");
        assert!(finished.status == 4 && finished.stderr.contains("could not be started"), "{finished:?}");
    }
}

#[test]
fn the_deepest_source_compiles_beside_shallow_stacks() {
    let arms: Vec<String> = (0..8_000).map(|index| format!("X of f({index}) then {index}")).collect();
    let (open, close) = ("if X \\= a then ".repeat(1_950), " else a end".repeat(1_950));
    let program =
        format!("declare X = f({{Abs 7999}}) {{Show {open} case {} end{close}}}", arms.join(" elsecase "));
    for engine in ["fast", "machine"] {
        let finished = limited(HALF_A_GIGABYTE, &format!("run --engine {engine} -"), &program);
        assert_eq!((finished.status, &*finished.stdout), (0, "7999\n"), "{engine}: {}", finished.stderr);
    }
}

#[test]
fn a_program_that_sleeps_after_a_peak_gives_the_memory_back() {
    let folder = tempfile::tempdir().unwrap();
    let program = "local Arrays = {Map {List.number 1 4000 1} fun {$ N} {NewArray 1 3000 N} end} in
        {Show {Length Arrays}} end {Delay 1000000}";
    std::fs::write(folder.path().join("a.oz"), program).unwrap();
    let mut child =
        command().current_dir(&folder).args(["run", "a.oz"]).stdout(Stdio::piped()).spawn().unwrap();
    let shown = BufReader::new(child.stdout.take().unwrap()).lines().next();
    let megabytes = |key: &str| -> Option<usize> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).ok()?;
        let kilobytes: usize = status.split_once(key)?.1.split_whitespace().next()?.parse().ok()?;
        Some(kilobytes >> 10)
    };
    let peak = megabytes("VmHWM:");
    let has_shrunk = (0..1200).any(|_| {
        std::thread::sleep(Duration::from_millis(100));
        megabytes("RssAnon:").is_some_and(|resident| resident < 48)
    });
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(shown.unwrap().unwrap(), "4000");
    assert!(peak > Some(90) && has_shrunk, "{peak:?}");
}

const LONG_RECURSION: &str =
    "fun {Count N} if N == 0 then 0 else 1 + {Count N-1} end end {Show {Count 150000}}";

/// What a terminal shows of a run in which a stack of 1 MB counts as large.
fn watched(engine: &str, program: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.oz"), format!("declare {program} {{Show done}}")).unwrap();
    let words = ["run", "--engine", engine, "--stack-note", "1M", "--nursery", "256K", "a.oz"];
    let (terminal, window) =
        (Terminal::start(folder.into(), (200, 50), &words, None), std::cell::Cell::default());
    terminal.until("done", |_, text| {
        window.set(text.to_owned());
        text.ends_with("\ndone")
    });
    window.take()
}

#[test]
fn a_large_stack_gets_one_note_on_a_terminal() {
    for engine in ["fast", "machine"] {
        let window = watched(engine, LONG_RECURSION);
        assert!(window.starts_with("note: a thread's stack has passed 1 MB in `Count`"), "{window}");
        assert!(window.matches("note:").count() == 1 && window.ends_with("150000\ndone"), "{window}");
    }
}

#[test]
fn neither_a_large_list_nor_a_pipe_gets_a_note() {
    assert_eq!(watched("fast", "Xs = {List.number 1 200000 1} {Show {Length Xs}}"), "200000\ndone");
    let piped = ozflow(&["run", "--stack-note", "1M"], LONG_RECURSION);
    assert_eq!((&*piped.stdout, &*piped.stderr), ("150000\n", ""));
}
