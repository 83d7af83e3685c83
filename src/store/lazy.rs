//! Short cuts for the usual life of a lazy variable: one thread waits for its need, and then another needs it.
//!
//! Each is a swap of the [variable's protocol](super::variable), from the one state that needs no further care.

use super::value::Unbound;
use super::variable::swap;
use super::waiters::NEXT;
use super::{Mutator, Reason, Task, Value};

/// A thread that was seen to be the only waiter of an ordinary variable, and to wait for its need.
#[derive(Clone, Copy)]
pub struct LazyThread {
    pub task: Task,
    variable: Value,
}

/// The word of a variable that has no flag, and this waiter.
#[inline(always)]
fn awaited_by(task: Task) -> Unbound {
    Unbound::FREE.with_waiters(task.value())
}

impl Value {
    /// It follows no alias.
    #[inline(always)]
    pub fn lazy_thread(self) -> Option<LazyThread> {
        let state = self.unbound_itself().ok()?.state();
        let task = Task::of(state.waiters()).filter(|task| state == awaited_by(*task))?;
        (task.reason() == Reason::Need && task.0.get(NEXT) == Self::NONE)
            .then_some(LazyThread { task, variable: self })
    }
}

impl Mutator {
    /// Parks a new task on a fresh variable of the top level. Returns false for any other, with nothing changed.
    #[inline(always)]
    pub fn park_on_fresh(&mut self, task: Task, variable: Value) -> bool {
        if self.is_in_space() || !self.is_fresh(variable) {
            return false;
        }
        task.0.set(self, NEXT, Value::NONE);
        let is_parked = swap(variable, Unbound::FREE, awaited_by(task).word());
        if !is_parked {
            task.0.set(self, NEXT, Value::TAKEN);
        }
        is_parked
    }

    /// Makes the variable needed, and so gets the right to run its thread, unless the variable has changed.
    #[inline(always)]
    pub fn claim(&mut self, LazyThread { task, variable }: LazyThread) -> bool {
        // The new word points at nothing, so it needs no write barrier.
        let is_claimed = swap(variable, awaited_by(task), Unbound::FREE.needed().word());
        if is_claimed {
            task.0.set(self, NEXT, Value::TAKEN);
        }
        is_claimed
    }
}
