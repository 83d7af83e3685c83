//! `ozflow repl`, which is also what `ozflow` alone does.
//!
//! A `session` obeys entries and commands. They come from the line `editor` by way of `prompt`, or from
//! `piped` input. The prompt has the `keyboard`, and the session keeps the definitions that are `waiting`.

mod editor;
mod keyboard;
mod options;
mod piped;
mod prompt;
mod session;
mod trace;
mod waiting;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use ozflow::Error;

use super::screen::Screen;
pub use options::Repl;
use session::Session;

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
