//! Fairness, bounded memory, seeded runs and `explore`.

use std::collections::HashSet;

use crate::support::ozflow;

fn output(options: &[&str], program: &str) -> String {
    let finished = ozflow(&[&["run", "--timeout", "120"], options].concat(), program);
    assert_eq!(finished.status, 0, "{options:?}: {}", finished.stderr);
    finished.stdout
}

#[test]
fn busy_threads_starve_nobody() {
    let busy = [
        "proc {Spin} {Spin} end {Spin}",
        // In lockstep, each is the other's next to run.
        "fun lazy {From N} N|{From N+1} end proc {Drop Xs} {Drop Xs.2} end {Drop {From 0}}",
        // A long queue runs its newest thread first.
        "proc {Relay} thread {Relay} end end for _ in 1..2000 do {Relay} end",
    ];
    for busy in busy {
        let program =
            format!("thread local {busy} in skip end end {{Delay 1}} {{Show awake}} {{Application.exit 0}}");
        assert_eq!(output(&["--workers", "1"], &program), "awake\n");
    }
}

#[test]
fn streams_run_in_constant_memory() {
    let definitions = "declare
        fun {Count I N} if I > N then nil else I|{Count I+1 N} end end
        fun lazy {From N} N|{From N+1} end
        fun {Slowly N X} if N == 0 then X else {Slowly N-1 X} end end
        fun {Sum N Xs Total} if N == 0 then Total else {Sum N-1 Xs.2 {Slowly 3 Total+Xs.1}} end end\n";
    // Holding one of these streams whole would take 16 MB.
    for consumer in [
        "local Xs in thread Xs = {Count 1 1000000} end {Show {Sum 1000000 Xs 0}} end",
        "Xs = thread {Count 1 1000000} end thread _ = {Length Xs} end {Show {Sum 1000000 Xs 0}}",
        "fun {Pair Xs Ys} case Xs#Ys of (X|Xr)#(_|Yr) then X|{Pair Xr Yr} else nil end end
         fun {Drip N} if N == 0 then nil else X = {Slowly 3 0} in X|{Drip N-1} end end
         {Show {Sum 1000000 thread {Pair thread {Count 1 1000000} end thread {Drip 1000000} end} end 0}}",
        "Xs = {From 1} {Show {Sum 1000000 Xs 0}}",
    ] {
        for workers in ["1", "2"] {
            let options = ["--workers", workers, "--max-memory", "8M"];
            assert_eq!(output(&options, &format!("{definitions}{consumer}")), "500000500000\n");
        }
    }
}

#[test]
fn a_short_batch_goes_through_a_chain_of_stages_in_one_piece() {
    let runtime = ozflow::Runtime::builder().workers(1).stderr(std::io::sink()).build().unwrap();
    let program = "declare
        fun {Copy Xs} case Xs of X|Xr then X|{Copy Xr} end end
        fun {Stages N Xs} if N == 0 then Xs else {Stages N-1 thread {Copy Xs} end} end end
        First Last = {Stages 400 First}
        First = {Append {List.number 1 500 1} _}
        {Nth Last 500} + 0 = 500";
    runtime.run(program).unwrap();
    // Each stage may wait once before the batch, and does after it.
    assert!(runtime.stats().suspensions <= 2 * 401, "{:?}", runtime.stats());
}

#[test]
fn what_is_made_while_returning_is_collected() {
    let program = "declare fun {F N} if N == 0 then 1 else N*{F N-1} end end {Show {F 8000} mod 1000003}";
    let collections = ozflow(&["run", "--stats", "--nursery", "1M"], program).stderr;
    let counts = collections.lines().find_map(|line| line.strip_prefix("collections")).unwrap();
    let total: u32 = counts.split_whitespace().filter_map(|word| word.parse::<u32>().ok()).sum();
    assert!(total > 20, "{collections}");
}

const INTERLEAVING: &str = "for T in [a b c] do thread for I in 1..4 do {Show T#I} end end end";

#[test]
fn a_seed_fixes_the_schedule_and_seeds_differ() {
    let run = |seed: u32| output(&["--seed", &seed.to_string()], INTERLEAVING);
    let outputs: Vec<String> = (0..8).map(run).collect();
    assert_eq!(outputs, (0..8).map(run).collect::<Vec<_>>());
    assert!(outputs.iter().collect::<HashSet<_>>().len() > 4);
}

#[test]
fn a_seeded_run_has_a_virtual_clock() {
    let program = "thread {Delay 7200000} {Show later} end {Delay 3600000} {Show sooner}";
    assert_eq!(output(&["--seed", "1"], program), "sooner\nlater\n");
}

#[test]
fn a_seeded_run_can_switch_between_a_write_and_a_need() {
    let program = "declare X C = {NewCell 0}
        thread C := 1 _ = X+1 end
        thread Written = @C in {Show Written#{IsNeeded X}} end";
    assert!(ozflow(&["explore", "--runs", "400"], program).stdout.contains("| 1#false"));
}

#[test]
fn collecting_in_parallel_keeps_a_shared_list_one_list() {
    let program = "declare
        fun {Churned Xs} Copy = {List.toTuple t Xs} in for _ in 1..20000 do _ = {MakeTuple t 9} end Copy end
        for _ in 1..5 do
           Xs = {Map {List.number 1 5000 1} fun {$ I} [I] end}
           A = thread {Churned Xs} end B = thread {Churned Xs} end
        in
           for I in 1..5000 do true = {System.eq A.I B.I} end
        end {Show same}";
    assert_eq!(output(&["--workers", "2", "--nursery", "1M"], program), "same\n");
}

#[test]
fn explore_tells_one_outcome_from_several() {
    let explore = |program| ozflow(&["explore", "--runs", "40", "--max-steps", "5000"], program);
    let declarative = explore("local X Y in thread X = Y+1 end thread Y = 1 end {Show X*1} end");
    assert_eq!(declarative.status, 0);
    assert!(declarative.stdout.contains("1 outcome in 40 runs. This samples"), "{}", declarative.stdout);

    let sometimes_stuck = explore("local X in thread X = 1 end if {IsDet X} then skip else {Wait _} end end");
    assert_eq!(sometimes_stuck.status, 1);
    assert!(
        sometimes_stuck.stdout.contains("ends normally") && sometimes_stuck.stdout.contains("(status 3)")
    );

    let endless = explore("declare proc {Spin} {Spin} end {Spin}");
    assert!(
        endless.stdout.contains("40 of 40 runs, replay with --seed 0 --max-steps 5000"),
        "{}",
        endless.stdout
    );
}
