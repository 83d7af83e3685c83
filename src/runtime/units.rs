//! Feeds units as Mozart's editor does: each in a thread of its own, the next when the one before has
//! ended, or is suspended while no thread can run.
//!
//! A unit gets its bytecode just before it starts, when the procedures of earlier units are known. A
//! global variable is kept only while a later unit mentions it, so naming a stream does not retain it.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::supervisor::Core;
use crate::diagnostic::Span;
use crate::kernel::{Declaration, Operand, Origin, Procedure, Stmt, StmtKind, Unit, Var};
use crate::scheduler::{Identity, Worker};
use crate::store::{Reason, Root};
use crate::sync::plain::Arc;

#[derive(Default)]
pub(super) struct Units {
    waiting: VecDeque<Waiting>,
    /// The origin of the thread that the next unit waits for.
    current: Option<u32>,
    unfinished: usize,
    globals: FxHashMap<u32, Root>,
}

struct Waiting {
    unit: Unit,
    /// Those of its variables that outlive it.
    exported: Vec<u32>,
    /// The globals that nothing after it mentions.
    released: Vec<u32>,
}

impl Units {
    pub fn extend(&mut self, units: Vec<Unit>, retained: &[Var]) {
        let mut used_later: FxHashSet<u32> = retained.iter().map(|variable| variable.id).collect();
        let plan = |unit: Unit| {
            let exported = unit
                .declared
                .iter()
                .map(|variable| variable.id)
                .filter(|id| used_later.contains(id))
                .collect();
            let released = unit
                .body
                .free
                .iter()
                .map(|variable| variable.id)
                .filter(|id| used_later.insert(*id))
                .collect();
            Waiting { unit, exported, released }
        };
        let planned: Vec<Waiting> = units.into_iter().rev().map(plan).collect();
        self.waiting.extend(planned.into_iter().rev());
    }

    pub fn end(&mut self, identity: Identity) {
        self.unfinished -= 1;
        self.current.take_if(|origin| *origin == identity.origin());
    }

    pub fn have_all_started(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn have_all_ended(&self) -> bool {
        self.unfinished == 0
    }
}

impl Core {
    /// Starts the next unit if its turn has come, and says whether it did.
    pub(super) fn start_next_unit(&self, worker: &mut Worker, is_idle: bool) -> bool {
        let mut units = self.units.lock();
        let is_its_turn = units.current.is_none_or(|origin| is_idle && is_suspended(worker, origin));
        let may_start = is_its_turn && self.scheduler.halted().is_none();
        let Some(Waiting { unit, exported, released }) = units.waiting.pop_front_if(|_| may_start) else {
            return false;
        };
        for id in exported {
            let variable = worker.heap.variable();
            units.globals.insert(id, worker.heap.root(variable));
        }
        let (body, once) = match &unit.value {
            // The functor's body runs once too.
            Some(functor) => (as_application(&unit.body, functor), 2),
            None => (unit.body, 1),
        };
        let global =
            |worker: &Worker, variable: &Var| Some(units.globals.get(&variable.id)?.get(&worker.heap));
        let closure = self.link(worker, &body, &global, once);
        released.iter().for_each(|id| _ = units.globals.remove(id));
        let origin = self.scheduler.add_origin(body.span);
        (units.current, units.unfinished) = (Some(origin), units.unfinished + 1);
        worker.spawn_call(Identity::unit(origin).word(), &[closure]);
        true
    }
}

/// A unit that sleeps in `Delay` or in a read is not suspended: it waits for no other thread.
fn is_suspended(worker: &Worker, origin: u32) -> bool {
    let mut parked = worker.heap.pinned_tasks().into_iter();
    parked.any(|task| Identity::of(task.identity()).origin() == origin && task.reason() != Reason::Outside)
}

/// The body, followed by linking and running the functor that it makes.
pub(super) fn as_application(body: &Procedure, functor: &Var) -> Arc<Procedure> {
    let name = "Kernel.runApplication".into();
    let run =
        Var(Arc::new(Declaration { id: u32::MAX, name, origin: Origin::Library, span: Span::default() }));
    let mut body = body.clone();
    let call =
        StmtKind::Call { callee: Operand::Var(run.clone()), args: vec![Operand::Var(functor.clone())] };
    body.body.push(Stmt { kind: call, span: body.span });
    body.free.push(run);
    Arc::new(body)
}
