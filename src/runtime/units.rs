//! Feeds units as Mozart's editor does: each in a thread of its own, the next when the one before has
//! ended, or is suspended while no thread can run.
//!
//! A unit gets its bytecode just before it starts, when the procedures of earlier units are known.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

use super::linker::Linker;
use super::outside::Outside;
use super::plan::Waiting;
use crate::diagnostic::Diagnostic;
use crate::scheduler::{Handle, Identity, Worker};
use crate::store::{Mutator, Reason, Root, Task, Value};
use crate::sync::plain::{Arc, Mutex};

/// Somebody who has asked for units or a call to run, and follows their threads. An exception that ends
/// such a thread goes to the owner, and does not stop the program.
pub trait Owner: Send + Sync {
    /// `is_reported` says whether the diagnostic has been written to standard error.
    fn thread_failed(
        self: Arc<Self>,
        heap: &mut Mutator,
        exception: Value,
        diagnostic: Diagnostic,
        is_reported: bool,
    );

    /// A unit has ended in any way, or a call has ended well.
    fn thread_ended(&self, heap: &mut Mutator);
}

pub struct Units {
    linker: Arc<Linker>,
    outside: Outside,
    turns: Mutex<Turns>,
}

#[derive(Default)]
struct Turns {
    batches: Vec<Batch>,
    /// The threads of units and of the host's calls that have not ended, by their origins.
    running: FxHashMap<u32, Running>,
    /// Origins that calls have had, for later calls.
    spare_origins: Vec<u32>,
}

/// The units of one source text.
struct Batch {
    waiting: VecDeque<Waiting>,
    /// The origin of the thread that the next unit waits for.
    current: Option<u32>,
    /// When that thread started.
    since: Instant,
    owner: Option<Arc<dyn Owner>>,
    /// Whether later batches go ahead without it.
    is_detached: bool,
}

#[derive(Clone)]
pub(super) struct Running {
    pub owner: Option<Arc<dyn Owner>>,
    pub is_call: bool,
    /// A unit with an owner has a handle, so that it can be stopped.
    thread: Option<Arc<Root>>,
}

fn is_of(own: &Option<Arc<dyn Owner>>, owner: &dyn Owner) -> bool {
    own.as_deref().is_some_and(|own| std::ptr::addr_eq(own, owner))
}

fn oldest_first<'a>(units: impl Iterator<Item = &'a Running>, heap: &Mutator) -> Vec<Handle> {
    let mut threads: Vec<Handle> =
        units.filter_map(|running| Handle::of(running.thread.as_ref()?.get(heap))).collect();
    threads.sort_by_key(|thread| thread.identity().origin());
    threads
}

impl Units {
    pub(super) fn new(linker: Arc<Linker>, outside: Outside) -> Self {
        Self { linker, outside, turns: Mutex::default() }
    }

    /// Puts the units of one source text in line, and starts the first if it has its turn.
    pub fn add(&self, worker: &mut Worker, units: Vec<Waiting>, owner: Option<Arc<dyn Owner>>) {
        self.turns.lock().batches.push(Batch {
            waiting: units.into(),
            current: None,
            since: Instant::now(),
            owner,
            is_detached: false,
        });
        self.start(worker, false);
    }

    /// Starts the units whose turn has come, and says whether there were any.
    pub(super) fn start(&self, worker: &mut Worker, mut is_idle: bool) -> bool {
        let (turns, mut has_started) = (&mut *self.turns.lock(), false);
        while worker.scheduler().halted().is_none()
            && let Some((index, Waiting { body, once, globals })) = turns.next(worker, is_idle)
        {
            let values: FxHashMap<u32, Value> =
                globals.into_iter().map(|(id, slot)| (id, slot.get(&mut worker.heap))).collect();
            let span = body.span;
            let closure =
                self.linker.link(worker, body, &|_, variable| values.get(&variable.id).copied(), once);
            let origin = worker.scheduler().add_origin(span);
            let (identity, owner) = (Identity::unit(origin), turns.batches[index].owner.clone());
            let handle = owner.is_some().then(|| Handle::new(&mut worker.heap, identity).value());
            let thread = handle.map(|handle| Arc::new(worker.heap.root(handle)));
            turns.running.insert(origin, Running { owner, is_call: false, thread });
            (turns.batches[index].current, turns.batches[index].since) = (Some(origin), Instant::now());
            worker.spawn_call(handle.unwrap_or(identity.word()), &[closure]);
            (has_started, is_idle) = (true, false);
        }
        has_started
    }

    /// Starts a thread for the host that calls `call[0]`. Like a unit's, it is deadlocked if it never ends.
    pub fn start_call(&self, worker: &mut Worker, call: &[Value], owner: Arc<dyn Owner>) {
        let mut turns = self.turns.lock();
        let origin =
            turns.spare_origins.pop().unwrap_or_else(|| worker.scheduler().add_origin(self.outside.span));
        turns.running.insert(origin, Running { owner: Some(owner), is_call: true, thread: None });
        worker.spawn_call(Identity::unit(origin).word(), call);
    }

