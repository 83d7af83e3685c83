//! `ozflow explore`: runs a program under many schedules, and groups the runs by what came out.

mod exhaustive;
mod outcome;
mod sampling;
mod seed;

use std::process::ExitCode;

use clap::{Args, value_parser};
use ozflow::Error;
pub use seed::like_seed;

use super::arguments::Program;
use super::terminal;

/// Enough for any program that is small enough to think about, and about a second of an endless one.
const MAX_STEPS: u64 = 1_000_000;

#[derive(Args)]
pub struct Explore {
    /// Find all the outcomes, by trying one order of each set of independent steps
    #[arg(long)]
    exhaustive: bool,
    /// How many schedules to try [default: 200, and at most 100000 with --exhaustive]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    runs: Option<u64>,
    /// Give up on a run after about this many steps
    #[arg(long, value_name = "N", default_value_t = MAX_STEPS)]
    max_steps: u64,
    #[command(flatten)]
    program: Program,
}

pub fn explore(options: Explore) -> Result<ExitCode, Error> {
    let source = terminal::read_program(&options.program.file)?;
    if options.exhaustive {
        exhaustive::explore(&options, &source)
    } else {
        sampling::explore(options, &source)
    }
}
