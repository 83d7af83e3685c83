//! `ozflow explore --exhaustive`, and following what it and the seeds have found.

mod generated;
mod model;

use std::collections::BTreeSet;

use crate::support::{ozflow, project};

struct Outcome {
    output: String,
    status: i32,
    /// The options that lead there.
    replay: Vec<String>,
}

struct Report {
    text: String,
    status: i32,
    outcomes: Vec<Outcome>,
    is_proof: bool,
}

impl Report {
    fn of(options: &[&str], program: &str) -> Self {
        let finished = ozflow(&[&["explore"], options].concat(), program);
        assert_ne!(finished.status, 2, "{program}\n{}", finished.stderr);
        let outcome = |block: &str| {
            let words: Vec<&str> = block.split_whitespace().collect();
            let status = block.split_once("(status ").and_then(|(_, rest)| rest.split_once(')'));
            let replay = words.windows(2).find(|pair| ["--schedule", "--seed"].contains(&pair[0])).unwrap();
            Outcome {
                output: block
                    .lines()
                    .filter_map(|line| Some(format!("{}\n", line.strip_prefix("  | ")?)))
                    .collect(),
                status: status.map_or(0, |(status, _)| status.parse().unwrap()),
                replay: replay.iter().map(|word| word.to_string()).collect(),
            }
        };
        let text = finished.stdout;
        let outcomes = text.split("\n\n").filter(|block| block.starts_with("outcome")).map(outcome).collect();
        Self {
            is_proof: text.ends_with(": these are all the outcomes.\n"),
            status: finished.status,
            outcomes,
            text,
        }
    }

    /// Each output on one line, followed by its status unless that is 0.
    fn summary(&self) -> BTreeSet<String> {
        let line = |Outcome { output, status, .. }: &Outcome| {
            let status = (*status != 0).then(|| format!("({status})"));
            output.lines().map(String::from).chain(status).collect::<Vec<_>>().join(" ")
        };
        self.outcomes.iter().map(line).collect()
    }

    /// Checks that `run` and `trace` come to each outcome.
    fn follow(&self, program: &str) {
        for Outcome { output, status, replay } in &self.outcomes {
            let (flag, value) = (&*replay[0], &*replay[1]);
            let run = ozflow(&["run", flag, value], program);
            assert_eq!((&run.stdout, run.status), (output, *status), "run {replay:?}: {program}");
            let trace = ozflow(&["trace", "--json", "--max-steps", "5000", flag, value], program);
            let steps =
                trace.stdout.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
            let printed: String =
                steps.filter_map(|step| Some(step["output"].as_str()?.to_owned())).collect();
            assert_eq!(
                (&printed, trace.status),
                (output, *status),
                "trace {replay:?}: {program}{}",
                trace.stderr
            );
        }
    }
}

fn explored(options: &[&str], program: &str) -> Report {
    Report::of(&[&["--exhaustive"], options].concat(), program)
}

fn assert_proves(program: &str, outcomes: &[&str]) -> Report {
    let report = explored(&[], program);
    let expected: BTreeSet<String> = outcomes.iter().map(|outcome| outcome.to_string()).collect();
    assert!(report.is_proof && report.summary() == expected, "{program}\n{}", report.text);
    assert_eq!(report.status, i32::from(report.outcomes.len() > 1));
    report
}

fn sample(name: &str) -> String {
    std::fs::read_to_string(project().join(format!("tests/explore/{name}.oz"))).unwrap()
}

