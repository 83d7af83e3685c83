//! Makes translated units ready to start: each gets the global variables that it shares with others.
//!
//! A global variable is kept only by the units that are still to mention it, and by the table of names
//! that were fed. So in a program that is run as a whole, naming a stream does not retain it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::Span;
use crate::kernel::{self, Constant, Declaration, Operand, Origin, Procedure, Stmt, StmtKind, Unit, Var};
use crate::store::{Mutator, Root, Value};
use crate::sync::plain::{Arc, OnceLock};

/// A root that any OS thread can make: its variable comes into being when a worker first looks.
#[derive(Default)]
pub struct Slot(OnceLock<Root>);

impl Slot {
    pub fn of(heap: &Mutator, value: Value) -> Self {
        Self(heap.root(value).into())
    }

    pub fn get(&self, heap: &mut Mutator) -> Value {
        let fresh = || {
            let variable = heap.variable();
            heap.root(variable)
        };
        self.0.get_or_init(fresh).get(heap)
    }
}

/// By the id of the variable.
pub(super) type Globals = FxHashMap<u32, Arc<Slot>>;

/// A unit that has not started.
pub struct Waiting {
    pub(super) body: Arc<Procedure>,
    /// How many levels of procedures run at most once.
    pub(super) once: u32,
    pub(super) globals: Globals,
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

/// The units as the abstract machine runs them. It recurses as deep as source nests.
pub fn strict_program(mut units: Vec<Unit>) -> Vec<Unit> {
    for unit in &mut units {
        if let Some(functor) = unit.value.take() {
            unit.body = as_application(&unit.body, &functor);
        }
    }
    kernel::strict(&units)
}

/// The body, followed by linking and running the functor that it makes.
fn as_application(body: &Procedure, functor: &Var) -> Arc<Procedure> {
    followed_by(body, "Kernel.runApplication", functor, &[])
}

/// The body, followed by a call of a library procedure.
pub(super) fn followed_by(
    body: &Procedure,
    procedure: &str,
    argument: &Var,
    more: &[Constant],
) -> Arc<Procedure> {
    let callee =
        Declaration { id: u32::MAX, name: procedure.into(), origin: Origin::Library, span: Span::default() };
    let (callee, mut body) = (Var(Arc::new(callee)), body.clone());
    let args = [argument.into()].into_iter().chain(more.iter().cloned().map(Operand::Const)).collect();
    let call = StmtKind::Call { callee: Operand::Var(callee.clone()), args };
    body.body.push(Stmt { kind: call, span: body.span });
    body.free.push(callee);
    body.free.extend((!body.free.contains(argument)).then(|| argument.clone()));
    Arc::new(body)
}