    pub(super) fn running(&self, identity: Identity) -> Option<Running> {
        self.turns.lock().running.get(&identity.origin()).cloned()
    }

    pub(super) fn end(&self, identity: Identity) {
        let turns = &mut *self.turns.lock();
        for batch in &mut turns.batches {
            batch.current.take_if(|origin| *origin == identity.origin());
        }
        let was_call = turns.running.remove(&identity.origin()).is_some_and(|running| running.is_call);
        turns.spare_origins.extend(was_call.then_some(identity.origin()));
    }

    pub(super) fn have_all_ended(&self) -> bool {
        self.turns.lock().running.is_empty()
    }

    pub(super) fn has_waiting(&self) -> bool {
        self.turns.lock().batches.iter().any(|batch| !batch.waiting.is_empty())
    }

    /// Whether a unit waits for one that is suspended.
    pub(super) fn waits_for_suspended(&self, heap: &Mutator) -> bool {
        let turns = self.turns.lock();
        let awaited = turns.batches.iter().filter(|batch| !batch.waiting.is_empty());
        awaited.filter_map(|batch| batch.current).any(|origin| suspended_units(heap).contains(&origin))
    }

    /// Lets what follows an owner's current unit start without it.
    pub fn detach(&self, worker: &mut Worker, owner: &dyn Owner) {
        for batch in self.turns.lock().batches.iter_mut().filter(|batch| is_of(&batch.owner, owner)) {
            (batch.is_detached, batch.current) = (true, None);
        }
        self.start(worker, false);
    }

    /// Lets later texts start without an owner's units, which keep their own order.
    pub fn step_aside(&self, worker: &mut Worker, owner: &dyn Owner) {
        for batch in self.turns.lock().batches.iter_mut().filter(|batch| is_of(&batch.owner, owner)) {
            batch.is_detached = true;
        }
        self.start(worker, false);
    }

    /// Starts the units that have waited this long for the one before them.
    pub fn overtake(&self, worker: &mut Worker, patience: Duration) {
        for batch in self.turns.lock().batches.iter_mut().filter(|batch| batch.since.elapsed() >= patience) {
            batch.current = None;
        }
        self.start(worker, false);
    }

    /// Drops an owner's units that have not started. Says how many there were, and which threads are left.
    pub fn withdraw(&self, owner: &dyn Owner, heap: &Mutator) -> (usize, Vec<Handle>) {
        let turns = &mut *self.turns.lock();
        let batch = turns.batches.iter_mut().find(|batch| is_of(&batch.owner, owner));
        (batch.map_or(0, |batch| std::mem::take(&mut batch.waiting).len()), turns.threads_of(owner, heap))
    }

    /// The threads of an owner's units that have not ended, oldest first.
    pub fn threads_of(&self, owner: &dyn Owner, heap: &Mutator) -> Vec<Handle> {
        self.turns.lock().threads_of(owner, heap)
    }

    /// The same for all owners.
    pub(super) fn threads(&self, heap: &Mutator) -> Vec<Handle> {
        oldest_first(self.turns.lock().running.values(), heap)
    }
}

impl Turns {
    fn threads_of(&self, owner: &dyn Owner, heap: &Mutator) -> Vec<Handle> {
        oldest_first(self.running.values().filter(|running| is_of(&running.owner, owner)), heap)
    }

    /// Takes a unit whose turn has come, with the index of its batch.
    fn next(&mut self, worker: &Worker, is_idle: bool) -> Option<(usize, Waiting)> {
        if is_idle && !self.batches.is_empty() {
            let origins = suspended_units(&worker.heap);
            self.batches
                .iter_mut()
                .for_each(|batch| _ = batch.current.take_if(|origin| origins.contains(origin)));
        }
        self.batches.retain(|batch| batch.current.is_some() || !batch.waiting.is_empty());
        let first_attached = self.batches.iter().position(|batch| !batch.is_detached);
        let has_turn = |(index, batch): &(usize, &mut Batch)| {
            batch.current.is_none() && (batch.is_detached || Some(*index) == first_attached)
        };
        let (index, batch) = self.batches.iter_mut().enumerate().find(has_turn)?;
        Some((index, batch.waiting.pop_front()?))
    }
}

/// Their origins.
fn suspended_units(heap: &Mutator) -> FxHashSet<u32> {
    let suspended = heap.pinned_tasks().into_iter().filter(|task| is_suspended(*task));
    suspended.map(|task| Identity::of(task.identity()).origin()).collect()
}

/// A parked thread that sleeps in `Delay` or in a read is not suspended: it waits for no other thread.
pub fn is_suspended(task: Task) -> bool {
    task.reason() != Reason::Outside
}
