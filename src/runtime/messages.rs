//! Writes diagnostics to a program's standard error.

use crate::diagnostic::{Diagnostic, Sources};
use crate::library::Services;
use crate::report;
use crate::sync::plain::Arc;

#[derive(Clone)]
pub struct Messages {
    services: Arc<Services>,
    colour: bool,
}

impl Messages {
    pub(super) fn new(services: Arc<Services>, colour: bool) -> Self {
        Self { services, colour }
    }

    /// The texts that the diagnostics point into.
    pub fn sources(&self) -> &Arc<Sources> {
        &self.services.sources
    }

    /// The text that [`report`](Self::report) would write.
    pub fn render(&self, diagnostics: &[Diagnostic]) -> String {
        report::render(diagnostics, self.sources(), self.colour)
    }

    pub fn report(&self, diagnostics: &[Diagnostic]) {
        if !diagnostics.is_empty() {
            self.services.report(&self.render(diagnostics));
        }
    }
}
