//! The threads that brakes hold back. Each is parked on its brake's gate, and on one variable that frees all.

use std::time::Duration;

use super::budget::Budget;
use crate::scheduler::clock::{NEVER, micros};
use crate::store::{Brake, CONS_WORDS, Mutator, Reason, Root, Task, Ticket, Value};
use crate::sync::plain::{AtomicU64, AtomicUsize, Mutex, Ordering::Relaxed};

/// Threads are held and woken only under the lock. The atomics are written under it too, and are Relaxed hints
/// for those who do not take it. A worker always sees its own holds, so the last one awake misses none.
pub struct HeldThreads {
    state: Mutex<State>,
    count: AtomicUsize,
    /// The clock's microseconds at which the budget runs out.
    due_at: AtomicU64,
}

#[derive(Default)]
struct State {
    release: Option<Root>,
    budget: Budget,
}

impl HeldThreads {
    pub fn new() -> Self {
        Self { state: Mutex::default(), count: AtomicUsize::new(0), due_at: AtomicU64::new(NEVER) }
    }

    pub fn count(&self) -> usize {
        self.count.load(Relaxed)
    }

    pub fn are_overdue(&self, now: Duration) -> bool {
        self.due_at.load(Relaxed) <= micros(now)
    }

    /// Whether a thread may be held for this brake.
    pub fn are_allowed(&self, heap: &Mutator, now: Duration, brake: Brake) -> bool {
        self.count() > 0 || {
            let budget = &mut self.state.lock().budget;
            budget.allows(now) || (threatens_memory(heap, brake) && budget.allows_after_forgiving(now))
        }
    }

    /// Returns false if the consumer has caught up meanwhile, or the budget is spent.
    pub fn hold(&self, heap: &mut Mutator, now: Duration, task: Task, brake: Brake) -> bool {
        let state = &mut *self.state.lock();
        if brake.backlog() == 0 || (self.count() == 0 && !state.budget.allows(now)) {
            return false;
        }
        if self.count.fetch_add(1, Relaxed) == 0 {
            self.due_at
                .store(micros(state.budget.start_spending(now, threatens_memory(heap, brake))), Relaxed);
        }
        let release = state.release.get_or_insert_with(|| {
            let variable = heap.variable();
            heap.root(variable)
        });
        let (variables, ticket) = ([release.get(heap), brake.shut_gate(heap)], Ticket::new(heap, task));
        heap.park_on_any(ticket, Reason::Quiet, &variables);
        true
    }

    /// For a brake whose backlog has been set to zero, after its consumer has `read` so many elements.
    pub fn release_from(&self, heap: &mut Mutator, now: Duration, brake: Brake, read: usize) {
        let state = &mut *self.state.lock();
        if brake.gate().is_variable() {
            state.budget.note_catching_up(read);
            self.wake(state, heap, now, brake.gate(), true);
        }
    }

    pub fn release_all(&self, heap: &mut Mutator, now: Duration) {
        let state = &mut *self.state.lock();
        if self.are_overdue(now) {
            state.budget.rest(now, self.count());
        }
        if let Some(release) = state.release.take() {
            self.wake(state, heap, now, release.get(heap), false);
        }
    }

    fn wake(
        &self,
        state: &mut State,
        heap: &mut Mutator,
        now: Duration,
        variable: Value,
        has_caught_up: bool,
    ) {
        let earlier = heap.woken.len();
        heap.fulfil(variable, Value::UNIT);
        let woken = heap.woken.len() - earlier;
        if woken > 0 && self.count.fetch_sub(woken, Relaxed) == woken {
            state.budget.stop_spending(now, has_caught_up);
            self.due_at.store(NEVER, Relaxed);
        }
    }
}

fn threatens_memory(heap: &Mutator, brake: Brake) -> bool {
    heap.shared().is_threatened_by(brake.backlog() * CONS_WORDS * size_of::<Value>())
}
