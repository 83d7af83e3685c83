//! Why a program did not start, or did not end well.

use std::io;

use crate::diagnostic::Diagnostic;

#[derive(Clone)]
pub struct Fault {
    pub cause: Cause,
    /// Empty if all there is to say has been written to standard error.
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    Refused,
    Uncaught,
    Deadlock,
    Exit(i32),
    MemoryLimit,
    StepLimit,
    Timeout,
    Interrupted,
    /// The program was over before it was asked.
    Stopped,
    Io,
    /// The system would not start an OS thread.
    NoThread,
    Bug,
}

impl Fault {
    pub fn new(cause: Cause, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Self {
        Self { cause, diagnostics: diagnostics.into_iter().collect() }
    }

    pub fn stopped() -> Self {
        Self::new(Cause::Stopped, [Diagnostic::error("the runtime has stopped")])
    }

    pub fn io(what: &str, cause: &io::Error) -> Self {
        Self::new(Cause::Io, [Diagnostic::error(format!("{what}: {cause}"))])
    }

    /// For the error of [`on_deep_stack`](crate::capacity::on_deep_stack).
    pub fn no_compiler(cause: io::Error) -> Self {
        Self::no_thread("the compiler", &cause)
    }

    pub fn no_thread(what: &str, cause: &io::Error) -> Self {
        Self { cause: Cause::NoThread, ..Self::io(&format!("{what} could not be started"), cause) }
    }
}
