//! The threads that one request of the host has started: the units of an entry, or a call.
//!
//! An exception that ends such a thread does not stop the runtime. It goes to whoever waits for the
//! request, or to standard error once it is clear that nobody will.

use super::Link;
use crate::diagnostic::Diagnostic;
use crate::embed::Error;
use crate::runtime::{Owner, Slot};
use crate::store::{Mutator, Value};
use crate::sync::plain::{Arc, AtomicBool, AtomicUsize, OnceLock, Ordering};

/// The atomics are Relaxed: they guard no data, and the last `Arc` to go sees all that was done.
pub struct Activity {
    link: Link,
    /// Becomes `unit` when all its threads have ended.
    pub ended: Arc<Slot>,
    threads_left: AtomicUsize,
    error: OnceLock<Error>,
    is_error_known: AtomicBool,
}

impl Activity {
    pub fn new(link: Link, threads: usize) -> Arc<Self> {
        Arc::new(Self {
            link,
            ended: Arc::default(),
            threads_left: AtomicUsize::new(threads),
            error: OnceLock::new(),
            is_error_known: AtomicBool::new(false),
        })
    }

    /// Counts threads that have ended, or will never start.
    pub fn end_threads(&self, heap: &mut Mutator, count: usize) {
        if self.threads_left.fetch_sub(count, Ordering::Relaxed) == count {
            let ended = self.ended.get(heap);
            heap.fulfil(ended, Value::UNIT);
        }
    }

    pub fn fail(self: &Arc<Self>, error: Error, is_known: bool) {
        let Some(host) = self.link.upgrade() else { return };
        match self.error.set(error) {
            Ok(()) => _ = self.is_error_known.fetch_or(is_known, Ordering::Relaxed),
            Err(later) if !is_known => host.report(&later),
            Err(_) => {}
        }
        host.operations.retry(self.clone());
    }

    pub fn has_failed(&self) -> bool {
        self.error.get().is_some()
    }

    /// The error, for one who will pass it on to the host.
    pub fn take_note_of_error(&self) -> Option<Error> {
        self.error.get().inspect(|_| self.is_error_known.store(true, Ordering::Relaxed)).cloned()
    }
}

impl Owner for Activity {
    fn thread_failed(
        self: Arc<Self>,
        heap: &mut Mutator,
        exception: Value,
        diagnostic: Diagnostic,
        is_reported: bool,
    ) {
        if let Some(host) = self.link.upgrade() {
            self.fail(host.uncaught(heap, exception, diagnostic), is_reported);
        }
    }

    fn thread_ended(&self, heap: &mut Mutator) {
        self.end_threads(heap, 1);
    }
}

impl Drop for Activity {
    fn drop(&mut self) {
        if let (Some(error), false) = (self.error.get(), *self.is_error_known.get_mut()) {
            self.link.upgrade().into_iter().for_each(|host| host.report(error));
        }
    }
}
