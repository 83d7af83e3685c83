//! A program in the kernel language, as text.

use super::units::as_application;
use super::{Builder, Error, ErrorKind, Source, error, front};
use crate::diagnostic::Sources;
use crate::kernel::{self, Listing, Options, Unit};
use crate::sync::plain::Arc;

impl Builder {
    /// Translates a program into the kernel language, without running it. The text is Oz, and runs with
    /// the same result. Warnings go to [standard error](Self::stderr).
    ///
    /// ```
    /// let kernel = ozflow::Runtime::builder().kernel("fun {Same X} X end")?;
    /// assert!(kernel.contains("Same = proc {$ X R}"));
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn kernel(mut self, source: impl Into<Source>) -> Result<String, Error> {
        let sources = Arc::new(Sources::new());
        let file = source.into().add_to(&sources);
        let options = Options { functional: self.settings.functional, ..Options::default() };
        let translation = front::translate(&sources, &mut front::translator(), file, options);
        if translation.is_refused() {
            return Err(Error::new(ErrorKind::Refused, translation.diagnostics, sources));
        }
        let warnings = error::render(&translation.diagnostics, &sources, self.settings.colour);
        // If this fails, there is nowhere left to complain to.
        self.connections.take_outputs().1.write_all(warnings.as_bytes()).ok();
        front::on_deep_stack(move || Listing::new(&strict_program(translation.units)).text().to_owned())
            .map_err(|error| Error::io("the compiler could not be started", &error))
    }
}

/// The units as the abstract machine runs them. It recurses as deep as source nests.
pub(super) fn strict_program(mut units: Vec<Unit>) -> Vec<Unit> {
    for unit in &mut units {
        if let Some(functor) = unit.value.take() {
            unit.body = as_application(&unit.body, &functor);
        }
    }
    kernel::strict(&units)
}
