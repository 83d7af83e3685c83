//! What is wrong with a program that was compiled and not run.

use std::fmt;

use super::Error;
use crate::diagnostic::frames::{self, Verdict};
use crate::diagnostic::{Diagnostic, Sources};
use crate::report;
use crate::sync::plain::Arc;

/// The errors and warnings of a program, from [`Builder::check`](super::Builder::check). The [`Error`] for
/// a file that could not be read converts into one.
///
/// ```
/// use ozflow::{Findings, Runtime, Source};
///
/// let source = Source::open("absent.oz");
/// let findings = source.map_or_else(Findings::from, |source| Runtime::builder().check(source));
/// assert!(findings.is_refused());
/// ```
#[derive(Clone)]
pub struct Findings {
    diagnostics: Vec<Diagnostic>,
    sources: Arc<Sources>,
    is_lack_of_threads: bool,
}

impl Findings {
    pub(super) fn new(diagnostics: Vec<Diagnostic>, sources: Arc<Sources>) -> Self {
        Self { diagnostics, sources, is_lack_of_threads: false }
    }

    /// Whether there is an error among them. Warnings alone let a program run.
    ///
    /// ```
    /// assert!(ozflow::Runtime::builder().check("{Show Nothing}").is_refused());
    /// assert!(!ozflow::Runtime::builder().check("{Show 1 2}").is_refused());
    /// ```
    pub fn is_refused(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The messages with their source lines, coloured with ANSI escapes if asked.
    ///
    /// ```
    /// let findings = ozflow::Runtime::builder().check("{Shwo 1}");
    /// assert!(findings.report(false).contains("Did you mean `Show`?"));
    /// ```
    pub fn report(&self, colour: bool) -> String {
        report::render(&self.diagnostics, &self.sources, colour)
    }

    /// Whether the system would not start the compiler. For the front ends, and no promise.
    #[doc(hidden)]
    pub fn is_lack_of_threads(&self) -> bool {
        self.is_lack_of_threads
    }

    /// The messages in Mozart's frames. For the front ends, and no promise.
    #[doc(hidden)]
    pub fn framed(&self) -> String {
        frames::blocks(&self.diagnostics, &self.sources, false)
    }

    /// The line that closes the [frames](Self::framed). For the front ends, and no promise.
    #[doc(hidden)]
    pub fn verdict(&self) -> Verdict {
        Verdict::on(&self.diagnostics)
    }

    /// The messages as the JSON array that `ozflow check --format json` prints.
    ///
    /// ```
    /// let json = ozflow::Runtime::builder().check("\n{Shwo 1}").to_json();
    /// assert!(json.contains(r#""line":2"#));
    /// ```
    pub fn to_json(&self) -> String {
        let messages = self.diagnostics.iter().map(|diagnostic| diagnostic.to_json(&self.sources));
        messages.collect::<serde_json::Value>().to_string()
    }
}

impl From<Error> for Findings {
    fn from(error: Error) -> Self {
        let is_lack_of_threads = error.is_lack_of_threads();
        Self { diagnostics: error.diagnostics, sources: error.sources, is_lack_of_threads }
    }
}

impl fmt::Debug for Findings {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Findings").field(&self.diagnostics).finish()
    }
}
