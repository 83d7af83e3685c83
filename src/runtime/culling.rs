//! Ending threads that run away, in a runtime that must go on.
//!
//! While the scheduler is *culling*, each thread that reaches a tick is terminated. That lasts until no
//! thread can run, so it ends those that compute without end, and leaves those that wait or sleep.

use std::time::Duration;

use super::Runtime;
use super::host::{Patience, Setback, terminate};
use super::supervisor::Core;
use crate::diagnostic::Diagnostic;
use crate::scheduler::{Identity, Worker};

/// How long threads get to end. One that catches every exception never does.
const PATIENCE: Duration = Duration::from_secs(2);
/// How many major collections may find the heap full before culling is taken to have failed.
const MAX_STRIKES: u32 = 4;

#[derive(Default)]
pub(super) struct Culling {
    has_victims: bool,
    /// The last major collection that found the heap full, and how many have since culling began.
    full_at: u64,
    strikes: u32,
}

impl Runtime {
    /// Ends the threads that are computing, as `Thread.terminate` would, and says whether there were any.
    /// Threads that wait or sleep are left alone.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.feed("proc {Spin} {Spin} end  thread {Spin} end")?.wait()?;
    /// assert!(runtime.stop_busy_threads());
    /// runtime.finish()?;
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn stop_busy_threads(&self) -> bool {
        let cull = |core: &Core, _: &mut crate::library::Call| -> Result<(), Setback> {
            core.culling.lock().has_victims = false;
            core.scheduler.set_culling(true);
            Err(Setback::Rest)
        };
        self.core.perform(Patience::Idle, None, cull).wait_for(Some(PATIENCE));
        self.core.scheduler.set_culling(false);
        self.core.culling.lock().has_victims
    }
}

impl Core {
    /// No thread can run, or a new entry is about to, which has done no harm.
    pub(super) fn end_culling(&self) {
        if self.scheduler.is_culling() {
            self.scheduler.set_culling(false);
        }
    }

    pub(super) fn cull_running_thread(&self, worker: &mut Worker) {
        if Identity::of(worker.current()).origin() != self.host.origin {
            self.culling.lock().has_victims = true;
            let thread = worker.this_thread();
            terminate(worker, thread);
        }
    }

    /// For each worker that finds the heap full after a collection. Says whether the runtime goes on.
    pub(super) fn survive_full_heap(&self) -> bool {
        let (heap, culling) = (&self.scheduler.heap, &mut *self.culling.lock());
        let (major, is_culling) = (heap.collections().major, self.scheduler.is_culling());
        if std::mem::replace(&mut culling.full_at, major) == major {
            // Only a major collection can tell whether it is still full.
            if !is_culling {
                heap.request_major_collection();
            }
            return true;
        }
        culling.strikes = if is_culling { culling.strikes + 1 } else { 0 };
        if !is_culling {
            self.scheduler.set_culling(true);
            self.progress.lock().has_failed = true;
            let title = format!(
                "out of memory: over {} MB are in use, so the busy threads are stopped",
                heap.options().limit_bytes >> 20
            );
            let hint =
                "Look for a recursion that never ends.\nIf a name holds a huge value, declare it anew.";
            self.report(&[Diagnostic::error(title).hint(hint)]);
        }
        culling.strikes < MAX_STRIKES
    }
}
