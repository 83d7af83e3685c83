//! What only a parallel runtime can get wrong: the order of effects, injected exceptions, and timers.

use crate::support::{Case, Finished, ozflow, programs_in, project};

const REAL: [[&str; 2]; 3] = [["--workers", "1"], ["--workers", "2"], ["--workers", "8"]];
/// A wrong run hangs, or takes quadratic time.
const PATIENCE: [&str; 3] = ["run", "--timeout", "50"];

fn check_cases(engine: &str) {
    let cases: Vec<Case> =
        programs_in(&project().join("tests/schedules")).into_iter().map(Case::read).collect();
    assert!(cases.len() >= 12, "the cases are missing");
    for (case, workers) in cases.iter().flat_map(|case| REAL.map(|workers| (case, workers))) {
        case.check(&[&workers[..], &["--engine", engine]].concat())
            .unwrap_or_else(|fault| panic!("{workers:?} {fault}"));
    }
}

#[test]
fn the_fast_engine_gives_an_interleaving() {
    check_cases("fast");
}

#[test]
fn the_machine_gives_an_interleaving() {
    check_cases("machine");
}

/// Runs the program on both engines, on real workers and under so many seeds.
fn each_run(program: &str, seeds: u32, check: impl Fn(Finished, &[&str])) {
    let seeds: Vec<String> = (0..seeds).map(|seed| seed.to_string()).collect();
    let schedules = REAL.into_iter().chain(seeds.iter().map(|seed| ["--seed", seed]));
    for (schedule, engine) in
        schedules.flat_map(|schedule| ["fast", "machine"].map(|engine| (schedule, engine)))
    {
        let options = [&PATIENCE[..], &schedule, &["--engine", engine]].concat();
        check(ozflow(&options, program), &options);
    }
}

fn assert_always(program: &str, output: &str) {
    each_run(program, 3, |finished, options| {
        assert_eq!((finished.status, &*finished.stdout), (0, output), "{options:?}\n{}", finished.stderr);
    });
}

/// A thread with this body, which has parked in `Pause` when it gets all these requests at once.
fn with_requests(body: &str, requests: &str) -> String {
    format!(
        "declare T Ready  proc {{Pause}} Ready = unit {{Wait _}} end
         thread T = {{Thread.this}} {body} end
         {{Wait Ready}} {{Thread.suspend T}} {requests} {{Thread.resume T}}"
    )
}

#[test]
fn a_lock_is_freed_at_whatever_step_an_exception_arrives() {
    // The victim survives, so it is not its end that frees the locks.
    let program = "declare Outer = {NewLock}  Inner = {NewLock}
        proc {Loop} try lock Outer then lock Inner then raise oops end end end catch oops then skip end {Loop} end
        for Round in 1..40 do T Caught in
           thread try T = {Thread.this} {Loop} catch stop then Caught = unit {Wait _} end end
           {Wait T} for _ in 1..Round mod 40 do skip end
           {Thread.injectException T stop} {Wait Caught}
           lock Outer then lock Inner then {Thread.terminate T} end end
        end {Show free}";
    each_run(program, 8, |finished, options| {
        assert_eq!(finished.stdout, "free\n", "{options:?}\n{}", finished.stderr)
    });
}

#[test]
fn a_queued_termination_frees_the_locks_that_an_earlier_exception_is_leaving() {
    let body = "try lock L then lock M then {Pause} end end catch a then {Show ran} end";
    let program = with_requests(body, "{Thread.injectException T a} {Thread.terminate T}");
    let program = format!(
        "declare L = {{NewLock}} M = {{NewLock}} {program} lock L then lock M then {{Show free}} end end"
    );
    assert_always(&program, "free\n");
}

#[test]
fn each_queued_exception_reaches_its_handler_in_order() {
    let both = "{Thread.injectException T a} {Thread.injectException T b}";
    for body in [
        "try try {Pause} catch a then {Show a} end catch b then {Show b} end",
        "try try {Pause} catch a then {Show a} {Wait _} end catch b then {Show b} end",
        "try try try {Pause} finally {Show a} end catch a then skip end catch b then {Show b} end",
        "local proc {Loop} try {Pause} catch X then {Show X} end {Loop} end in {Loop} end",
        "local proc {Spin} {Spin} end in try {Pause} catch a then {Show a} try {Spin} catch b then {Show b} end end end",
    ] {
        assert_always(&with_requests(body, both), "a\nb\n");
    }
}

