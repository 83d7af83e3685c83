//! Runs many seeds in parallel.

use std::collections::HashMap;
use std::fmt::Write as _;
use std::process::ExitCode;

use indicatif::{ProgressBar, ProgressStyle};
use ozflow::capacity::Capacity;
use ozflow::{Error, ErrorKind, Source};
use rayon::prelude::*;

use super::Explore;
use super::outcome::{self, Listener, Outcome, SharedInput};
use crate::cli::{memory, terminal};

const RUNS: u64 = 200;

struct Tally {
    runs: u64,
    first_seed: u64,
}

type Outcomes = HashMap<Outcome, Tally>;

pub fn explore(mut options: Explore, source: &Source) -> Result<ExitCode, Error> {
    let runs = options.runs.unwrap_or(RUNS);
    // It draws on standard error, and only if that is a terminal.
    let progress = ProgressBar::new(runs);
    if let Ok(style) = ProgressStyle::with_template("exploring {bar:30} {pos}/{len}") {
        progress.set_style(style);
    }
    let (input, pool) = (SharedInput::default(), memory::thread_pool());
    // The runs that go on side by side share the default limit.
    let share = Capacity::of_process().budget(1, None).limit_bytes / pool.current_num_threads();
    options.program.max_memory.get_or_insert(share);
    let outcomes = pool.install(|| {
        (0..runs)
            .into_par_iter()
            .map(|seed| {
                let builder = options.program.builder().seed(seed).max_steps(options.max_steps);
                let (builder, listener) = Listener::connect(builder, &input);
                let result = builder.build()?.run(source.clone());
                let outcome = listener.outcome(result, options.program.keep_going)?;
                progress.inc(1);
                Ok(Outcomes::from([(outcome, Tally { runs: 1, first_seed: seed })]))
            })
            .try_reduce(Outcomes::new, |left, right| Ok(merge(left, right)))
    });
    progress.finish_and_clear();
    let mut outcomes: Vec<(Outcome, Tally)> = outcomes?.into_iter().collect();
    outcomes.sort_by_key(|(_, tally)| (std::cmp::Reverse(tally.runs), tally.first_seed));
    let status = if outcomes.len() == 1 { ExitCode::SUCCESS } else { ExitCode::FAILURE };
    Ok(terminal::deliver(&describe(&outcomes, runs, options.max_steps), status))
}

fn merge(mut left: Outcomes, right: Outcomes) -> Outcomes {
    for (outcome, other) in right {
        let tally = left.entry(outcome).or_insert(Tally { runs: 0, first_seed: other.first_seed });
        *tally = Tally { runs: tally.runs + other.runs, first_seed: tally.first_seed.min(other.first_seed) };
    }
    left
}

fn describe(outcomes: &[(Outcome, Tally)], all_runs: u64, max_steps: u64) -> String {
    let (mut text, shared) = (String::new(), outcome::shared_lines(outcomes));
    for (number, (outcome, Tally { runs, first_seed })) in (1..).zip(outcomes) {
        let was_cut_short = outcome.error == Some(ErrorKind::StepLimit);
        let limit = if was_cut_short { format!(" --max-steps {max_steps}") } else { String::new() };
        _ = writeln!(
            text,
            "outcome {number}: {runs} of {all_runs} runs, replay with --seed {first_seed}{limit}"
        );
        _ = writeln!(text, "{}", outcome.describe(shared));
    }
    _ = writeln!(
        text,
        "{} in {all_runs} runs. This samples schedules, and does not prove that there are no others.",
        outcome::count(outcomes.len())
    );
    text
}
