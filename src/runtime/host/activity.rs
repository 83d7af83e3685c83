//! The threads that one request of the host has started: the units of an entry, or a call.
//!
//! An exception that ends such a thread does not stop the runtime. It goes to whoever waits for the
//! request, or to standard error once it is clear that nobody will.

use super::Slot;
use crate::runtime::Error;
use crate::runtime::supervisor::Core;
use crate::store::{Mutator, Value};
use crate::sync::plain::{Arc, AtomicBool, AtomicUsize, OnceLock, Ordering, Weak};

/// The atomics are Relaxed: they guard no data, and the last `Arc` to go sees all that was done.
pub(in crate::runtime) struct Activity {
    core: Weak<Core>,
    /// Becomes `unit` when all its threads have ended.
    pub ended: Arc<Slot>,
    threads_left: AtomicUsize,
    error: OnceLock<Error>,
    is_error_known: AtomicBool,
}

impl Activity {
    pub fn new(core: &Core, threads: usize) -> Arc<Self> {
        Arc::new(Self {
            core: core.this.clone(),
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

    pub fn fail(self: &Arc<Self>, core: &Core, error: Error, is_known: bool) {
        match self.error.set(error) {
            Ok(()) => _ = self.is_error_known.fetch_or(is_known, Ordering::Relaxed),
            Err(later) if !is_known => core.report_error(&later),
            Err(_) => {}
        }
        let this = self.clone();
        core.post(move |core, worker| core.retry_operations_of(worker, &this));
    }

    pub fn has_failed(&self) -> bool {
        self.error.get().is_some()
    }

    /// The error, for one who will pass it on to the host.
    pub fn take_note_of_error(&self) -> Option<Error> {
        self.error.get().inspect(|_| self.is_error_known.store(true, Ordering::Relaxed)).cloned()
    }
}

impl Drop for Activity {
    fn drop(&mut self) {
        if let (Some(error), false) = (self.error.get(), *self.is_error_known.get_mut()) {
            self.core.upgrade().into_iter().for_each(|core| core.report_error(error));
        }
    }
}