#[test]
fn many_injections_are_all_raised() {
    let body = "local proc {Loop N} if N == 50000 then {Show N} else
                   try {Pause} catch I then I = N + 1 end {Loop N + 1} end end in {Loop 0} end";
    let program = with_requests(body, "for I in 1..50000 do {Thread.injectException T I} end");
    assert_eq!(ozflow(&PATIENCE, &program).stdout, "50000\n");
}

#[test]
fn an_injection_that_outlasts_every_handler_is_uncaught() {
    let requests = "{Thread.injectException T first} {Thread.injectException T second}";
    each_run(&with_requests("try {Pause} catch first then skip end", requests), 2, |finished, options| {
        assert!(
            finished.status == 1 && finished.stderr.contains("second"),
            "{options:?}\n{}",
            finished.stderr
        );
    });
}

#[test]
fn an_injection_into_an_ending_thread_is_raised_there_or_refused() {
    let program = "declare
        for Round in 1..300 do T Caught Refused in
           thread try T = {Thread.this} for _ in 1..Round * 20 do skip end catch _ then Caught = unit end end
           {Wait T}
           try {Thread.injectException T {Exception.system kernel(terminate)}} catch _ then Refused = unit end
           % After the `try`, the exception ends the thread without a word.
           local proc {Poll} if {Thread.state T} \\= terminated then {Poll} end end in {Poll} end
           if {IsDet Caught} andthen {IsDet Refused} then {Show both} end
        end {Show done}";
    assert_eq!(ozflow(&[&PATIENCE[..], &REAL[1]].concat(), program).stdout, "done\n");
}

#[test]
fn a_thread_is_not_seen_blocked_on_what_is_bound() {
    let program = "declare
        for _ in 1..2000 do T X in
           thread T = {Thread.this} {Wait X} end
           local proc {Poll} if {IsDet T} then skip else {Thread.preempt {Thread.this}} {Poll} end end in {Poll} end
           X = unit
           if {Thread.state T} == blocked then {Show blocked} end
        end {Show done}";
    assert_always(program, "done\n");
}

#[test]
fn a_timer_counts_only_while_it_can_be_observed() {
    for (program, output) in [
        ("_ = {Alarm 600000} {Show done}", "done\n"),
        ("declare T thread T = {Thread.this} {Delay 600000} end {Wait T} {Delay 5} {Thread.suspend T}", ""),
        ("_ = !!{Alarm 600000} {Browse 1|_}", "1|_\n"),
        ("declare Later = {Alarm 30} {Delay 5} {Wait Later} {Show rang}", "rang\n"),
        ("_ = {Alarm 600000} thread {Wait !!(!!{Alarm 20})} {Show rang} end", "rang\n"),
        ("_ = {Alarm 600000} {Browse f(_ {Alarm 20} !!{Alarm 30})}", "f(_ unit unit)\n"),
    ] {
        assert_always(program, output);
    }
    each_run("_ = {Alarm 600000} {Wait _}", 1, |finished, _| assert_eq!(finished.status, 3));
}

#[test]
fn the_virtual_clock_reaches_any_time() {
    let program = "declare Year = 365 * 24 * 3600 * 1000
        thread {Delay 300 * Year} {Show later} end  {Delay 200 * Year} {Show sooner}
        for _ in 1..2000 do {Delay {Pow 10 30}} end
        {Show {Property.get 'time.total'} > 1000 * Year} _ = {OS.gmTime} _ = {Time.time}";
    let finished = ozflow(&[&PATIENCE[..], &["--seed", "1"]].concat(), program);
    assert_eq!((finished.status, &*finished.stdout), (0, "sooner\nlater\ntrue\n"), "{}", finished.stderr);
}

#[test]
fn a_group_of_properties_changes_at_once() {
    let program = "declare Done
        thread for I in 1..3000 do {Property.put errors errors(depth:I width:I)} end Done = unit end
        proc {Watch} Now = {Property.get errors} in Now.depth = Now.width if {IsFree Done} then {Watch} end end
        {Watch} {Show whole}";
    assert_always(program, "whole\n");
}
