//! A search on several workers gives the answers and the effects of a search on one.

use super::{RANGE, assert_prints};
use crate::support::ozflow;

const WORK: &str = "proc {Work N} if N > 0 then {Work N - 1} end end\n";

#[test]
fn answers_come_in_depth_first_order() {
    let program = "Found = {SearchAll fun {$} A = {Upto 0 7} B = {Upto 0 7} in {Work 300} A * 8 + B end}
        {Show Found == {List.number 0 63 1}}";
    assert_prints(&format!("{WORK}{program}"), &["true"]);
}

#[test]
fn output_and_messages_come_in_depth_first_order() {
    let program = "Ms P = {NewPort Ms}
        _ = {SearchAll proc {$ R} R = {Upto 1 4} {Work (5 - R) * 4000} {Show R} {Send P R} {Upto 1 2} = 3 end}
        {Show {List.take Ms 4}}";
    assert_prints(&format!("{WORK}{program}"), &["1", "2", "3", "4", "[1 2 3 4]"]);
}

#[test]
fn nothing_shows_of_the_branches_after_the_first_solution() {
    for right in [
        "{Spin}",
        "{Endless}",
        "{Show wrong} 2",
        "raise wrong end",
        "Lazy + 1",
        "{Wait Never} 2",
        "{Grow}",
        "{Space.kill Outer} 2",
        "{NewArray 1 1000000000 0}",
    ] {
        let program = format!(
            "{WORK}fun {{Spin}} {{Spin}} end fun {{Endless}} choice fail [] {{Endless}} end end
            fun {{Grow}} 1 + {{Grow}} end
            Outer = {{Space.new proc {{$ _}} skip end}}
            Never Lazy = {{ByNeed fun {{$}} {{Show wrong}} 1 end}}
            {{Show {{SearchOne fun {{$}} choice {{Work 200000}} 1 [] {right} end end}}}} {{Show {{Space.ask Outer}}}}"
        );
        let run = ozflow(
            &["run", "--workers", "2", "--max-memory", "32M", "--timeout", "60"],
            &format!("{RANGE}{program}"),
        );
        assert_eq!((run.status, &*run.stdout), (0, "[1]\nsucceeded\n"), "{right}: {}", run.stderr);
    }
}

#[test]
fn an_exception_is_reported_in_its_turn_with_its_place() {
    let program = "_ = {SearchAll proc {$ _} choice {Work 100000} {Show left} []\nraise oops end [] {Show right} end end}";
    let run = ozflow(&["run", "--workers", "2"], &format!("{RANGE}{WORK}{program}"));
    assert_eq!((run.status, &*run.stdout), (1, "left\n"));
    assert!(run.stderr.contains("oops") && run.stderr.contains(":4:1"), "{}", run.stderr);
}

#[test]
fn limits_reach_into_a_search() {
    let programs = [
        (["--timeout", "0.2"], "fun {F} choice fail [] {F} end end {Show {SearchAll F}}"),
        (["--timeout", "0.2"], "fun {F} {F} end {Show {SearchAll F}}"),
        (["--timeout", "0.2"], "{Show {SearchAll proc {$ X} Y in X#Y ::: 0#FD.sup X <: Y Y <: X end}}"),
        (["--max-memory", "4M"], "fun {F} 1 + {F} end {Show {SearchAll F}}"),
    ];
    for (limit, program) in programs {
        let run = ozflow(&[&["run"], &limit[..]].concat(), &format!("declare {program}"));
        assert_eq!((run.status, &*run.stdout), (4, ""), "{program}: {}", run.stderr);
    }
}

#[test]
fn an_effect_is_not_lost_to_a_propagator_that_fails_while_it_waits() {
    let program = "_ = {SearchAll proc {$ _} A = {Space.choose 4} X Y Z in
           {Work 20000} [X Y Z] ::: 0#1 X \\=: Y Y \\=: Z X \\=: Z {Space.waitStable} X = 0 {Show A}
        end}";
    let run = ozflow(&["run", "--workers", "2"], &format!("declare {WORK}{program}"));
    assert_eq!((run.status, &*run.stdout), (0, "1\n2\n3\n4\n"), "{}", run.stderr);
}

#[test]
fn terminating_the_caller_ends_all_the_branches() {
    let program = "proc {Spin} {Spin} end Caller Ms P = {NewPort Ms}
        thread Caller = {Thread.this} _ = {SearchAll proc {$ _} choice {Work 50000} [] {Send P started} {Spin} end end} end
        {Wait Ms} {Thread.terminate Caller} {Show ended}";
    assert_prints(&format!("{WORK}{program}"), &["ended"]);
}
