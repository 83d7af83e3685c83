//! `ozflow kernel`

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use ozflow::{Error, Runtime};

use super::terminal;

#[derive(Args)]
pub struct Kernel {
    /// Accept only the strictly functional subset of Oz
    #[arg(long)]
    functional: bool,
    /// The program, or `-` for standard input
    file: PathBuf,
}

pub fn kernel(options: Kernel) -> Result<ExitCode, Error> {
    let builder = Runtime::builder().functional(options.functional).colour(terminal::wants_colour());
    Ok(terminal::deliver(&builder.kernel(terminal::read_source(&options.file)?)?, ExitCode::SUCCESS))
}
