//! `ozflow trace --seed`: finds a schedule of the abstract machine that has the outcome of a seed.
//!
//! A seed names a schedule of the fast engine, whose steps are not the machine's. So the seed is run for its outcome,
//! and two searches take turns to find that again. An exploration is sure to, if the program is small. For larger
//! ones, random runs branch off the run whose output has come closest so far.

use std::process::ExitCode;

use ozflow::{Builder, Error, ErrorKind, Exploration, Explored, Schedule, Source};

use super::MAX_STEPS;
use super::outcome::{Listener, Outcome, SharedInput};
use crate::cli::terminal;

/// The search gives up after this many runs, or so many steps in all: some ten seconds.
const MAX_ROUNDS: u64 = 10_000;
const MAX_STEPS_IN_ALL: u64 = 20 * MAX_STEPS;
/// With a deadlock that is only worded differently, it looks so much further for one that is not.
const ROUNDS_FOR_WORDING: u64 = 100;
/// A run of so many steps is taken for endless if the seed's was. Nobody reads a trace that far.
const ENDLESS_STEPS: u64 = 20_000;

struct Search<'a> {
    program: &'a dyn Fn() -> Builder,
    source: &'a Source,
    input: SharedInput,
    seed: u64,
    keeps_going: bool,
}

#[derive(Default)]
struct Closest {
    likeness: usize,
    schedule: Schedule,
    steps: u64,
}

/// A builder whose run has the outcome of this seed. If there is none, it says why and gives the status.
pub fn like_seed(
    program: &dyn Fn() -> Builder,
    source: &Source,
    seed: u64,
    keeps_going: bool,
) -> Result<Builder, ExitCode> {
    let search = Search { program, source, input: SharedInput::default(), seed, keeps_going };
    let goal = search.goal().map_err(|error| terminal::fail(&error))?;
    match search.find(&goal).map_err(|error| terminal::fail(&error))? {
        Some(schedule) => Ok(program().seed(seed).schedule(schedule).stdin(search.input)),
        None => {
            terminal::say(&format!(
                "error: no schedule of the abstract machine was found with the outcome of seed {seed}:\n{}\
                 `ozflow run --seed {seed}` replays it. To trace it, try a smaller program.\n",
                goal.describe(0)
            ));
            Err(terminal::status_of(ErrorKind::StepLimit).into())
        }
    }
}

impl Search<'_> {
    fn builder(&self, max_steps: u64) -> (Builder, Listener) {
        Listener::connect((self.program)().seed(self.seed).max_steps(max_steps), &self.input)
    }

    fn goal(&self) -> Result<Outcome, Error> {
        let (builder, listener) = self.builder(MAX_STEPS);
        listener.outcome(builder.build()?.run(self.source.clone()), self.keeps_going)
    }

    fn find(&self, goal: &Outcome) -> Result<Option<Schedule>, Error> {
        let is_cut_short = |outcome: &Outcome| outcome.error == Some(ErrorKind::StepLimit);
        let max_steps = if is_cut_short(goal) { ENDLESS_STEPS } else { MAX_STEPS };
        let (mut exploration, mut closest) = (Some(Exploration::default()), Closest::default());
        let (mut steps_in_all, mut last_round) = (0, MAX_ROUNDS);
        for round in 0.. {
            let (builder, listener) = self.builder(max_steps);
            let source = self.source.clone();
            let run = match exploration.as_mut().filter(|search| round % 2 == 0 && !search.is_over()) {
                Some(search) => builder.explore(search, source),
                None => Some(builder.wander(
                    closest.schedule.clone(),
                    spread(round, closest.steps),
                    round,
                    source,
                )),
            };
            if let Some(Explored { result, schedule, steps }) = run {
                let outcome = listener.outcome(result, self.keeps_going)?;
                if outcome == *goal {
                    return Ok(Some(schedule));
                }
                exploration.take_if(|_| is_cut_short(&outcome));
                steps_in_all += steps;
                let likeness = likeness(&outcome, goal);
                if likeness == usize::MAX {
                    last_round = last_round.min(round + ROUNDS_FOR_WORDING);
                }
                if likeness >= closest.likeness && closest.likeness < usize::MAX {
                    closest = Closest { likeness, schedule, steps };
                }
            }
            if round >= last_round || steps_in_all > MAX_STEPS_IN_ALL {
                break;
            }
        }
        Ok((closest.likeness == usize::MAX).then_some(closest.schedule))
    }
}

/// The numbers below `count`, spread evenly over the rounds by the golden ratio.
fn spread(round: u64, count: u64) -> u64 {
    ((u128::from(round.wrapping_mul(0x9e37_79b9_7f4a_7c15)) * u128::from(count)) >> 64) as u64
}

/// How far the outputs agree from their starts, or from their ends, where a list that grew at its front starts. It is
/// the most there is for two deadlocks with one output, since the engines may name different variables in them.
fn likeness(outcome: &Outcome, goal: &Outcome) -> usize {
    if outcome.output == goal.output && [outcome.error, goal.error] == [Some(ErrorKind::Deadlock); 2] {
        return usize::MAX;
    }
    let (own, other) = (outcome.output.bytes(), goal.output.bytes());
    let from_start = own.clone().zip(other.clone()).take_while(|(a, b)| a == b).count();
    from_start.max(own.rev().zip(other.rev()).take_while(|(a, b)| a == b).count())
}
