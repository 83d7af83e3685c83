//! Generated programs must give the same output and ending on the machine, in the interpreter and in native code.
//!
//! `OZFLOW_PROGRAMS` says how many to run, and `OZFLOW_FIRST_SEED` where to start.

mod expression;
mod generator;
mod loops;
mod pattern;
mod statement;

use std::collections::BTreeMap;
use std::io;
use std::time::Duration;

use ozflow::{Builder, Engine, ErrorKind, Runtime};
use rayon::prelude::*;

use crate::support::Output;
pub use generator::program;

/// Untyped calls and cyclic lists let a few programs run or grow for ever. They are left out.
const MAX_MACHINE_STEPS: u64 = 50_000;
const MAX_MACHINE_BYTES: usize = 4 << 20;
const MAX_REPORTED: usize = 5;

#[derive(Debug, PartialEq)]
struct Outcome {
    ending: Option<ErrorKind>,
    output: String,
}

fn builder() -> Builder {
    Runtime::builder().workers(1).max_memory(256 << 20).timeout(Duration::from_secs(60)).stderr(io::sink())
}

fn run(builder: Builder, program: &str) -> Outcome {
    let output = Output::default();
    let result = builder.stdout(output.clone()).build().unwrap().run(program);
    let output = output.text();
    Outcome { ending: result.err().map(|error| error.kind()), output }
}

/// The text without what lies between each `start` and the next `end`.
fn without(text: &str, start: &str, end: &[char]) -> String {
    let mut parts = text.split(start);
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| text + start + part.trim_start_matches(|next| !end.contains(&next)))
}

/// The kernel form has its own line numbers, and names every procedure after its variable.
fn without_places(outcome: &Outcome) -> Outcome {
    let text = outcome.output.replace("noElse '' ", "noElse '<text>' ");
    let output = without(&without(&text, "'<text>' ", &[' ', ')']), "<P/", &['>']);
    Outcome { ending: outcome.ending, output }
}

fn compare(who: &str, found: &Outcome, wanted: &Outcome) -> Result<(), String> {
    let lines = |outcome: &Outcome| -> Vec<String> {
        outcome
            .output
            .lines()
            .map(String::from)
            .chain([format!("(ends with {:?})", outcome.ending)])
            .collect()
    };
    match lines(found).into_iter().zip(lines(wanted)).find(|(found, wanted)| found != wanted) {
        Some((found, wanted)) => Err(format!("{who} gives\n  {found}\nwhere the machine gives\n  {wanted}")),
        None => Ok(()),
    }
}

/// What the program did, or how the engines differ on it.
fn check(program: &str, with_kernel_form: bool) -> Result<Outcome, String> {
    let wanted = run(
        builder().engine(Engine::Machine).max_steps(MAX_MACHINE_STEPS).max_memory(MAX_MACHINE_BYTES),
        program,
    );
    match wanted.ending {
        None | Some(ErrorKind::Uncaught | ErrorKind::Deadlock) => {}
        Some(ErrorKind::StepLimit | ErrorKind::MemoryLimit) => return Ok(wanted),
        Some(ErrorKind::Refused) => return Err(builder().kernel(program).unwrap_err().to_string()),
        Some(other) => return Err(format!("the machine ends with {other:?}")),
    }
    let native = |calls| builder().engine(Engine::Native).native_after(calls);
    let contestants = [
        ("the interpreter", builder().engine(Engine::Interpreter)),
        ("four workers with a tiny nursery", builder().engine(Engine::Interpreter).workers(4).nursery(256)),
        ("native code", native(0)),
        (
            "native code made from notes, on four workers with a tiny nursery",
            native(2).workers(4).nursery(256),
        ),
    ];
    contestants.into_iter().try_for_each(|(who, builder)| compare(who, &run(builder, program), &wanted))?;
    if with_kernel_form {
        let kernel = run(builder(), &builder().kernel(program).unwrap());
        compare("the kernel form", &without_places(&kernel), &without_places(&wanted))?;
    }
    Ok(wanted)
}

#[test]
fn all_engines_agree_where_they_once_differed() {
    let programs = [
        "fun {F X} case X of A andthen false then A end end try {F 1 _} catch E then {Show E} end",
        "fun {F K N} f(K:N+1 b:2) end try {F b 1 _} catch E then {Show E} end",
        "proc {P X _} X = 0.0 {Show X} end {P ~0.0 1}",
        "proc {P R} 2 = R end try {P 1} catch E then {Show E} end",
    ];
    programs.iter().for_each(|program| assert_eq!(check(program, true).unwrap().ending, None));
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect("a number"))
}

/// Runs programs on all engines. Gives the share in 100 of each ending, if there were enough programs for that.
fn agree_on(program: fn(u64) -> String, usual_count: u64) -> Option<impl Fn(&str) -> u64> {
    let (first, count) = (setting("OZFLOW_FIRST_SEED", 0), setting("OZFLOW_PROGRAMS", usual_count));
    let (mut endings, mut lines, mut failures) = (BTreeMap::<String, u64>::new(), 0, Vec::new());
    // The kernel form is long, and reading it would take most of the time.
    let summary =
        |seed| check(&program(seed), seed % 4 == 0).map(|found| (found.ending, found.output.lines().count()));
    let results: Vec<_> = (first..first + count).into_par_iter().map(summary).collect();
    for (seed, result) in (first..).zip(results) {
        match result {
            Ok((ending, written)) => {
                *endings.entry(ending.map_or("Ended".into(), |kind| format!("{kind:?}"))).or_default() += 1;
                lines += written;
            }
            Err(difference) => {
                let program = if failures.len() < MAX_REPORTED { program(seed) } else { String::new() };
                eprintln!("seed {seed}: {difference}\n{program}");
                failures.push(seed);
            }
        }
    }
    eprintln!("{count} programs wrote {lines} lines; their endings: {endings:?}");
    assert!(failures.is_empty(), "the engines differ on these seeds: {failures:?}");
    // Agreement is worth little on programs that stop at once.
    assert!(count < usual_count || lines as u64 >= 3 * count);
    (count >= usual_count)
        .then_some(move |ending: &str| endings.get(ending).map_or(0, |programs| programs * 100 / count))
}

#[test]
fn all_engines_agree() {
    if let Some(share) = agree_on(program, 100) {
        assert!(
            share("Ended") >= 30
                && share("Uncaught") >= 2
                && share("Deadlock") >= 2
                && share("StepLimit") <= 5
        );
    }
}

#[test]
fn all_engines_agree_on_loops() {
    assert!(agree_on(loops::program, 60).is_none_or(|share| share("Ended") >= 90));
}
