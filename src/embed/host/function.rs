//! Rust functions that Oz code calls.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::Link;
use super::export::{Unbound, export};
use super::import::import;
use crate::diagnostic::Span;
use crate::embed::bridge::{Callers, first_unbound};
use crate::embed::{Error, List, Value as Owned};
use crate::kernel::{Constant, Declaration, Operand, Origin, Procedure, Stmt, StmtKind, Var};
use crate::library::{Call, Stop};
use crate::scheduler::Scheduler;
use crate::store::{Kind, Mutator, Object, Value};
use crate::sync::plain::{Arc, Mutex};

type Function = dyn Fn(&[Owned]) -> Result<Owned, Owned> + Send + Sync;

pub struct Functions {
    link: Link,
    scheduler: Arc<Scheduler>,
    callers: Arc<Callers>,
    /// Stands for their code.
    span: Span,
    registered: Mutex<Vec<Arc<Function>>>,
}

impl Functions {
    pub(super) fn new(link: Link, scheduler: Arc<Scheduler>, callers: Arc<Callers>, span: Span) -> Self {
        Self { link, scheduler, callers, span, registered: Mutex::default() }
    }

    /// Gives an Oz function of so many `inputs` that calls this one.
    pub fn add(&self, name: &str, inputs: usize, function: Arc<Function>) -> Arc<Procedure> {
        let mut registered = self.registered.lock();
        registered.push(function);
        wrapper(name, inputs, registered.len() - 1, self.span)
    }

    pub(super) fn clear(&self) {
        let _functions = std::mem::take(&mut *self.registered.lock());
    }

    /// The cell holds the place of the search for unbound variables, and then a list cell `Outcome|unit`,
    /// which no place looks like. The outcome is a variable until the function has returned.
    pub(super) fn call(
        &self,
        call: &mut Call,
        index: usize,
        arguments: Value,
        state: Object,
    ) -> Result<Value, Stop> {
        if state.get(0).as_cons().is_none_or(|(_, rest)| rest != Value::UNIT) {
            if let Some((variable, place)) = first_unbound(call, Vec::new(), state.get(0))? {
                state.set(call, 0, place);
                return Err(Stop::Wait(variable));
            }
            let outcome = self
                .start(call, index, arguments)
                .map_err(|error| Stop::Raise(raised(&self.link, call, error)))?;
            let started = call.cons(outcome, Value::UNIT);
            state.set(call, 0, started);
        }
        let outcome = state.get(0).as_cons().map_or(Value::NIL, |(outcome, _)| outcome.resolve());
        if outcome.is_variable() {
            return Err(Stop::WaitOutside(outcome));
        }
        Ok(call.determined(outcome)?.as_cons().map_or(Value::UNIT, |(result, _)| result))
    }

    /// Gives a variable that will be `[Result]`, or a failed value.
    fn start(&self, call: &mut Call, index: usize, arguments: Value) -> Result<Value, Error> {
        let function = self.registered.lock().get(index).cloned().ok_or_else(Error::stopped)?;
        let arguments = List::try_from(export(&self.link, call, arguments, Unbound::Handle)?)?;
        let outcome = call.read_only_variable();
        let (root, link) = (call.root(outcome), self.link.clone());
        let run = move || {
            let result = catch_unwind(AssertUnwindSafe(move || function(&arguments)));
            let result = result.unwrap_or_else(|panic| Err(Owned::host_error("panic", message(&*panic))));
            let Some(host) = link.upgrade() else { return };
            host.post(move |call| {
                let heap = &mut call.worker.heap;
                let result = result.and_then(|result| Ok(import(&link, heap, &result)?));
                let outcome = match result {
                    Ok(result) => heap.list([result]),
                    Err(exception) => {
                        let exception = raised(&link, heap, exception);
                        heap.object(Kind::Failed, &[exception]).value()
                    }
                };
                heap.fulfil(root.get(heap), outcome);
            });
        };
        let started = self.callers.start(&self.scheduler, run);
        started.map_err(|error| Error::io("a thread for the host function could not be started", &error))?;
        Ok(outcome)
    }
}

/// `fun {Name A1 .. An} {Kernel.callHost Index [A1 .. An]} end`
fn wrapper(name: &str, inputs: usize, index: usize, span: Span) -> Arc<Procedure> {
    let variable = |id: usize, name: &str, origin| {
        Var(Arc::new(Declaration { id: id as u32, name: name.into(), origin, span }))
    };
    let params: Vec<Var> = (0..=inputs).map(|id| variable(id, "A", Origin::Generated)).collect();
    let (list, callee) = (
        variable(inputs + 1, "As", Origin::Generated),
        variable(inputs + 2, "Kernel.callHost", Origin::Library),
    );
    let nil = Operand::Const(Constant::Atom("nil".into()));
    let arguments = match params[..inputs].iter().cloned().map(Operand::Var).collect::<Vec<_>>() {
        items if items.is_empty() => StmtKind::Unify(Operand::Var(list.clone()), nil),
        items => StmtKind::List { target: list.clone(), items, tail: nil },
    };
    let args = vec![
        Operand::Const(Constant::Int(index.into())),
        Operand::Var(list.clone()),
        Operand::Var(params[inputs].clone()),
    ];
    let call = StmtKind::Call { callee: Operand::Var(callee.clone()), args };
    let kind = StmtKind::Local(vec![list], [arguments, call].map(|kind| Stmt { kind, span }).into());
    Arc::new(Procedure {
        name: Some(name.into()),
        params,
        free: vec![callee],
        body: vec![Stmt { kind, span }],
        span,
    })
}

fn raised(link: &Link, heap: &mut Mutator, exception: impl Into<Owned>) -> Value {
    import(link, heap, &exception.into()).unwrap_or_else(|error| raised(link, heap, error))
}

fn message(panic: &(dyn Any + Send)) -> &str {
    let formatted = || panic.downcast_ref::<String>().map(String::as_str);
    panic.downcast_ref::<&str>().copied().or_else(formatted).unwrap_or("the host function panicked")
}
