//! Compiling a program only to hear what is wrong with it.

use std::fmt;

use super::{Builder, Error, Source, error, front};
use crate::diagnostic::{Diagnostic, Sources};
use crate::kernel::Options;
use crate::sync::plain::Arc;

/// The errors and warnings of a program, from [`Builder::check`]. The [`Error`] for a file that could not
/// be read converts into one.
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
}

impl Builder {
    /// Compiles a program without starting a runtime. Of the settings, only [`functional`](Self::functional)
    /// counts.
    ///
    /// ```
    /// let findings = ozflow::Runtime::builder().check("{Show 6 * 7}");
    /// assert_eq!(findings.report(false), "");
    /// ```
    pub fn check(self, source: impl Into<Source>) -> Findings {
        let sources = Arc::new(Sources::new());
        let file = source.into().add_to(&sources);
        let options = Options { functional: self.settings.functional, ..Options::default() };
        // The units are as deep as the source, so they are dropped where they were made.
        let work = || front::translate_here(&sources, &mut front::translator(), file, options).diagnostics;
        match front::on_deep_stack(work) {
            Ok(diagnostics) => Findings { diagnostics, sources },
            Err(error) => Error::io("the compiler could not be started", &error).into(),
        }
    }
}

impl Findings {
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
        error::render(&self.diagnostics, &self.sources, colour)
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
        Self { diagnostics: error.diagnostics, sources: error.sources }
    }
}

impl fmt::Debug for Findings {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Findings").field(&self.diagnostics).finish()
    }
}
