//! Keeps an eager producer from running away from its consumer.
//!
//! At each collection a worker looks at the list cells that its runnable threads point at. A cell is a
//! lagging cursor if it is older than the last collection, no thread pointed at it then, and its list
//! is long and still open: some thread is moving along a stream, more than a nursery behind its end.
//!
//! That end gets a brake. Whoever extends the stream there parks on the brake's gate, which opens when
//! the consumer has caught up and needs the end. The producer has become lazy for a moment, and no
//! result can depend on that. A gate also opens after a time and when nothing else can run, so a wrong
//! guess costs a bounded delay.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::Worker;
use crate::store::{Kind, Root, Task, Value, Variable};
use crate::sync::plain::{AtomicBool, Mutex, Ordering};

#[derive(Default)]
pub(super) struct Brakes {
    gates: Mutex<Vec<Gate>>,
    /// Relaxed: a hint for skipping the lock, and a worker always sees the gates that it made.
    has_gates: AtomicBool,
    /// The cells that runnable threads pointed at after the last collection, if anyone looked.
    cursors: Mutex<Option<FxHashSet<Value>>>,
}

struct Gate {
    variable: Root,
    deadline: Duration,
}

/// Looking further would cost more than it finds: consumers that are behind are always runnable, and
/// keep their cursor in a recent call.
const TASKS_EXAMINED: usize = 64;
const FRAMES_EXAMINED: usize = 4;
const SLOTS_EXAMINED: usize = 32;
/// A shorter backlog is no threat to memory.
const MIN_BACKLOG: usize = 4096;
/// How long a gate stays shut for each waiting element. Behind a consumer that is ten times slower than
/// this, the backlog settles at ten nurseries.
const HOLD_PER_ELEMENT: Duration = Duration::from_micros(2);
/// Walking lists that turn out to be closed may take one step for this many bytes allocated.
const BYTES_PER_WASTED_STEP: usize = 512;

impl Brakes {
    pub fn forget_cursors(&self) {
        *self.cursors.lock() = None;
    }
}

impl Worker {
    /// A lone thread has no producer to wait for.
    fn has_company(&self) -> bool {
        let scheduler = self.scheduler();
        self.queue.tasks().nth(1).is_some()
            || scheduler.pool.hungry_workers() + 1 < scheduler.options.workers
            || scheduler.brakes.has_gates.load(Ordering::Relaxed)
    }

    fn cursors(&self) -> Vec<Value> {
        self.queue.tasks().take(TASKS_EXAMINED).flat_map(cursors_of).collect()
    }

    /// After a collection.
    pub(super) fn note_cursors(&mut self) {
        let cursors = self.cursors();
        self.scheduler().brakes.cursors.lock().get_or_insert_default().extend(cursors);
    }

    /// Before a collection.
    pub(super) fn brake_producers(&mut self) {
        if !self.has_company() {
            return;
        }
        let scheduler = self.scheduler().clone();
        let mut cursors = self.cursors();
        match &*scheduler.brakes.cursors.lock() {
            Some(earlier) => cursors.retain(|cursor| !earlier.contains(cursor)),
            None => return,
        }
        // A thread that is held stands still, but its own producer must wait too.
        for gate in scheduler.brakes.gates.lock().iter() {
            let held = gate.variable.get(&self.heap).unbound().into_iter().flat_map(Variable::parked_tasks);
            cursors.extend(held.take(TASKS_EXAMINED).flat_map(cursors_of));
        }
        let heap_options = scheduler.heap.options();
        self.wasted_steps =
            self.wasted_steps.saturating_sub(heap_options.nursery_bytes / BYTES_PER_WASTED_STEP);
        for cursor in cursors.into_iter().filter(|cursor| !cursor.is_young()) {
            if self.wasted_steps > 0 {
                return;
            }
            match open_end(cursor) {
                (length, Some(end)) if length >= MIN_BACKLOG => self.brake(end, length),
                (length, _) if length >= MIN_BACKLOG => self.wasted_steps += length,
                _ => {}
            }
        }
    }

    fn brake(&mut self, end: Variable, backlog: usize) {
        if end.has_waiters() {
            return;
        }
        let gate = self.heap.variable();
        self.heap.brake(end.value(), gate);
        let scheduler = self.scheduler();
        let deadline = scheduler.now() + HOLD_PER_ELEMENT * u32::try_from(backlog).unwrap_or(u32::MAX);
        let mut gates = scheduler.brakes.gates.lock();
        gates.push(Gate { variable: self.heap.root(gate), deadline });
        scheduler.brakes.has_gates.store(true, Ordering::Relaxed);
    }

    /// Opens the gates whose time is up, or `all`.
    pub(super) fn open_gates(&mut self, all: bool) {
        if !self.scheduler().brakes.has_gates.load(Ordering::Relaxed) {
            return;
        }
        let scheduler = self.scheduler().clone();
        let now = scheduler.now();
        let mut gates = scheduler.brakes.gates.lock();
        gates.retain(|gate| {
            let variable = gate.variable.get(&self.heap);
            if all || gate.deadline <= now {
                self.heap.fulfil(variable, Value::UNIT);
            }
            variable.resolve().is_variable()
        });
        scheduler.brakes.has_gates.store(!gates.is_empty(), Ordering::Relaxed);
    }
}

fn cursors_of(task: Task) -> impl Iterator<Item = Value> {
    let below = |slots: &&[Value]| slots.iter().find_map(|slot| slot.as_object(Kind::Frame));
    std::iter::successors(Some(task.state()), move |slots| Some(below(slots)?.constant_slots(0)))
        .take(FRAMES_EXAMINED)
        .flat_map(|slots| slots.iter().take(SLOTS_EXAMINED))
        .map(|slot| slot.resolve())
        .filter(|value| value.is_cons() && !value.is_permanent())
}

/// The length of a list, and its end if that is unbound. Brent's method stops at a cycle.
fn open_end(mut list: Value) -> (usize, Option<Variable>) {
    let (mut length, mut milestone) = (0_usize, list);
    while let Some((_, tail)) = list.as_cons() {
        list = tail.resolve();
        length += 1;
        if list == milestone {
            return (length, None);
        }
        if length.is_power_of_two() {
            milestone = list;
        }
    }
    (length, list.unbound().ok())
}
