//! Keeps an eager producer from running away from its consumer.
//!
//! When a thread stops after a tick, the worker looks at the list cells that it has come to point at during
//! its turn. If such a list is long and still open, the thread is far behind on a stream.
//!
//! That stream's end gets a brake. Whoever extends the stream there parks on the brake's gate, which opens
//! when the consumer has caught up and parks at the end. The producer has become lazy for a moment, and no
//! result can depend on that. A gate also opens after a time and when nothing else can run, so a wrong
//! guess costs a bounded delay.

use std::time::Duration;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Identity, Worker};
use crate::store::{Brake, Kind, Reason, Root, Task, Value, Variable};
use crate::sync::plain::{AtomicBool, Mutex, Ordering};

#[derive(Default)]
pub(super) struct Gates {
    shut: Mutex<Vec<Gate>>,
    /// Relaxed: a hint for skipping the lock, and a worker always sees the gates that it made.
    are_shut: AtomicBool,
}

struct Gate {
    variable: Root,
    deadline: Duration,
}

/// For each place where threads start, the worker's step count before which they are not looked at again.
pub(super) type Respites = FxHashMap<u32, u64>;

/// Looking further would cost more than it finds: a consumer keeps its cursor in a recent call.
const FRAMES_EXAMINED: usize = 16;
const SLOTS_EXAMINED: usize = 32;
const CURSORS_EXAMINED: usize = 16;
/// A shorter backlog fits the cache, and a collection copies it quickly.
const MIN_BACKLOG: usize = 12 << 10;
/// How long a gate stays shut for each waiting element. Behind a consumer that is ten times slower than
/// this, the backlog settles at ten times what the producer makes between two looks.
const HOLD_PER_ELEMENT: Duration = Duration::from_micros(2);
/// The steps that must pass for each cell that was walked, if that found a stream and if not. The second
/// keeps the cost for programs that work on long finished lists to a few percent.
const RESPITE_ON_STREAMS: usize = 1;
const RESPITE_OTHERWISE: usize = 16;
const MIN_RESPITE: usize = 4096;

impl Worker {
    /// After a turn that took a thread from `before` to `after`, and may have left it at a `gate`.
    /// Returns whether the thread must wait at that gate, which it need not if it is the consumer too.
    pub(super) fn brake_producers(&mut self, before: Task, after: Task, gate: Option<Value>) -> bool {
        let origin = Identity::of(after.identity()).origin();
        let is_due = self.respites.get(&origin).is_none_or(|end| *end <= self.steps());
        if gate.is_none() && !(is_due && self.has_company()) {
            return false;
        }
        let earlier: SmallVec<[Value; CURSORS_EXAMINED]> = cursors_of(before).collect();
        let (mut respite, mut must_wait) = (0, gate.is_some());
        let has_gate = |end: Variable| end.brake().is_some_and(|brake| Some(brake.gate) == gate);
        for cursor in cursors_of(after).filter(|cursor| !earlier.contains(cursor)) {
            let (length, end) = crate::store::Spine::new(cursor).open_end();
            let is_own =
                |end: &Variable| values_of(after).any(|value| value == end.value()) || has_gate(*end);
            match end {
                Some(end) if !is_own(&end) => {
                    respite += length * RESPITE_ON_STREAMS;
                    // A thread that is held stands still, so its own producer must wait too.
                    if (length >= MIN_BACKLOG || gate.is_some()) && end.brake().is_none() && !is_lazy(end) {
                        self.brake(end, origin, length.max(MIN_BACKLOG));
                    }
                }
                _ => {
                    respite += length * RESPITE_OTHERWISE;
                    must_wait &= !end.is_some_and(has_gate);
                }
            }
        }
        self.respites.insert(origin, self.steps() + respite.max(MIN_RESPITE) as u64);
        if let Some(gate) = gate.filter(|_| !must_wait) {
            self.heap.fulfil(gate, Value::UNIT);
        }
        must_wait
    }

    /// For a thread that is about to wait for a variable. Consumers are told apart by where they were
    /// started, so a faster one on the same stream opens no gate.
    #[inline(always)]
    pub(super) fn arrive(&mut self, task: Task, variable: Value) {
        if self.scheduler().gates.are_shut.load(Ordering::Relaxed)
            && let Some(brake) = variable.unbound().ok().and_then(Variable::brake)
            && Identity::of(brake.consumer).origin() == Identity::of(task.identity()).origin()
        {
            self.heap.fulfil(brake.gate, Value::UNIT);
        }
    }

    /// A lone thread has no producer to wait for.
    fn has_company(&self) -> bool {
        let scheduler = self.scheduler();
        !self.queue.is_empty()
            || scheduler.pool.hungry_workers() + 1 < scheduler.options.workers
            || scheduler.gates.are_shut.load(Ordering::Relaxed)
    }

    fn brake(&mut self, end: Variable, origin: u32, backlog: usize) {
        let gate = self.heap.variable();
        self.heap.brake(end.value(), Brake { gate, consumer: Identity::new(origin).word() });
        let scheduler = self.scheduler();
        let deadline = scheduler.now() + HOLD_PER_ELEMENT * u32::try_from(backlog).unwrap_or(u32::MAX);
        let mut gates = scheduler.gates.shut.lock();
        gates.push(Gate { variable: self.heap.root(gate), deadline });
        scheduler.gates.are_shut.store(true, Ordering::Relaxed);
    }

    /// Opens the gates whose time is up, or `all`.
    pub(super) fn open_gates(&mut self, all: bool) {
        if !self.scheduler().gates.are_shut.load(Ordering::Relaxed) {
            return;
        }
        let scheduler = self.scheduler().clone();
        let now = scheduler.now();
        let mut gates = scheduler.gates.shut.lock();
        gates.retain(|gate| {
            let variable = gate.variable.get(&self.heap);
            if all || gate.deadline <= now {
                // The consumer may be slow, and its producer must not run free for a whole respite.
                self.respites.clear();
                self.heap.fulfil(variable, Value::UNIT);
            }
            variable.resolve().is_variable()
        });
        scheduler.gates.are_shut.store(!gates.is_empty(), Ordering::Relaxed);
    }
}

/// A lazy producer cannot run away.
fn is_lazy(end: Variable) -> bool {
    end.parked_tasks().next().is_some_and(|task| task.reason() == Reason::Need)
}

/// What the thread's recent calls hold.
fn values_of(task: Task) -> impl Iterator<Item = Value> {
    let below = |slots: &&[Value]| slots.iter().find_map(|slot| slot.as_object(Kind::Frame));
    std::iter::successors(Some(task.state()), move |slots| Some(below(slots)?.constant_slots(0)))
        .take(FRAMES_EXAMINED)
        .flat_map(|slots| slots.iter().take(SLOTS_EXAMINED))
        .map(|slot| slot.resolve())
}

fn cursors_of(task: Task) -> impl Iterator<Item = Value> {
    values_of(task).filter(|value| value.is_cons() && !value.is_permanent()).take(CURSORS_EXAMINED)
}
