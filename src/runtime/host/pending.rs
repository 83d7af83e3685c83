//! The host's end of an operation: waiting for the reply, on an OS thread or in a future.

use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use super::operation::{Key, Patience};
use crate::runtime::supervisor::Core;
use crate::runtime::{Error, ErrorKind};
use crate::scheduler::{Hold, Scheduler};
use crate::sync::plain::{Arc, Condvar, Mutex, Weak};

pub(super) struct Reply<T> {
    state: Mutex<State<T>>,
    given: Condvar,
    /// Set if a host function waits, having lent its hold. It gets one back with the reply, so that the
    /// runtime is not quiescent while the function wakes up.
    lender: Weak<Scheduler>,
}

struct State<T> {
    is_given: bool,
    result: Option<Result<T, Error>>,
    waker: Option<Waker>,
    hold: Option<Hold>,
}

impl<T> Reply<T> {
    pub fn new(lender: Option<&Arc<Scheduler>>) -> Self {
        Self {
            state: Mutex::new(State { is_given: false, result: None, waker: None, hold: None }),
            given: Condvar::new(),
            lender: lender.map_or_else(Weak::new, Arc::downgrade),
        }
    }

    /// Only the first result counts.
    pub fn give(&self, result: Result<T, Error>) {
        let mut state = self.state.lock();
        if std::mem::replace(&mut state.is_given, true) {
            return;
        }
        (state.result, state.hold) = (Some(result), self.lender.upgrade().map(|scheduler| scheduler.hold()));
        let waker = state.waker.take();
        drop(state);
        self.given.notify_one();
        waker.into_iter().for_each(Waker::wake);
    }
}

pub(in crate::runtime) struct Pending<T> {
    core: Weak<Core>,
    key: Key,
    reply: Arc<Reply<T>>,
}

impl<T> Pending<T> {
    pub(super) fn new(core: Weak<Core>, key: Key, reply: Arc<Reply<T>>) -> Self {
        Self { core, key, reply }
    }

    /// For a runtime that is gone.
    pub(super) fn stopped() -> Self {
        let reply = Reply::new(None);
        reply.give(Err(Error::stopped()));
        Self::new(Weak::new(), (Patience::Endless, 0), Arc::new(reply))
    }

    pub fn wait(self) -> Result<T, Error> {
        self.wait_for(None).unwrap_or_else(|| Err(Error::stopped()))
    }

    /// Gives nothing if the time runs out first.
    pub fn wait_for(self, timeout: Option<Duration>) -> Option<Result<T, Error>> {
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let core = self.core.upgrade();
        if core.as_ref().is_some_and(|core| core.is_on_worker()) {
            let message =
                "a worker cannot wait for its own runtime: this was called from a writer or a waker";
            return Some(Err(Error::plain(ErrorKind::Deadlock, message)));
        }
        let lender = core.filter(|_| self.key.0 == Patience::Callback);
        let loan = lender.map(|core| core.host.callers.lend_hold(&core.scheduler));
        let mut state = self.reply.state.lock();
        while !state.is_given {
            match deadline {
                Some(deadline) if self.reply.given.wait_until(&mut state, deadline).timed_out() => break,
                Some(_) => {}
                None => self.reply.given.wait(&mut state),
            }
        }
        let result = state.result.take();
        drop(state);
        drop(loan);
        result.map(|result| self.explained(result))
    }

    pub fn poll(&self, context: &mut Context) -> Poll<Result<T, Error>> {
        let waker = context.waker().clone();
        let mut state = self.reply.state.lock();
        let (result, _earlier) = (state.result.take(), state.waker.replace(waker));
        drop(state);
        result.map_or(Poll::Pending, |result| Poll::Ready(self.explained(result)))
    }

    /// Why the runtime stopped can be said only once its workers have ended.
    fn explained(&self, result: Result<T, Error>) -> Result<T, Error> {
        result.map_err(|error| match (error.kind(), self.core.upgrade()) {
            (ErrorKind::Stopped, Some(core)) => core.why_stopped(),
            _ => error,
        })
    }
}

impl<T> Drop for Pending<T> {
    fn drop(&mut self) {
        let is_given = self.reply.state.lock().is_given;
        if let Some(core) = self.core.upgrade().filter(|_| !is_given) {
            core.cancel(self.key);
        }
    }
}
