//! The REPL and the live browser: through a pipe, and through a real pseudo-terminal.

#[cfg(unix)]
mod browser;
#[cfg(unix)]
mod editing;
#[cfg(unix)]
mod ending;
mod piped;
#[cfg(unix)]
mod prompt;
#[cfg(unix)]
pub mod terminal;
#[cfg(unix)]
mod trace;
