//! The result of an operation, on its way to an OS thread or a future that waits for it.

use std::task::{Context, Waker};
use std::time::Instant;

use crate::scheduler::{Hold, Scheduler};
use crate::sync::plain::{Arc, Condvar, Mutex, Weak};

pub struct Reply<T> {
    state: Mutex<State<T>>,
    given: Condvar,
    /// Set if a host function waits, having lent its hold. It gets one back with the reply, so that the
    /// runtime is not quiescent while the function wakes up.
    lender: Weak<Scheduler>,
}

struct State<T> {
    is_given: bool,
    result: Option<T>,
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
    pub fn give(&self, result: T) {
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

    pub fn is_given(&self) -> bool {
        self.state.lock().is_given
    }

    /// Gives nothing if the deadline comes first.
    pub fn wait(&self, deadline: Option<Instant>) -> Option<T> {
        let mut state = self.state.lock();
        while !state.is_given {
            match deadline {
                Some(deadline) if self.given.wait_until(&mut state, deadline).timed_out() => break,
                Some(_) => {}
                None => self.given.wait(&mut state),
            }
        }
        state.result.take()
    }

    pub fn poll(&self, context: &mut Context) -> Option<T> {
        let waker = context.waker().clone();
        let mut state = self.state.lock();
        let (result, _earlier) = (state.result.take(), state.waker.replace(waker));
        drop(state);
        result
    }
}
