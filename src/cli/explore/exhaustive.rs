//! `ozflow explore --exhaustive`: makes the runs of an exploration, and says what they prove.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Write as _;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::{ProgressBar, ProgressStyle};
use ozflow::{Error, ErrorKind, Exploration, Explored, Gap, Schedule, Source, visible};

use super::Explore;
use super::outcome::{self, Listener, Outcome, SharedInput};
use crate::cli::arguments::{Dialect, Program};
use crate::cli::{signals, terminal};

/// A few minutes, for a small program.
const MAX_RUNS: u64 = 100_000;

/// What has stopped a search before its end.
enum Bound {
    Runs,
    /// With the schedule of the run that has reached it.
    Steps(Schedule),
    Memory,
    Interrupt,
}

struct Findings {
    /// In the order in which they were found, each with the simplest schedule that gives it.
    outcomes: Vec<(Outcome, Schedule)>,
    runs: u64,
    bound: Option<Bound>,
}

pub fn explore(options: &Explore, source: &Source) -> Result<ExitCode, Error> {
    let mut exploration = Exploration::default();
    // It draws on standard error, and only if that is a terminal.
    let progress = ProgressBar::no_length();
    if let Ok(style) = ProgressStyle::with_template("exploring: {pos} runs, {msg}") {
        progress.set_style(style);
    }
    let findings = search(&mut exploration, options, source, &progress);
    progress.finish_and_clear();
    let findings = findings?;
    let doubts = doubts(&findings, &exploration, options);
    let status = match findings.outcomes.len() {
        _ if matches!(findings.bound, Some(Bound::Interrupt)) => terminal::INTERRUPTED.into(),
        2.. => ExitCode::FAILURE,
        _ if doubts.is_empty() => ExitCode::SUCCESS,
        _ => terminal::status_of(ErrorKind::StepLimit).into(),
    };
    Ok(terminal::deliver(&describe(&findings, &doubts, exploration.has_timers(), &options.program), status))
}

fn search(
    exploration: &mut Exploration,
    options: &Explore,
    source: &Source,
    progress: &ProgressBar,
) -> Result<Findings, Error> {
    let (input, mut found) = (SharedInput::default(), HashMap::<Outcome, (u64, Schedule)>::new());
    let (mut runs, mut bound) = (0, None);
    // The first Ctrl-C lets the run end, and reports what has been found. Relaxed: the flag guards nothing.
    static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);
    signals::on_ctrl_c(|| {
        if IS_INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(terminal::INTERRUPTED.into());
        }
    });
    while !exploration.is_over() && bound.is_none() {
        let is_interrupted = IS_INTERRUPTED.load(Ordering::Relaxed);
        if is_interrupted || runs == options.runs.unwrap_or(MAX_RUNS) {
            bound = Some(if is_interrupted { Bound::Interrupt } else { Bound::Runs });
            break;
        }
        runs += 1;
        progress.inc(1);
        let (builder, listener) =
            Listener::connect(options.program.builder().max_steps(options.max_steps), &input);
        let Some(Explored { result, schedule, .. }) = builder.explore(exploration, source.clone()) else {
            continue;
        };
        match result {
            Err(error) if error.kind() == ErrorKind::StepLimit => bound = Some(Bound::Steps(schedule)),
            Err(error) if error.kind() == ErrorKind::MemoryLimit => bound = Some(Bound::Memory),
            // These are no outcomes of the program.
            Err(error) if matches!(error.kind(), ErrorKind::Io | ErrorKind::Internal) => return Err(error),
            result => {
                let outcome = listener.outcome(result, options.program.keep_going)?;
                let (_, simplest) = found.entry(outcome).or_insert_with(|| (runs, schedule.clone()));
                if schedule.departures() < simplest.departures() {
                    *simplest = schedule;
                }
                progress.set_message(outcome::count(found.len()));
            }
        }
    }
    let mut outcomes: Vec<_> = found.into_iter().collect();
    outcomes.sort_by_key(|(_, (first_run, _))| *first_run);
    let outcomes = outcomes.into_iter().map(|(outcome, (_, schedule))| (outcome, schedule)).collect();
    Ok(Findings { outcomes, runs, bound })
}

/// The reasons why there may be other outcomes.
fn doubts(findings: &Findings, exploration: &Exploration, options: &Explore) -> Vec<String> {
    let Explore { max_steps, program, .. } = options;
    let bound = findings.bound.iter().map(|bound| match bound {
        Bound::Interrupt => "Ctrl-C stopped the search.".into(),
        Bound::Runs => format!("The bound --runs {} stopped the search.", findings.runs),
        Bound::Steps(schedule) => format!(
            "The bound --max-steps {max_steps} stopped the search, at a run that may never end.\n    replay: {}",
            command(&format!("run --max-steps {max_steps}"), schedule, program)
        ),
        Bound::Memory => "The bound --max-memory stopped the search, in which a run keeps all its garbage.".into(),
    });
    let gaps = exploration.gaps().map(|gap| match gap {
        Gap::Random => "The program draws random numbers, and only one sequence of them was tried.".into(),
        Gap::Measurement(name) => {
            format!("The program calls `{name}`, whose result differs from run to run.")
        }
        Gap::Unknown(name) => format!("The program uses `{name}`, whose effects the search does not follow."),
        Gap::Piecemeal => "A thread may see another's unification or copy of an array half done.".into(),
        Gap::Injections => "A thread was sent a second exception before it had raised the first.".into(),
        Gap::Unrepeatable => "The program did not do the same twice under the same schedule.".to_owned(),
    });
    bound.chain(gaps).collect()
}

fn describe(findings: &Findings, doubts: &[String], has_timers: bool, program: &Program) -> String {
    let Findings { outcomes, runs, .. } = findings;
    let (mut text, shared) = (String::new(), outcome::shared_lines(outcomes));
    for (number, (outcome, schedule)) in (1..).zip(outcomes) {
        _ = write!(text, "outcome {number}:\n{}", outcome.describe(shared));
        _ = writeln!(text, "  replay: {}", command("run", schedule, program));
        _ = writeln!(text, "  trace:  {}\n", command("trace", schedule, program));
    }
    if has_timers && outcomes.len() > 1 {
        text += "A delay promises no order, since another thread may be slower still. So each may end at any time.\n";
    }
    _ = write!(text, "{} in {runs} run{}", outcome::count(outcomes.len()), if *runs == 1 { "" } else { "s" });
    text += if doubts.is_empty() { ": these are all the outcomes.\n" } else { ". This is no proof:\n" };
    doubts.iter().for_each(|doubt| _ = writeln!(text, "  {doubt}"));
    text
}

/// The command line that has the program follow a schedule.
fn command(start: &str, schedule: &Schedule, program: &Program) -> String {
    let flags = [
        (program.keep_going, " --keep-going"),
        (matches!(program.dialect, Dialect::Mozart2), " --dialect mozart2"),
    ];
    let mut line = format!("ozflow {start} --schedule {schedule}");
    line.extend(flags.into_iter().filter_map(|(is_given, flag)| is_given.then_some(flag)));
    let file = program.file.to_string_lossy();
    let separator = (!program.arguments.is_empty()).then_some("--");
    for word in [&*file].into_iter().chain(separator).chain(program.arguments.iter().map(String::as_str)) {
        _ = write!(line, " {}", visible::escaped(&quoted(word)));
    }
    line
}

/// One word for a shell.
fn quoted(word: &str) -> Cow<'_, str> {
    let is_plain = |character: char| character.is_alphanumeric() || "-_./=:,+@".contains(character);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.into(),
        false => format!("'{}'", word.replace('\'', r"'\''")).into(),
    }
}
