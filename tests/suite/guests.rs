//! A thread that waits may run another in its place. That must save suspensions, and show in nothing else.

use std::io;

use ozflow::{Engine, Runtime};

use crate::native::alike;
use crate::support::ozflow;

const FROM: &str = "declare fun lazy {From N} N|{From N+1} end
    fun {Sum Xs N S} if N == 0 then S else case Xs of X|Xr then {Sum Xr N-1 S+X} end end end\n";

fn suspensions(program: &str) -> [u64; 2] {
    [Engine::Interpreter, Engine::Native].map(|engine| {
        let runtime = Runtime::builder().workers(1).engine(engine).stdout(io::sink()).build().unwrap();
        runtime.run(program).unwrap();
        runtime.stats().suspensions
    })
}

#[test]
fn needing_a_lazy_value_does_not_park() {
    // Each lazy call is parked once, before it runs.
    for count in suspensions(&format!("{FROM}{{Sum {{From 1}} 10000 0}} = 50005000")) {
        assert!((10_000..10_500).contains(&count), "{count}");
    }
}

#[test]
fn asking_a_server_does_not_park() {
    let program = "declare Questions Server = {NewPort Questions}
        thread for N#Answer in Questions do Answer = N + 1 end end
        fun {Ask N} if N == 10000 then N else {Ask {Port.sendRecv Server N}} end end
        {Ask 0} = 10000";
    // The server is parked after each.
    for count in suspensions(program) {
        assert!((10_000..11_000).contains(&count), "{count}");
    }
}