#[test]
fn a_declarative_program_takes_one_run() {
    let programs = [
        (
            "fun {Fib N} if N < 2 then N else thread {Fib N-1} end + thread {Fib N-2} end end end {Show {Fib 14}}",
            "377",
        ),
        ("Xs = {Map {List.number 1 5 1} fun {$ X} thread X*X end end} {Browse Xs}", "[1 4 9 16 25]"),
        (
            "declare X Y Z thread X = Y end thread Z = X+1 end thread Y = 1 end {System.showInfo X#\"+\"#Z}",
            "1+2",
        ),
        ("declare X Y thread X = f(1 _) end thread X = f(_ Y) end thread Y = 2 end {Browse X}", "f(1 2)"),
        ("declare X thread {Delay 10} X = 1 end {Show X+1}", "2"),
        (
            "fun lazy {From N} N|{From N+1} end Xs = {From 1}
             A = thread {Nth Xs 20} end B = thread {Nth Xs 30} end {Show A+B}",
            "50",
        ),
        (
            "fun lazy {From N} N|{From N+1} end Xs = {From 1}
             A = thread {Nth Xs 4} end B = thread {Nth Xs 3} end {Wait A} {Wait B} {Show A#B#Xs}",
            "4#3#(1|2|3|4|_)",
        ),
        (
            "fun lazy {From N} N|{From N+1} end
             fun lazy {Buffer I|Rest End} I|{Buffer Rest thread End.2 end} end
             Xs = {From 1} {Show {List.take {Buffer Xs thread {List.drop Xs 3} end} 8}}",
            "[1 2 3 4 5 6 7 8]",
        ),
        ("functor import System define X = thread 6 end Y = thread 7 end {System.show X*Y} end", "42"),
    ];
    for (program, output) in programs {
        let report = assert_proves(program, &[output]);
        assert!(report.text.contains("1 outcome in 1 run:"), "{program}\n{}", report.text);
    }
}

#[test]
fn three_threads_that_add_without_a_lock_can_lose_any_two_amounts() {
    let program = sample("adders");
    let report = assert_proves(&program, &["1", "2", "3", "4", "5", "6", "7"]);
    assert!(report.text.contains("in 36 runs"), "{}", report.text);
    report.follow(&program);
    let locked = program.replace("Total := @Total + Amount", "lock L then Total := @Total + Amount end");
    assert_proves(&format!("declare L = {{NewLock}} in {locked}"), &["7"]);
}

#[test]
fn philosophers_deadlock_unless_they_order_their_forks() {
    // The forks that are ports have many more orders, so three philosophers do for them.
    let three = sample("philosophers_ports").replace("[1 2 3 4 5]", "[1 2 3]").replace("mod 5", "mod 3");
    for program in [sample("philosophers_locks"), sample("philosophers_tokens"), three] {
        assert_proves(&program, &["everybody_ate", "(3)"]).follow(&program);
        assert_proves(&program.replace("[\"ordered\"]", "nil"), &["everybody_ate"]);
    }
}

/// What the generated programs leave out.
#[test]
fn each_kind_of_race_is_found_and_can_be_followed() {
    let cases: &[(&str, &[&str])] = &[
        (
            "class Counter attr n:0 meth init skip end meth add n := @n + 1 end meth get($) @n end end
             O = {New Counter init} A = thread {O add} unit end {O add} {Wait A} {Show {O get($)}}",
            &["1", "2"],
        ),
        (
            "declare X C = {NewCell 0} thread X = @C end C := 1 D = {IsDet X} {Show D#X+0}",
            &["true#0", "false#0", "true#1", "false#1"],
        ),
        ("declare X thread X = 1 end D = {IsDet X} X = 1 {Show D}", &["true", "false"]),
        ("declare X thread {Wait X} end D = {IsNeeded X} X = 1 {Show D}", &["true", "false"]),
        ("declare A B thread A = 1 end thread B = 1 end {Show {Record.waitOr r(a:A b:B)}}", &["a", "b"]),
        ("declare X thread X = f(1) {Show a} end thread X = f(2) {Show b} end", &["(1)", "a (1)", "b (1)"]),
        ("declare T thread T = {Thread.this} {Show a} {Show b} end {Thread.terminate T}", &["", "a", "a b"]),
        (
            "declare T thread try T = {Thread.this} {Show a} {Wait _} catch E then {Show E} end end
             {Thread.injectException T e}",
            &["e", "a e"],
        ),
        (
            "declare T thread T = {Thread.this} {Show a} end {Thread.suspend T} {Show b} {Thread.resume T}",
            &["a b", "b a"],
        ),
        ("declare T thread T = {Thread.this} {Wait _} end {Show {Thread.state T}}", &["runnable", "blocked"]),
        (
            "declare T L = {NewLock}
             lock L then thread T = {Thread.this} lock L then {Show a} end end {Thread.terminate T} end
             lock L then {Show b} end",
            &["b"],
        ),
        ("thread {Delay 200} {Show a} end {Delay 100} {Show b}", &["a b", "b a"]),
        ("declare X thread {Delay 9} X = 1 end {Wait X} {Show a} declare {Show b}", &["a b", "b a"]),
        ("declare X = {ByNeed fun {$} {Show a} 1 end} thread {Wait X} end {Show b}", &["a b", "b a"]),
        ("thread {Property.put k 1} end {Show {Property.condGet k 0}}", &["0", "1"]),
        ("A = thread {NewName} end B = {NewName} {Show {Record.toList r(A:a B:b)}}", &["[a b]", "[b a]"]),
        (
            "declare A = {Alarm 9} X thread X = 1 end {WaitOr A X} {Show {IsDet A}#{IsDet X}}",
            &["true#true", "true#false", "false#true"],
        ),
        ("{OS.srand 1} A = thread {OS.rand} end B = {OS.rand} {Show A < B}", &["true", "false"]),
    ];
    for (program, outcomes) in cases {
        assert_proves(program, outcomes).follow(program);
    }
}

/// In the first run `X` is bound in time, and what is shown is its value with no trace of the variable.
#[test]
fn a_value_that_was_passed_on_may_have_been_unbound() {
    let uses = [
        "{Show @{NewCell X}}",
        "{Show {AdjoinAt f a X}.a}",
        "{Show {CondSelect f a X}}",
        "{Show !!X}",
        "local class C feat f:X meth init skip end end in {Show {New C init}.f} end",
    ];
    for statement in uses {
        let program = format!("declare X Y thread Y = 1 end thread X = 1 end {{Wait Y}} {statement}");
        assert_proves(&program, &["1", "_"]).follow(&program);
    }
}

#[test]
fn a_step_with_several_operands_may_meet_them_in_any_state() {
    let (heeds, fails) = ("thread {WaitNeeded X} {Show x} end", "thread X = {Value.failed a} end");
    let cases: [(&str, &str, &[&str]); 4] = [
        (heeds, "thread Y = 2 end thread _ = f(X Y) == f(1 3) end", &["", "x"]),
        (heeds, "thread _ = f(X Y) == f(1 3) end thread Y = 2 end", &["", "x"]),
        (heeds, "thread X = Y end thread _ = X == Y end", &["", "x"]),
        (fails, "thread Y = 1 end try {Show f(X Y) == f(1 2)} catch E then {Show E} end", &["a", "false"]),
    ];
    for (first, rest, outcomes) in cases {
        let program = format!("declare X Y {first} {rest}");
        assert_proves(&program, outcomes).follow(&program);
    }
}

#[test]
fn what_keeps_it_from_being_a_proof_is_named() {
    let shows = "for I in 1..4 do thread {Show I} end end";
    let cases: &[(&[&str], &str, i32, &str)] = &[
        (&["--runs", "5"], shows, 1, "The bound --runs 5 stopped the search."),
        (&["--runs", "1"], shows, 4, "The bound --runs 1 stopped the search."),
        (&["--max-steps", "900"], "proc {Spin} {Spin} end {Spin}", 4, "The bound --max-steps 900 stopped"),
        (
            &["--max-memory", "4M"],
            "for _ in 1..99 do _ = {MakeTuple t 9000} end",
            4,
            "The bound --max-memory",
        ),
        (&[], "{Show {OS.rand} mod 2}", 4, "random numbers"),
        (&[], "{Show {Time.time} > 0}", 4, "calls `Time.time`"),
        (&[], "{Show {Property.get 'time.total'} > 0}", 4, "calls `Property.get`"),
        (&[], "{Show {Pickle.unpack {Pickle.pack a}}}", 4, "uses `Pickle.pack`"),
        (&[], "{Show {Space.ask {Space.new proc {$ X} X = 1 end}}}", 4, "uses `Space.new`"),
        (&[], "declare X Y thread X#Y = 1#2 end {Show X#Y}", 1, "half done"),
    ];
    for (options, program, status, reason) in cases {
        let report = explored(options, program);
        let says_so = report.text.contains("This is no proof:") && report.text.contains(reason);
        assert!(says_so && !report.is_proof && report.status == *status, "{program}\n{}", report.text);
    }
    assert_eq!(ozflow(&["explore", "--exhaustive"], "{Show Unknown}").status, 2);
    assert_eq!(ozflow(&["run", "--schedule", "9:1,3:2"], "skip").status, 2);
    assert_eq!(ozflow(&["run", "--schedule", "1:99,2:0"], "thread skip end {Show a}").stdout, "a\n");
}

#[test]
fn a_schedule_leads_through_an_imported_functor() {
    let folder = tempfile::tempdir().unwrap();
    let part = "functor export Add define proc {Add C} try raise x end catch _ then C := @C + 1 end end end";
    std::fs::write(folder.path().join("Part.oz"), part).unwrap();
    let program = format!(
        "functor import System Part at '{}' define C = {{NewCell 0}} Add = Part.add {{Wait Add}}
         A = thread {{Add C}} unit end {{Add C}} {{Wait A}} {{System.show @C}} end",
        folder.path().join("Part.oz").display()
    );
    assert_proves(&program, &["1", "2"]).follow(&program);
}

#[cfg(unix)]
#[test]
fn the_commands_that_it_prints_run_in_a_shell() {
    let (folder, name) = (tempfile::tempdir().unwrap(), "it's $mine.oz");
    let program =
        "thread raise oops end end thread {Show a} end {System.showInfo {Application.getArgs plain}.1}";
    std::fs::write(folder.path().join(name), program).unwrap();
    let words = ["explore", "--exhaustive", "--keep-going", name, "--", "b c"];
    let report = crate::support::ozflow_in(folder.path(), &words, b"").stdout;
    let replay = |line: &str| {
        let script = line.strip_prefix("  replay: ozflow")?;
        let mut shell = std::process::Command::new("sh");
        shell.current_dir(&folder).args(["-c", &format!("\"$0\"{script}"), env!("CARGO_BIN_EXE_ozflow")]);
        Some(crate::support::finish(&mut shell, b"").stdout)
    };
    let outputs: BTreeSet<String> = report.lines().filter_map(replay).collect();
    assert_eq!(outputs, ["a\nb c\n".into(), "b c\na\n".into()].into(), "{report}");
}

#[test]
fn a_trace_with_a_seed_has_the_outcome_that_explore_gave_for_it() {
    let programs = [
        std::fs::read_to_string(project().join("examples/race.oz")).unwrap(),
        "declare A = {NewLock} B = {NewLock} X = thread lock A then lock B then 1 end end end
         lock B then lock A then skip end end {Show X+0}"
            .into(),
        "declare X thread X = 1 end thread X = 2 end {Wait X} {Show X}".into(),
    ];
    for program in programs {
        let report = Report::of(&["--runs", "60"], &program);
        assert!(report.outcomes.len() > 1, "{}", report.text);
        report.follow(&program);
    }
    // These have too many outcomes to try them all.
    for program in ["for T in 1..3 do thread for I in 1..3 do {Show T#I} end end end", "{Show {OS.rand}}"] {
        Report::of(&["--runs", "2"], program).follow(program);
    }
}
