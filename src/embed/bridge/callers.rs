//! The OS threads that run host functions, so that a slow one holds up no worker and no collection.
//!
//! A running call has a hold. While it waits for its own runtime it *lends* that hold, so that a deadlock
//! in what it waits for is found, and it does not count against the limit on threads, so that calls that
//! it causes can run.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::thread::{self, JoinHandle};
use std::time::Duration;
use std::{io, mem};

use crate::scheduler::{Hold, Scheduler};
use crate::sync::plain::{Arc, Condvar, Mutex, mpsc};

/// Further calls wait for their turn.
const MAX_RUNNING: usize = 256;
const KEEP_ALIVE: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Callers {
    state: Mutex<State>,
    work: Condvar,
}

#[derive(Default)]
struct State {
    queue: VecDeque<(Box<dyn FnOnce() + Send>, Current)>,
    /// Each with whether it is in a call.
    threads: Vec<(JoinHandle<()>, bool)>,
    /// The threads that are in a call, and have not lent their hold.
    running: usize,
    /// The threads that are in no call.
    free: usize,
    is_closed: bool,
}

/// The call that an OS thread is in.
struct Current {
    /// The address of its `Callers`.
    owner: usize,
    hold: Option<Hold>,
    /// A seeded run's worker stands still until this is dropped.
    gate: Option<mpsc::Sender<()>>,
}

thread_local! {
    static CURRENT: RefCell<Option<Current>> = const { RefCell::new(None) };
}

impl Callers {
    /// Runs `call` on a thread of the pool. In a seeded run it returns only when the call has ended, or has
    /// turned to the runtime itself, so that the schedule can be repeated.
    pub fn start(
        self: &Arc<Self>,
        scheduler: &Arc<Scheduler>,
        call: impl FnOnce() + Send + 'static,
    ) -> io::Result<()> {
        let (gate, opened) = scheduler.options.seed.map(|_| mpsc::channel()).unzip();
        let current = Current { owner: Arc::as_ptr(self).addr(), hold: Some(scheduler.hold()), gate };
        let mut state = self.state.lock();
        state.queue.push_back((Box::new(call), current));
        if let Err(error) = self.staff(&mut state)
            && state.running + state.free == 0
        {
            let _unstarted = state.queue.pop_back();
            drop(state);
            return Err(error);
        }
        drop(state);
        opened.map(|opened: mpsc::Receiver<()>| opened.recv());
        Ok(())
    }

    /// Sees to it that a thread comes for the queue.
    fn staff(self: &Arc<Self>, state: &mut State) -> io::Result<()> {
        self.work.notify_one();
        if state.queue.len() > state.free && state.running + state.free < MAX_RUNNING && !state.is_closed {
            let callers = self.clone();
            let thread = thread::Builder::new().name("ozflow host function".into());
            state.threads.push((thread.spawn(move || callers.serve())?, false));
            state.free += 1;
        }
        Ok(())
    }

    fn serve(&self) {
        let mut state = self.state.lock();
        let id = thread::current().id();
        let mark = |state: &mut State, is_in_call: bool| {
            let own = state.threads.iter_mut().find(|(thread, _)| thread.thread().id() == id);
            own.into_iter().for_each(|own| own.1 = is_in_call);
        };
        while !state.is_closed {
            let Some((call, current)) = state.queue.pop_front() else {
                if self.work.wait_for(&mut state, KEEP_ALIVE).timed_out() && state.queue.is_empty() {
                    break;
                }
                continue;
            };
            (state.free, state.running) = (state.free - 1, state.running + 1);
            mark(&mut state, true);
            drop(state);
            CURRENT.set(Some(current));
            call();
            state = self.state.lock();
            (state.free, state.running) = (state.free + 1, state.running - 1);
            mark(&mut state, false);
            // Only now, so that a runtime that is quiescent has no thread in a call.
            CURRENT.set(None);
        }
        state.free -= 1;
        state.threads.retain(|(thread, _)| thread.thread().id() != id);
    }

    pub fn are_busy(&self) -> bool {
        let state = self.state.lock();
        state.running > 0 || !state.queue.is_empty()
    }

    fn with_current<T>(&self, action: impl FnOnce(&mut Current) -> T) -> Option<T> {
        let is_own = |current: &&mut Current| current.owner == std::ptr::from_ref(self).addr();
        CURRENT.try_with(|current| current.borrow_mut().as_mut().filter(is_own).map(action)).ok()?
    }

    /// Whether this OS thread is in one of these calls. If so, its worker no longer stands still for it.
    pub fn calls_back(&self) -> bool {
        self.with_current(|current| current.gate = None).is_some()
    }

    /// If this OS thread is in one of these calls, lends its hold until the result is dropped.
    pub fn lend_hold(self: &Arc<Self>, scheduler: &Arc<Scheduler>) -> Option<Loan> {
        let _hold = self.with_current(|current| current.hold.take())??;
        let mut state = self.state.lock();
        state.running -= 1;
        // Without another thread, the queue waits for one that there is.
        self.staff(&mut state).ok();
        Some(Loan { callers: self.clone(), scheduler: scheduler.clone() })
    }

    /// Ends the threads. One that is in a call ends when that returns, and nobody waits for it.
    pub fn close(&self) {
        let mut state = self.state.lock();
        state.is_closed = true;
        let (threads, _unstarted) = (mem::take(&mut state.threads), mem::take(&mut state.queue));
        drop(state);
        self.work.notify_all();
        threads.into_iter().filter(|(_, is_in_call)| !is_in_call).for_each(|(thread, _)| _ = thread.join());
    }
}

pub struct Loan {
    callers: Arc<Callers>,
    scheduler: Arc<Scheduler>,
}

impl Drop for Loan {
    fn drop(&mut self) {
        self.callers.with_current(|current| current.hold = Some(self.scheduler.hold()));
        self.callers.state.lock().running += 1;
    }
}
