//! How the host's OS threads reach into a runtime.
//!
//! Only a worker may touch the heap, so all that the host asks for is an [`operation`] that a worker
//! carries out. What the host keeps between operations is a [`Handle`], which is a root, or a copy of a
//! value ([`export`], [`import`]). A [`Variable`], a [`Sender`] and a running host [`function`] also
//! have a hold on the scheduler, which keeps suspension from being deadlock.

mod activity;
mod callers;
mod completion;
mod export;
mod function;
mod handle;
mod import;
mod operation;
mod pending;
mod sender;
mod stream;
mod variable;

pub(super) use activity::Activity;
pub(super) use handle::Slot;
pub use handle::{Handle, Wait};
pub(super) use operation::{Patience, Setback, terminate};
pub use sender::Sender;
pub use stream::Stream;
pub use variable::Variable;

use crate::diagnostic::{SourceKind, Sources, Span};
use crate::scheduler::Scheduler;
use crate::sync::plain::Arc;

/// A runtime's side of all this.
pub(super) struct Host {
    /// The origin of the threads that wait on the host's behalf.
    pub origin: u32,
    /// Stands for the host's code. Reports take it for a place in the library.
    pub span: Span,
    operations: operation::Operations,
    functions: function::Functions,
    callers: Arc<callers::Callers>,
    readers: stream::Readers,
}

impl Host {
    pub fn new(scheduler: &Scheduler, sources: &Sources) -> Self {
        let span = Span::new(sources.add("<host>", None, "", SourceKind::Library), 0..0);
        Self {
            origin: scheduler.add_origin(span),
            span,
            operations: operation::Operations::default(),
            functions: function::Functions::default(),
            callers: Arc::default(),
            readers: stream::Readers::default(),
        }
    }

    /// Before waiting for the workers to end: one of them may be waiting for this very thread.
    pub fn release_worker(&self) {
        self.callers.calls_back();
    }

    /// Once the workers have ended: lets go of the host's functions, and of the threads that ran them.
    pub fn close(&self) {
        self.callers.close();
        self.functions.clear();
    }
}
