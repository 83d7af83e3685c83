//! What `ozc` and `ozengine` have in common: their environment, and how they report and end.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::ValueEnum;
use ozflow::{Builder, Error, ErrorKind, Runtime, frames};

use crate::cli::arguments::Dialect;
use crate::cli::terminal;

pub struct Settings {
    pub dialect: Dialect,
    pub max_memory: Option<usize>,
    /// The folders of `\insert`.
    pub search_path: Option<OsString>,
    /// The rules by which imports are looked for.
    pub search_load: Option<OsString>,
}

impl Settings {
    pub fn from_environment() -> Self {
        let first_of = |names: [&str; 3]| names.into_iter().find_map(std::env::var_os);
        Self {
            dialect: Dialect::Mozart2,
            max_memory: None,
            search_path: first_of(["OZ_SEARCH_PATH", "OZ_PATH", "OZPATH"]),
            search_load: first_of(["OZ_SEARCH_LOAD", "OZ_LOAD", "OZLOAD"]),
        }
    }

    pub fn set_dialect(&mut self, name: &str) -> Result<(), lexopt::Error> {
        self.dialect = Dialect::from_str(name, false).or(Err("the dialects are mozart1 and mozart2"))?;
        Ok(())
    }

    pub fn insert_path(&self) -> Option<Vec<PathBuf>> {
        Some(std::env::split_paths(self.search_path.as_ref()?).collect())
    }

    /// For the editor server, whose imports are those of `ozflow run`.
    pub fn plain_builder(&self) -> Builder {
        self.max_memory.into_iter().fold(Runtime::builder().dialect(self.dialect.into()), Builder::max_memory)
    }

    pub fn builder(&self) -> Builder {
        let rules = self.search_load.as_deref().unwrap_or_default().to_string_lossy();
        self.plain_builder().framed().compiled_imports(&rules)
    }
}

pub fn usage_error(tool: &str, error: &lexopt::Error) -> ExitCode {
    let text = format!("{error}\nHint: `{tool} --help` lists the options.");
    terminal::say(&frames::notice("command line option error", &text));
    ExitCode::FAILURE
}

/// Mozart has one status for all that goes wrong.
pub fn status_of(error: &Error) -> ExitCode {
    match error.kind() {
        kind @ (ErrorKind::Exit(_) | ErrorKind::Interrupted) => terminal::status_of(kind).into(),
        _ => ExitCode::FAILURE,
    }
}

pub fn fail(error: &Error) -> ExitCode {
    terminal::say(&error.framed());
    status_of(error)
}

pub fn print(text: &str) -> ExitCode {
    let Err(error) = terminal::try_print(text) else { return ExitCode::SUCCESS };
    terminal::say(&frames::notice("output error", &format!("cannot write the output: {error}")));
    ExitCode::FAILURE
}
