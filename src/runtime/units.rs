//! Feeds units as Mozart's editor does: each in a thread of its own, the next when the one before has
//! ended, or is suspended while no thread can run.
//!
//! A unit gets its bytecode just before it starts, when the procedures of earlier units are known. A
//! global variable is kept only by the units that are still to mention it, and by the table of names
//! that were fed. So in a program that is run as a whole, naming a stream does not retain it.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::host::{Activity, Slot};
use super::supervisor::Core;
use crate::diagnostic::Span;
use crate::kernel::{Declaration, Operand, Origin, Procedure, Stmt, StmtKind, Unit, Var};
use crate::scheduler::{Handle, Identity, Worker};
use crate::store::{Mutator, Reason, Root, Task, Value};
use crate::sync::plain::Arc;

/// By the id of the variable.
pub(super) type Globals = FxHashMap<u32, Arc<Slot>>;

#[derive(Default)]
pub(super) struct Units {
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
    activity: Option<Arc<Activity>>,
    /// Whether later batches go ahead without it.
    is_detached: bool,
}

pub(super) struct Waiting {
    pub body: Arc<Procedure>,
    /// How many levels of procedures run at most once.
    pub once: u32,
    pub globals: Globals,
}

#[derive(Clone)]
pub(super) struct Running {
    pub activity: Option<Arc<Activity>>,
    pub is_call: bool,
    /// An entry's thread has a handle, so that it can be stopped.
    thread: Option<Arc<Root>>,
}

/// Gives each unit the variables that it shares with others, and adds the new ones to `globals`. A variable
/// is shared if an earlier unit's is, a later unit mentions it, or it is `retained`.
pub(super) fn plan(units: Vec<Unit>, globals: &mut Globals, retained: &[Var]) -> Vec<Waiting> {
    let mut used_later: FxHashSet<u32> = retained.iter().map(|variable| variable.id).collect();
    for unit in units.iter().rev() {
        let exported = unit.declared.iter().filter(|variable| used_later.contains(&variable.id));
        globals.extend(exported.map(|variable| (variable.id, Arc::default())));
        used_later.extend(unit.body.free.iter().map(|variable| variable.id));
    }
    let waiting = |unit: Unit| {
        let shared =
            unit.body.free.iter().filter_map(|Var(free)| Some((free.id, globals.get(&free.id)?.clone())));
        let globals = shared.collect();
        match &unit.value {
            // The functor's body runs once too.
            Some(functor) => Waiting { body: as_application(&unit.body, functor), once: 2, globals },
            None => Waiting { body: unit.body, once: 1, globals },
        }
    };
    units.into_iter().map(waiting).collect()
}

fn is_of(own: &Option<Arc<Activity>>, activity: &Arc<Activity>) -> bool {
    own.as_ref().is_some_and(|own| Arc::ptr_eq(own, activity))
}

impl Units {
    pub fn add(&mut self, units: Vec<Waiting>, activity: Option<Arc<Activity>>) {
        self.batches.push(Batch { waiting: units.into(), current: None, activity, is_detached: false });
    }

    pub fn running(&self, identity: Identity) -> Option<Running> {
        self.running.get(&identity.origin()).cloned()
    }

    pub fn end(&mut self, identity: Identity) {
        for batch in &mut self.batches {
            batch.current.take_if(|origin| *origin == identity.origin());
        }
        let was_call = self.running.remove(&identity.origin()).is_some_and(|running| running.is_call);
        self.spare_origins.extend(was_call.then_some(identity.origin()));
    }

    pub fn have_all_ended(&self) -> bool {
        self.running.is_empty()
    }

    /// Lets what follows an entry's current unit start without it.
    pub fn detach(&mut self, activity: &Arc<Activity>) {
        for batch in self.batches.iter_mut().filter(|batch| is_of(&batch.activity, activity)) {
            (batch.is_detached, batch.current) = (true, None);
        }
    }

