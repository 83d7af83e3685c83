//! The ways in which a program can end badly, each with its report.

use std::fmt;

use super::Value;
use crate::diagnostic::{Diagnostic, Phase, Sources, frames};
use crate::report::render;
use crate::runtime::{Cause, Fault};
use crate::sync::plain::Arc;

/// Why a program did not run to a good end. It displays as the report that the command line prints.
///
/// ```
/// let error = ozflow::Runtime::builder().build()?.run("{Show Nothing}").unwrap_err();
/// assert!(error.to_string().contains("Nothing"));
/// # Ok::<(), ozflow::Error>(())
/// ```
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) sources: Arc<Sources>,
    exception: Option<Value>,
    is_lack_of_threads: bool,
}

/// What kind of [`Error`] it is.
///
/// ```
/// let error = ozflow::Runtime::builder().build()?.run("{Application.exit 7}").unwrap_err();
/// assert_eq!(error.kind(), ozflow::ErrorKind::Exit(7));
/// # Ok::<(), ozflow::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source has mistakes, or uses what is not supported.
    Refused,
    /// A thread raised an exception that nothing caught.
    Uncaught,
    /// A unit's thread is suspended, or the host waits, and nothing can end that.
    Deadlock,
    /// The program called `Application.exit` with this status, which is not 0.
    Exit(i32),
    /// The program needs more memory than it may have.
    MemoryLimit,
    /// The program took more steps than it may.
    StepLimit,
    /// The program took more time than it may.
    Timeout,
    /// The program was stopped through an [`Interrupter`](super::Interrupter), or the entry was
    /// [stopped](super::Entry::stop).
    Interrupted,
    /// The runtime had stopped before it was asked.
    Stopped,
    /// A file could not be read, the output could not be written, or an OS thread could not be started.
    Io,
    /// A value is not of the type that was asked for, or belongs to another runtime.
    Conversion,
    /// A bug in ozflow.
    Internal,
}

impl Error {
    /// The fault's diagnostics point into `sources`.
    pub(super) fn of(Fault { cause, diagnostics }: Fault, sources: Arc<Sources>) -> Self {
        let kind = match cause {
            Cause::Refused => ErrorKind::Refused,
            Cause::Uncaught => ErrorKind::Uncaught,
            Cause::Deadlock => ErrorKind::Deadlock,
            Cause::Exit(status) => ErrorKind::Exit(status),
            Cause::MemoryLimit => ErrorKind::MemoryLimit,
            Cause::StepLimit => ErrorKind::StepLimit,
            Cause::Timeout => ErrorKind::Timeout,
            Cause::Interrupted => ErrorKind::Interrupted,
            Cause::Stopped => ErrorKind::Stopped,
            Cause::Io | Cause::NoThread => ErrorKind::Io,
            Cause::Bug => ErrorKind::Internal,
        };
        Self { kind, diagnostics, sources, exception: None, is_lack_of_threads: cause == Cause::NoThread }
    }

    /// An error that points at no source.
    pub(super) fn plain(kind: ErrorKind, message: impl Into<String>) -> Self {
        let (diagnostics, sources) = (vec![Diagnostic::error(message)], Arc::default());
        Self { kind, diagnostics, sources, exception: None, is_lack_of_threads: false }
    }

    pub(super) fn stopped() -> Self {
        Self::of(Fault::stopped(), Arc::default())
    }

    pub(super) fn with_exception(self, exception: Option<Value>) -> Self {
        Self { exception, ..self }
    }

    pub(super) fn io(what: &str, cause: &std::io::Error) -> Self {
        Self::of(Fault::io(what, cause), Arc::default())
    }

    pub(super) fn no_compiler(cause: std::io::Error) -> Self {
        Self::of(Fault::no_compiler(cause), Arc::default())
    }

    /// What kind of error it is.
    ///
    /// ```
    /// let error = ozflow::Runtime::builder().build()?.run("local in").unwrap_err();
    /// assert_eq!(error.kind(), ozflow::ErrorKind::Refused);
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Whether the system would not start the workers or the compiler. For the front ends, and no promise.
    #[doc(hidden)]
    pub fn is_lack_of_threads(&self) -> bool {
        self.is_lack_of_threads
    }

    /// The names that are not declared, if nothing else is wrong with the text. For the front ends, and no promise.
    #[doc(hidden)]
    pub fn unknown_names(&self) -> Option<Vec<String>> {
        let name = |error: &Diagnostic| {
            let span = error.span().filter(|_| error.phase == Some(Phase::BindingAnalysis))?;
            Some(self.sources.text(span).trim_start_matches('!').trim().to_owned())
        };
        let names = self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).map(name);
        names.collect::<Option<Vec<_>>>().filter(|names| !names.is_empty())
    }

    /// The line of the first fault. For the front ends, and no promise.
    #[doc(hidden)]
    pub fn line(&self) -> Option<u32> {
        Some(self.sources.line(self.diagnostics.iter().find(|diagnostic| diagnostic.is_error())?.span()?))
    }

    /// What was raised, if the error is an exception that has not been written to standard error instead.
    /// A value of more than 100,000 parts is left out.
    ///
    /// ```
    /// let error = ozflow::Runtime::builder().build()?.run("raise late(3) end").unwrap_err();
    /// assert_eq!(error.exception(), Some(&ozflow::Value::tuple("late", [3])));
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn exception(&self) -> Option<&Value> {
        self.exception.as_ref()
    }

    /// The report with its source lines, coloured with ANSI escapes if asked. It is empty if there is
    /// nothing to add to what the runtime has written to its standard error.
    ///
    /// ```
    /// let error = ozflow::Runtime::builder().build()?.run("raise oops end").unwrap_err();
    /// assert!(error.report(false).contains("raise oops end"));
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn report(&self, colour: bool) -> String {
        render(&self.diagnostics, &self.sources, colour)
    }

    /// The report in Mozart's frames. For the front ends, and no promise.
    #[doc(hidden)]
    pub fn framed(&self) -> String {
        frames::blocks(&self.diagnostics, &self.sources, false)
    }

    /// The error in one line, without places.
    ///
    /// ```
    /// let error = ozflow::Runtime::builder().build()?.run("raise oops end").unwrap_err();
    /// assert_eq!(error.summary(), "uncaught exception: oops");
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn summary(&self) -> String {
        match (self.diagnostics.iter().find(|diagnostic| diagnostic.is_error()), self.kind) {
            (Some(diagnostic), _) => crate::diagnostic::printable(&diagnostic.title).into_owned(),
            (None, ErrorKind::Exit(status)) => format!("the program exited with status {status}"),
            (None, ErrorKind::Refused) => "part of the program was refused".into(),
            (None, _) => "an exception was not caught".into(),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let text = if self.diagnostics.is_empty() { self.summary() } else { self.report(false) };
        formatter.write_str(text.trim_end())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:?}: {self}", self.kind)
    }
}

impl std::error::Error for Error {}
