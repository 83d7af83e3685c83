//! Programs that run away, and programs that are merely long.

use crate::support::{Finished, ozflow, transcript};

const PRELUDE: &str = "declare {Show before} {Browse [a _]}\n";

/// Asserts that the program is stopped on its first line, and that earlier output is all there.
fn assert_stopped(limit: &[&str], program: &str, title: &str) {
    let Finished { status, stdout, stderr } =
        ozflow(&[&["run"], limit].concat(), &format!("{PRELUDE}{program}"));
    assert_eq!((status, &*stdout), (4, "before\n[a _]\n"), "{program}\n{stderr}");
    assert!(stderr.contains(title) && stderr.contains("<stdin>:2:"), "{program}\n{stderr}");
}

#[test]
fn the_memory_limit_covers_everything_that_can_grow() {
    let shared =
        "fun {Twice N} if N == 0 then 'a rather long piece of text' else X = {Twice N-1} in X#X end end";
    let programs = [
        "fun {F N} 1 + {F N+1} end {Show {F 0}}",
        "fun {From N} N|{From N+1} end Xs = thread {From 0} end {Show {Length Xs}} {Show Xs}",
        "proc {Bomb} thread {Bomb} end thread {Bomb} end end {Bomb}",
        "X proc {Park} thread {Wait X} end {Park} end {Park} X = 1",
        "{Show {Pow 7 1000000000000}}",
        "{Wait {MakeTuple a 1000000000}}",
        "{Wait {NewArray 1 10000000000 0}}",
        "{Show {List.make 1000000000}}",
        "proc {Atoms N} {Wait {VirtualString.toAtom a#N}} {Atoms N+1} end {Atoms 0}",
        "proc {Grow R N} {Grow {AdjoinAt R 2*N 1} N+1} end {Grow r 0}",
        &format!("{shared} {{Show {{Twice 60}}}}"),
        &format!("{shared} {{System.showInfo {{Twice 60}}}}"),
    ];
    programs.iter().for_each(|program| assert_stopped(&["--max-memory", "4M"], program, "out of memory"));
}

#[test]
fn an_endless_recursion_is_named() {
    let program =
        "declare\nfun {Fact N}\n   if N == 0 then 1\n   else N + {Fact N-1} end\nend\n{Show {Fact ~1}}";
    insta::assert_snapshot!(transcript(&["run", "--workers", "1", "--max-memory", "4M"], program));
}

/// None of these could ever end in time, however fast the machine.
#[test]
fn a_timeout_reaches_into_waits_and_long_calculations() {
    let programs = [
        "proc {Spin} {Spin} end {Spin}",
        "{Delay 100000000}",
        "fun {Square X} {Square X * X} end {Show {Square 7}}",
    ];
    std::thread::scope(|scope| {
        for program in programs {
            scope.spawn(|| assert_stopped(&["--timeout", "2"], program, "time is up"));
        }
    });
}

#[test]
fn a_huge_integer_is_printed_whole_but_left_out_of_a_message() {
    let finished = ozflow(&["run"], "declare X = {Pow 16 270000} {Show X} raise big(X) end");
    assert_eq!((finished.stdout.len(), &finished.stdout[325_112..]), (325_114, "6\n"));
    assert!(finished.stderr.contains("uncaught exception: big(<Int>"), "{}", finished.stderr);
}

#[cfg(unix)]
#[test]
fn ctrl_c_writes_what_was_browsed() {
    use std::io::{BufRead, BufReader, Read, Write};
    use std::process::{Command, Stdio};

    let mut command = crate::support::command();
    let mut child =
        command.arg("-").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let program = "declare {Browse [a _]} {Show ready} proc {Spin} {Spin} end {Spin}";
    child.stdin.take().unwrap().write_all(program.as_bytes()).unwrap();
    let (mut stdout, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    stdout.read_line(&mut text).unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    stdout.read_to_string(&mut text).unwrap();
    assert_eq!((child.wait().unwrap().code(), &*text), (Some(130), "ready\n[a _]\n"));
}

/// Deep enough that a recursion in the runtime would overflow the stack of the main thread.
#[test]
fn deep_values_unify_compare_print_and_are_collected() {
    let program = "declare fun {Deep N X} if N == 0 then X else {Deep N-1 f(X 1)} end end
                   A = {Deep 100000 a} B = {Deep 100000 _}
                   A = B {System.gcDo} {Show A == B} {Show A} A = {Deep 100000 b} = _";
    let finished = ozflow(&["run"], program);
    assert_eq!(finished.stdout, format!("true\n{}a{}\n", "f(".repeat(100_000), " 1)".repeat(100_000)));
    assert!(finished.stderr.contains("failed unification") && finished.stderr.len() < 2_000);
}