    /// Drops the units of an entry that have not started, and says how many there were.
    pub fn withdraw(&mut self, activity: &Arc<Activity>) -> usize {
        let batch = self.batches.iter_mut().find(|batch| is_of(&batch.activity, activity));
        batch.map_or(0, |batch| std::mem::take(&mut batch.waiting).len())
    }

    /// The threads of an entry that have not ended, oldest first.
    pub fn threads_of(&self, activity: &Arc<Activity>, heap: &Mutator) -> Vec<Handle> {
        let own = self.running.values().filter(|running| is_of(&running.activity, activity));
        let mut threads: Vec<Handle> =
            own.filter_map(|running| Handle::of(running.thread.as_ref()?.get(heap))).collect();
        threads.sort_by_key(|thread| thread.identity().origin());
        threads
    }

    /// Takes a unit whose turn has come, with the index of its batch.
    fn next(&mut self, worker: &Worker, is_idle: bool) -> Option<(usize, Waiting)> {
        if is_idle && !self.batches.is_empty() {
            let suspended = worker.heap.pinned_tasks().into_iter().filter(|task| is_suspended(*task));
            let origins: FxHashSet<u32> =
                suspended.map(|task| Identity::of(task.identity()).origin()).collect();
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

impl Core {
    /// Starts the units whose turn has come, and says whether there were any.
    pub(super) fn start_units(&self, worker: &mut Worker, mut is_idle: bool) -> bool {
        let (units, mut has_started) = (&mut *self.units.lock(), false);
        while self.scheduler.halted().is_none()
            && let Some((index, Waiting { body, once, globals })) = units.next(worker, is_idle)
        {
            let values: FxHashMap<u32, Value> =
                globals.into_iter().map(|(id, slot)| (id, slot.get(&mut worker.heap))).collect();
            let closure = self.link(worker, &body, &|_, variable| values.get(&variable.id).copied(), once);
            let origin = self.scheduler.add_origin(body.span);
            let (identity, activity) = (Identity::unit(origin), units.batches[index].activity.clone());
            let handle = activity.is_some().then(|| Handle::new(&mut worker.heap, identity).value());
            let thread = handle.map(|handle| Arc::new(worker.heap.root(handle)));
            units.running.insert(origin, Running { activity, is_call: false, thread });
            units.batches[index].current = Some(origin);
            worker.spawn_call(handle.unwrap_or(identity.word()), &[closure]);
            (has_started, is_idle) = (true, false);
        }
        has_started
    }

    /// Starts a thread for the host that calls `call[0]`. Like a unit's, it is deadlocked if it never ends.
    pub(super) fn start_call(&self, worker: &mut Worker, call: &[Value], activity: Arc<Activity>) {
        let mut units = self.units.lock();
        let origin = units.spare_origins.pop().unwrap_or_else(|| self.scheduler.add_origin(self.host.span));
        units.running.insert(origin, Running { activity: Some(activity), is_call: true, thread: None });
        worker.spawn_call(Identity::unit(origin).word(), call);
    }
}

/// A parked thread that sleeps in `Delay` or in a read is not suspended: it waits for no other thread.
pub(super) fn is_suspended(task: Task) -> bool {
    task.reason() != Reason::Outside
}

/// The body, followed by linking and running the functor that it makes.
pub(super) fn as_application(body: &Procedure, functor: &Var) -> Arc<Procedure> {
    followed_by(body, "Kernel.runApplication", functor)
}

/// The body, followed by a call of a library procedure.
pub(super) fn followed_by(body: &Procedure, procedure: &str, argument: &Var) -> Arc<Procedure> {
    let callee =
        Declaration { id: u32::MAX, name: procedure.into(), origin: Origin::Library, span: Span::default() };
    let (callee, mut body) = (Var(Arc::new(callee)), body.clone());
    let call =
        StmtKind::Call { callee: Operand::Var(callee.clone()), args: vec![Operand::Var(argument.clone())] };
    body.body.push(Stmt { kind: call, span: body.span });
    body.free.push(callee);
    body.free.extend((!body.free.contains(argument)).then(|| argument.clone()));
    Arc::new(body)
}