#[test]
fn a_chain_of_lazy_calls_may_have_any_length() {
    let program = "fun lazy {Next X} X + 1 end
        fun lazy {Same X} X end
        fun {Chain F N X} if N == 0 then X else {Chain F N-1 {F X}} end end
        for N in [10 100 3000 30000] do {Show ({Chain Next N 0} + 0)#({Chain Same N 7} + 0)} end";
    for nursery in ["4K", "64M"] {
        assert_eq!(alike(&["--nursery", nursery], program), "10#7\n100#7\n3000#7\n30000#7\n");
    }
}

#[test]
fn hosts_and_guests_may_both_recurse_deeply() {
    let program = "fun {Down N F} if N == 0 then {F} + 0 else 1 + {Down N-1 F} end end
        fun lazy {Level K} if K == 0 then 0 else {Down 20000 fun {$} {Level K-1} end} end end
        {Show {Level 20} + 0}";
    assert_eq!(alike(&["--nursery", "64M"], program), "400000\n");
}

#[test]
fn a_guest_that_runs_on_does_not_hold_up_its_host() {
    let program = "declare Done = {NewCell false}
        proc {Spin} if {Not @Done} then {Spin} end end
        proc {Lazily X} thread {WaitNeeded X} X = 1 {Spin} end end
        fun {Count N S} if N == 0 then S else {Count N-1 S + {Lazily}} end end
        {Show {Count 20 0}} Done := true";
    assert_eq!(alike(&["--timeout", "60"], program), "20\n");
}

#[test]
fn a_host_and_its_guests_leave_other_threads_their_turns() {
    let program = format!(
        "{FROM}Done = {{NewCell false}}
         proc {{Read Xs}} if {{Not @Done}} then {{Read Xs.2}} end end
         thread {{Read {{From 1}}}} end
         {{Delay 20}} {{Show {{Sum {{From 1}} 50000 0}}}} Done := true"
    );
    assert_eq!(alike(&["--timeout", "60"], &program), "1250025000\n");
}

#[test]
fn a_guest_is_a_thread_of_its_own() {
    let program = "declare Guard = {NewLock}
        fun lazy {Who} who({Thread.this}) end
        fun lazy {Locked} lock Guard then inside end end
        fun lazy {Fails} {Value.failed oops} end
        fun {Round}
           First = {Who}.1 Late = {Locked}
           Before = lock Guard then {Value.makeNeeded Late} {Delay 1} {IsDet Late} end
        in
           [First == {Who}.1 {Thread.state First} Before Late == inside try {Fails} + 1 catch E then E end]
        end
        for _ in 1..9 do {Round} = {Round} end {Show {Round}}";
    assert_eq!(alike(&[], program), "[false terminated false true oops]\n");
}

#[test]
fn a_host_does_not_catch_what_its_guest_raises_or_go_on_after_it() {
    let program = "proc {Lazily N X} thread {WaitNeeded X} X = N if N == 30 then raise oops end end end end
        for N in 1..40 do try if {Lazily N} > 28 then {Show N} end catch _ then {Show caught} end end";
    let output = alike(&[], program);
    assert!(output.starts_with("29\nerror") && output.contains("oops"), "{output}");
}

#[test]
fn only_what_an_instruction_needs_is_computed() {
    let program = "declare fun lazy {Loud X} {Show X} X end
        fun lazy {Quiet X} X end
        fun {Add A B} try A + B catch E then E end end
        for N in 1..20 do {Add {Quiet N} 1} = {Add 1 {Quiet N}} end
        {Show {Add {Value.failed early} {Loud unneeded}}}
        {Show {Add {Quiet 1} {Loud 2}}}";
    assert_eq!(alike(&[], program), "early\n2\n3\n");
}

#[test]
fn a_deadlock_through_guests_is_reported_as_without_them() {
    let program = "declare Never
        fun lazy {Stuck N} if N == 30 then Never + 1 else N|{Stuck N+1} end end
        fun lazy {Copy Xs} case Xs of X|Xr then X|{Copy Xr} end end
        {Show {Length {Copy {Stuck 1}}}}";
    let seeded = ozflow(&["run", "--seed", "1"], program);
    assert_eq!(seeded.status, 3);
    assert!(seeded.stderr.starts_with(alike(&[], program).trim_end()), "{}", seeded.stderr);
}

#[test]
fn the_threads_of_a_bounded_buffer_keep_up_with_its_consumer() {
    let program = format!(
        "{FROM}fun lazy {{Pass In End}} case In of X|Xr then X|{{Pass Xr thread End.2 end}} end end
         fun {{Buffer In}} {{Pass In thread {{List.drop In 8}} end}} end
         {{Show {{Sum {{Buffer {{From 1}}}} 200000 0}}}}"
    );
    let finished = ozflow(&["run", "--workers", "2", "--max-memory", "8M"], &program);
    assert_eq!((finished.status, &*finished.stdout), (0, "20000100000\n"), "{}", finished.stderr);
}

#[test]
fn a_guest_that_is_only_a_guess_does_not_keep_its_host_from_needing_a_value() {
    let program = "declare Go Done = {NewCell false}
        proc {Spin} if {Not @Done} then {Spin} end end
        thread {Wait Go} {Spin} end
        Late = {ByNeedFuture fun {$} 7 end}
        {Delay 5} Go = unit {Show Late + 0} Done := true";
    assert_eq!(alike(&["--timeout", "60"], program), "7\n");
}

#[test]
fn a_host_whose_guests_start_threads_keeps_its_share_beside_busy_ones() {
    let program = "declare Turns = {NewCell 0} Done = {NewCell false}
        proc {Spin} if {Not @Done} then Turns := @Turns + 1 {Spin} end end
        fun lazy {From N} thread N end|{From N+1} end
        thread {Spin} end
        {Wait {Nth {From 1} 50000}} Done := true
        {Show @Turns < 20 * 50000}";
    assert_eq!(alike(&[], program), "true\n");
}

#[test]
fn a_limit_finds_hosts_waiting() {
    let program = format!(
        "{FROM}fun lazy {{Copy Xs}} case Xs of X|Xr then X|{{Copy Xr}} end end
         proc {{Spin}} {{Spin}} end
         fun lazy {{Stuck N}} if N == 30 then {{Spin}} end N|{{Stuck N+1}} end
         {{Show {{Sum {{Copy {{Stuck 1}}}} 100 0}}}}"
    );
    let report = alike(&["--max-steps", "100000"], &program);
    assert_eq!(report.matches("was running here").count(), 1, "{report}");
}

#[test]
fn a_host_sees_the_domain_that_its_guest_gives_a_variable() {
    let program = "declare Done = {NewCell false}
        proc {Spin} if {Not @Done} then {Spin} end end
        fun {IsFour Then} X in
           thread {WaitNeeded X} X :: 1#2 {Then X} end
           if X == 4 then yes else no end
        end
        for _ in 1..9 do {IsFour Wait} = no end
        {Show {IsFour proc {$ _} {Spin} end}} Done := true {Application.exit 0}";
    assert_eq!(alike(&["--timeout", "60"], program), "no\n");
}

/// Else the first of two readers of one lazy stream would run away from the other.
#[test]
fn a_host_gets_no_longer_slices_than_a_busy_thread() {
    let program = format!(
        "{FROM}Turns = {{NewCell 0}} Done = {{NewCell false}}
         proc {{Spin}} if {{Not @Done}} then Turns := @Turns + 1 {{Spin}} end end
         thread {{Spin}} end
         {{Wait {{Sum {{From 1}} 100000 0}}}} Done := true
         {{Show @Turns > 2 * 100000}}"
    );
    assert_eq!(alike(&[], &program), "true\n");
}
