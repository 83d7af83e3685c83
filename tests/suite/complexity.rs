//! Comparing and unifying take about linear time. In quadratic time, none of these would end before its timeout.

use crate::support::{Finished, ozflow};

const PRELUDE: &str = "Numbers = {List.number 1 N 1}
    fun lazy {Lazy I Last} if I > Last then nil else I|{Lazy I+1 Last} end end
    fun {Guarded I} {ByNeedFuture fun {$} if I > N then nil else I|{Guarded I+1} end end} end
    proc {Pass} {Thread.preempt {Thread.this}} end\n";

const LONG: usize = 40_000;

fn run(engine: &str, workers: &str, size: usize, program: &str) -> Finished {
    let arguments = ["run", "--timeout", "90", "--engine", engine, "--workers", workers];
    ozflow(&arguments, &format!("declare N = {size} {PRELUDE}{program}"))
}

fn assert_run_shows(engine: &str, workers: &str, size: usize, program: &str, expected: &str) {
    let Finished { status, stdout, stderr } = run(engine, workers, size, program);
    assert_eq!((status, stdout.trim()), (0, expected), "{engine} on {workers}: {program:.400}\n{stderr}");
}

fn assert_shows_everywhere(size: usize, program: &str, expected: &str) {
    for engine in ["fast", "machine"] {
        ["1", "2", "8"].iter().for_each(|workers| assert_run_shows(engine, workers, size, program, expected));
    }
}

/// The engines share the walks, so the slow one has only to get the result right.
fn assert_shows(size: usize, program: &str, expected: &str) {
    assert_run_shows("fast", "1", size, program, expected);
    assert_run_shows("machine", "2", 1000, program, expected);
}

#[test]
fn a_lazy_list_is_compared_once() {
    assert_shows_everywhere(LONG / 2, "{Show {Lazy 1 N} == Numbers}", "true");
}

#[test]
fn cycles_of_different_lengths_compare_and_unify() {
    let program = "fun {Ring N Last} X = {Append {Map {List.number 1 N 1} fun {$ _} a end} Last|X} in X end
        A = {Ring 10006 a} B = {Ring 10008 a}
        {Show (A == B)#(A == {Ring 10008 b})} A = B";
    assert_shows_everywhere(1, program, "true#false");
}

#[test]
fn every_way_to_compare_goes_on_where_it_waited() {
    let programs = [
        "{Show if {Lazy 1 N} \\= {Lazy 1 N+1} then true else false end}",
        "{Show {Member {Lazy 1 N} [Numbers]}}",
        "{Show {List.zip [Numbers] [{Lazy 1 N}] Value.'=='}.1}",
        "{Show case {Lazy 1 N} of !Numbers then true end}",
        "fun lazy {Comb I} if I == 0 then leaf else t({Comb I-1} {Lazy 1 1}) end end
         {Show {Comb N div 2} == {Comb N div 2}}",
        "Xs P = {NewPort Xs} thread for I in Numbers do {Send P I} {Pass} end {Send P 0} end
         {Show case Xs of Ys andthen Ys \\= Numbers then true end}",
    ];
    programs.iter().for_each(|program| assert_shows(LONG, program, "true"));
}

#[test]
fn many_variables_are_bound_one_after_another() {
    let program = "Xs = {List.make N} Same = thread Xs == Numbers end
        {List.forAllInd Xs proc {$ I X} X = I {Pass} end} {Wait Same}
        fun lazy {Blanks I} if I > N then nil else _|{Blanks I+1} end end
        {Show Same#({Blanks 0} == Numbers)}";
    assert_shows(LONG, program, "true#false");
}

#[test]
fn any_of_many_variables_still_decides() {
    let program = "Xs = {List.make 1000} Ys = {List.number 1 1000 1}
        Same = thread Xs == Ys end {WaitNeeded {List.last Xs}}
        Xs.1 = 1 {Delay 1} Xs.2.1 = 2 {Pass} {Nth Xs 500} = {Nth Xs 600} {Wait Same} {Show Same}";
    assert_shows(1, program, "false");
}

#[test]
fn a_long_comparison_needs_no_more_than_decides_it() {
    let program = "Xs = {Lazy 1 N} {Show (Xs == {List.number 1 999 1})#{IsNeeded {List.drop Xs 1000}}}";
    assert_shows(2000, program, "false#false");
}

#[test]
fn a_deadlock_names_what_a_long_comparison_waits_for() {
    let program = "Last Xs = {Append {List.make 1000} [Last]} thread {Delay 1} Xs.1 = 1 end
        {Show Xs == {List.number 1 1001 1}} {Show Last}";
    for engine in ["fast", "machine"] {
        let Finished { status, stderr, .. } = run(engine, "2", 1, program);
        assert!(status == 3 && stderr.contains("waits for `Last`"), "{stderr}");
    }
}

#[test]
fn unification_goes_on_at_the_read_only_variable() {
    let programs = [
        "{Guarded 1} = Numbers {Show ok}",
        "fun {Ok} ok end proc {Both X} X = Numbers|{Ok} end Rest {Both {Guarded 1}|Rest} {Show Rest}",
        "fun {Ok} ok end proc {Both X} X = f({Ok} Numbers) end First {Both f(First {Guarded 1})} {Show First}",
        "try {Guarded 1} = {Append Numbers [0]} catch failure(...) then {Show ok} end",
    ];
    programs.iter().for_each(|program| assert_shows(LONG, program, "ok"));
}

#[test]
fn wide_records_are_not_walked_again_after_each_wait() {
    let program = "Late = {MakeList N}
        A = {List.toTuple t {Append Numbers {Map Late fun {$ V} !!V end}}}
        B = {List.toTuple t {Append Numbers Numbers}}
        thread {List.forAllInd Late proc {$ I V} {WaitNeeded V} V = I end} end
        A = B
        {Show A.(2*N) == N}";
    assert_shows(2 * LONG, program, "true");
}

#[test]
fn a_long_literal_is_matched_once() {
    let text = "a".repeat(20_000);
    let program = format!(
        "fun {{Letters I}} {{ByNeedFuture fun {{$}} if I == 0 then nil else &a|{{Letters I-1}} end end}} end
         {{Letters 20000}} = \"{text}\" {{Show case {{Letters 20000}} of \"{text}\" then ok end}}"
    );
    for engine in ["fast", "machine"] {
        assert_run_shows(engine, "1", 1, &program, "ok");
    }
}
