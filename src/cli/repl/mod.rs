//! `ozflow repl`, which is also what `ozflow` alone does.
//!
//! A `session` obeys entries and commands. They come from the line `editor` by way of `prompt`, or from
//! `piped` input.

mod editor;
mod piped;
mod prompt;
mod session;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, value_parser};
use ozflow::{Builder, Error, Runtime};

use super::screen::Screen;
use super::{arguments, terminal};
use session::Session;

const EXAMPLES: &str = "\
Examples:
  ozflow                   start with an empty environment; `:help` lists the commands
  ozflow repl notes.oz     load a file first
  echo '6 * 7' | ozflow    read entries from a pipe, and print their values";

#[derive(Args, Clone, Default)]
#[command(after_help = EXAMPLES)]
pub struct Repl {
    /// How many OS threads run Oz threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    workers: Option<u16>,
    /// Accept only the strictly functional subset of Oz
    #[arg(long)]
    functional: bool,
    /// Which Mozart to follow where the two conflict
    #[arg(long, value_enum, default_value_t)]
    dialect: arguments::Dialect,
    /// Stop the running threads when values and threads take this much [default: a third of what there is]
    #[arg(long, value_name = "SIZE", value_parser = arguments::size)]
    max_memory: Option<usize>,
    /// A file to load before the first entry
    file: Option<PathBuf>,
}

impl Repl {
    fn builder(&self) -> Builder {
        // The entries have standard input to themselves.
        let mut builder = Runtime::builder().interactive(true).functional(self.functional).stdin(io::empty());
        if let Some(workers) = self.workers {
            builder = builder.workers(workers.into());
        }
        if let Some(bytes) = self.max_memory {
            builder = builder.max_memory(bytes);
        }
        builder = builder.dialect(self.dialect.into());
        builder.stack_note(terminal::stack_note(None)).colour(terminal::wants_colour())
    }
}

pub fn repl(options: Repl) -> Result<ExitCode, Error> {
    let file = options.file.as_ref().map(ozflow::Source::open).transpose()?;
    let screen = Screen::open().filter(|_| io::stdin().is_terminal());
    match screen.and_then(|screen| Some((screen, prompt::RawMode::enter()?))) {
        Some((screen, _raw_mode)) => {
            prompt::converse(Session::new(options, Some(screen.clone()))?, screen, file)
        }
        None => piped::read_entries(Session::new(options, None)?, file),
    }
}
