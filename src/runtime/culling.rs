//! Ending threads that run away, in a runtime that must go on.
//!
//! While the scheduler is *culling*, each thread that reaches a tick is terminated. That lasts until no
//! thread can run, so it ends those that compute without end, and leaves those that wait or sleep.
//! Those that sleep can be ended next, at the moment when no thread runs, so that none is missed between two naps.

use super::outside::Outside;
use crate::library::{self, Sleepers};
use crate::scheduler::{Handle, Scheduler, Worker};
use crate::sync::plain::{Arc, Mutex};

/// How many major collections may find the heap full before culling is taken to have failed.
const MAX_STRIKES: u32 = 4;

pub struct Culling {
    scheduler: Arc<Scheduler>,
    outside: Outside,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    has_victims: bool,
    wants_sleepers: bool,
    /// The last major collection that found the heap full, and how many have since culling began.
    full_at: u64,
    strikes: u32,
}

impl Culling {
    pub(super) fn new(scheduler: Arc<Scheduler>, outside: Outside) -> Self {
        Self { scheduler, outside, state: Mutex::default() }
    }

    pub fn begin(&self) {
        self.state.lock().has_victims = false;
        self.scheduler.set_culling(true);
    }

    /// Has the threads that wait for a timer ended, when next no thread can run.
    pub fn begin_with_sleepers(&self) {
        let state = &mut *self.state.lock();
        (state.has_victims, state.wants_sleepers) = (false, true);
    }

    /// No thread can run. Says whether that has changed, since there are sleepers to end.
    pub(super) fn cull_sleepers(&self, worker: &mut Worker, sleepers: &Sleepers) -> bool {
        let state = &mut *self.state.lock();
        if !std::mem::take(&mut state.wants_sleepers) {
            return false;
        }
        for thread in sleepers.threads(&worker.heap) {
            state.has_victims = true;
            terminate(worker, thread);
        }
        state.has_victims
    }

    /// No thread can run, or a new entry is about to, which has done no harm.
    pub fn end(&self) {
        self.state.lock().wants_sleepers = false;
        if self.scheduler.is_culling() {
            self.scheduler.set_culling(false);
        }
    }

    /// Whether a thread has been ended since [`begin`](Self::begin).
    pub fn has_victims(&self) -> bool {
        self.state.lock().has_victims
    }

    pub(super) fn cull_running_thread(&self, worker: &mut Worker) {
        if !self.outside.owns(worker.current()) {
            self.state.lock().has_victims = true;
            let thread = worker.this_thread();
            terminate(worker, thread);
        }
    }

    /// For each worker that finds the heap full after a collection. Says whether the runtime goes on. If that
    /// makes culling begin, `announce` gets the memory limit.
    pub(super) fn survive_full_heap(&self, announce: impl FnOnce(usize)) -> bool {
        let (heap, state) = (&self.scheduler.heap, &mut *self.state.lock());
        let (major, is_culling) = (heap.collections().major, self.scheduler.is_culling());
        if std::mem::replace(&mut state.full_at, major) == major {
            // Only a major collection can tell whether it is still full.
            if !is_culling {
                heap.request_major_collection();
            }
            return true;
        }
        state.strikes = if is_culling { state.strikes + 1 } else { 0 };
        if !is_culling {
            self.scheduler.set_culling(true);
            announce(heap.options().limit_bytes);
        }
        state.strikes < MAX_STRIKES
    }
}

/// Makes a thread raise what `Thread.terminate` does.
pub fn terminate(worker: &mut Worker, thread: Handle) {
    let exception = library::termination(&mut worker.heap);
    thread.terminate(&mut worker.heap, exception);
}
