//! The arguments of `ozflow repl`, and the runtime that they ask for.

use std::io;
use std::path::PathBuf;

use clap::{Args, value_parser};
use ozflow::{Builder, Runtime};

use crate::cli::windows::Windows;
use crate::cli::{arguments, terminal};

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
    pub(super) functional: bool,
    /// Show lists of printable characters as "text"
    #[arg(long)]
    strings: bool,
    /// Which Mozart to follow where the two conflict
    #[arg(long, value_enum, default_value_t)]
    dialect: arguments::Dialect,
    /// Stop the running threads when values and threads take this much [default: a third of what there is]
    #[arg(long, value_name = "SIZE", value_parser = arguments::size)]
    max_memory: Option<usize>,
    #[command(flatten)]
    windows: Windows,
    /// A file to load before the first entry
    pub(super) file: Option<PathBuf>,
}

impl Repl {
    pub(super) fn builder(&self) -> Builder {
        // The entries have standard input to themselves.
        let mut builder = Runtime::builder().interactive(true).functional(self.functional).stdin(io::empty());
        if let Some(workers) = self.workers {
            builder = builder.workers(workers.into());
        }
        if let Some(bytes) = self.max_memory {
            builder = builder.max_memory(bytes);
        }
        builder = self.windows.connect(builder.dialect(self.dialect.into()), false);
        builder = builder.strings(self.strings).columns(terminal::columns());
        builder.stack_note(terminal::stack_note(None)).colour(terminal::wants_colour())
    }
}
