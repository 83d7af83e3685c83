//! Timers, and whether those that are left can still change anything.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::pool::Prospect;
use super::{Errand, Handle, Worker};
use crate::store::{Mutator, TOP_LEVEL, Task, Value};

impl Worker {
    /// A read-only variable that becomes `unit` after the delay.
    pub fn alarm(&mut self, delay: Duration) -> Value {
        let variable = self.heap.within(TOP_LEVEL, Mutator::read_only_variable);
        let deadline = self.scheduler().now().saturating_add(delay);
        if !self.cast_timer(variable, deadline) {
            self.set_alarm(variable, deadline);
        }
        variable
    }

    pub(super) fn set_alarm(&self, variable: Value, deadline: Duration) {
        self.scheduler().pool.set_timer(deadline, Errand::Ring(self.heap.root(variable)));
    }

    /// For the last worker that is awake, when no thread can run. A timer counts only if a thread waits for it
    /// or the supervisor watches it. The others stay set, since a thread may yet come to wait for one.
    pub(super) fn prospect(&mut self) -> Prospect {
        let prospect = self.prospect_watching(&FxHashSet::default());
        if prospect == Prospect::Progress || !self.scheduler().pool.has_timers() {
            return prospect;
        }
        let watched = self.supervisor.watched(&self.heap);
        if watched.is_empty() { prospect } else { self.prospect_watching(&watched.into_iter().collect()) }
    }

    fn prospect_watching(&self, watched: &FxHashSet<Value>) -> Prospect {
        self.scheduler().pool.prospect(|timer| {
            let Errand::Ring(alarm) = timer else { return !matches!(timer, Errand::Tidy) };
            let mut variables =
                alarm.get(&self.heap).unbound().into_iter().flat_map(|alarm| alarm.with_views());
            variables.any(|variable| {
                watched.contains(&variable.value()) || variable.parked_tasks().any(would_go_on)
            })
        })
    }
}

/// A suspended thread would only park again. But a unit that stops sleeping lets the next one start.
fn would_go_on(task: Task) -> bool {
    Handle::of(task.identity()).is_none_or(|thread| !thread.is_suspended() || thread.identity().is_unit())
}
