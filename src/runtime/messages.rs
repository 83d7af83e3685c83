//! Writes diagnostics to a program's standard error.

use crate::diagnostic::{Diagnostic, Severity, Sources, frames};
use crate::library::Services;
use crate::report;
use crate::store::Value;
use crate::sync::plain::Arc;

/// Who reads the messages.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Style {
    #[default]
    Own,
    /// A tool that expects Mozart's frames, and takes anything on standard error for a failure.
    Framed,
    /// An editor of Mozart's, which gets the frames and an alert before an error.
    Editor,
}

#[derive(Clone)]
pub struct Messages {
    services: Arc<Services>,
    style: Style,
    colour: bool,
}

impl Messages {
    pub(super) fn new(services: Arc<Services>, style: Style, colour: bool) -> Self {
        Self { services, style, colour }
    }

    /// The texts that the diagnostics point into.
    pub fn sources(&self) -> &Arc<Sources> {
        &self.services.sources
    }

    /// The text that [`report`](Self::report) would write.
    pub fn render(&self, diagnostics: &[Diagnostic]) -> String {
        match self.style {
            Style::Own => report::render(diagnostics, self.sources(), self.colour),
            style => frames::blocks(diagnostics, self.sources(), style == Style::Editor),
        }
    }

    /// Adds what Mozart says about an exception, where its readers look for that.
    pub(super) fn in_style(&self, uncaught: Diagnostic, exception: Value) -> Diagnostic {
        match report::unloaded_module(exception).filter(|_| self.style != Style::Own) {
            Some(url) => uncaught.in_loading(&url),
            None => uncaught,
        }
    }

    pub fn report(&self, diagnostics: &[Diagnostic]) {
        let is_wanted = |it: &Diagnostic| self.style != Style::Framed || it.severity != Severity::Note;
        if diagnostics.iter().any(is_wanted) {
            self.services.report(&self.render(diagnostics));
        }
    }
}
