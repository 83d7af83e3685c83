//! How the code that drives a program appears among the program's own places and threads.

use crate::diagnostic::{SourceKind, Sources, Span};
use crate::scheduler::{Identity, Scheduler};
use crate::store::Value;

#[derive(Clone, Copy)]
pub struct Outside {
    /// Stands for the host's code. Reports take it for a place in the library.
    pub span: Span,
    origin: u32,
}

impl Outside {
    pub(super) fn new(scheduler: &Scheduler, sources: &Sources) -> Self {
        let span = Span::new(sources.add("<host>", None, "", SourceKind::Library), 0..0);
        Self { span, origin: scheduler.add_origin(span) }
    }

    /// For a thread that waits on the host's behalf. It is none of the program's: no report lists it, and it
    /// is never culled.
    pub fn identity(self) -> Identity {
        Identity::new(self.origin)
    }

    pub(super) fn owns(self, thread: Value) -> bool {
        Identity::of(thread).origin() == self.origin
    }
}
