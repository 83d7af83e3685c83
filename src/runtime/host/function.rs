//! Rust functions that Oz code calls.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::completion::first_unbound;
use super::export::{Unbound, export};
use super::import::import;
use super::{Handle, Patience};
use crate::diagnostic::Span;
use crate::kernel::{Constant, Declaration, Operand, Origin, Procedure, Stmt, StmtKind, Var};
use crate::library::{self, Call, Stop};
use crate::runtime::supervisor::Core;
use crate::runtime::{Error, List, Runtime, Value as Owned};
use crate::store::{Kind, Mutator, Object, Value};
use crate::sync::plain::{Arc, Mutex};

type Function = dyn Fn(&[Owned]) -> Result<Owned, Owned> + Send + Sync;

#[derive(Default)]
pub(super) struct Functions(Mutex<Vec<Arc<Function>>>);

impl Functions {
    pub fn clear(&self) {
        let _functions = std::mem::take(&mut *self.0.lock());
    }
}

impl Runtime {
    /// Declares a global Oz function of `N` arguments that runs this Rust function.
    ///
    /// A call waits until its arguments are complete, and then runs on an OS thread apart from the workers.
    /// So it may be slow, may block, and may use the runtime itself. Only the Oz thread that called waits.
    ///
    /// An `Err` is raised as an Oz exception, and `?` turns an [`Error`] into one. A panic raises
    /// `error(host(panic Message))`.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.register("Hypot", |[x, y]| Ok(f64::try_from(x)?.hypot(y.try_into()?)))?;
    /// assert_eq!(runtime.feed("{Hypot 3.0 4.0}")?.wait()?, 5.0.into());
    /// assert!(runtime.feed("{Hypot three four}")?.wait().is_err());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn register<const N: usize, T: Into<Owned>>(
        &self,
        name: &str,
        function: impl Fn([Owned; N]) -> Result<T, Owned> + Send + Sync + 'static,
    ) -> Result<(), Error> {
        let function = move |arguments: &[Owned]| {
            function(std::array::from_fn(|index| arguments[index].clone())).map(Into::into)
        };
        let mut functions = self.core.host.functions.0.lock();
        functions.push(Arc::new(function));
        let procedure = wrapper(name, N, functions.len() - 1, self.core.host.span);
        drop(functions);
        let link = move |core: &Core, call: &mut Call| {
            let closure = core.link(call.worker, &procedure, &|_, _| None, 0);
            Ok(Handle::of(core, call, closure, "_"))
        };
        let closure = self.core.perform(Patience::Binding, None, link).wait()?;
        self.declare(name, Some(N))?.variable().bind(closure)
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

impl library::Host for Core {
    fn resume_operation(&self, call: &mut Call, number: u64) -> Result<(), Stop> {
        self.resume(call, number)
    }

    /// The cell holds the place of the search for unbound variables, and then a list cell `Outcome|unit`,
    /// which no place looks like. The outcome is a variable until the function has returned.
    fn call_function(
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
                .start_function(call, index, arguments)
                .map_err(|error| Stop::Raise(self.raised(call, error)))?;
            let started = call.cons(outcome, Value::UNIT);
            state.set(call, 0, started);
        }
        let outcome = state.get(0).as_cons().map_or(Value::NIL, |(outcome, _)| outcome.resolve());
        if outcome.is_variable() {
            return Err(Stop::WaitOutside(outcome));
        }
        Ok(call.determined(outcome)?.as_cons().map_or(Value::UNIT, |(result, _)| result))
    }
}

impl Core {
    /// Gives a variable that will be `[Result]`, or a failed value.
    fn start_function(&self, call: &mut Call, index: usize, arguments: Value) -> Result<Value, Error> {
        let function = self.host.functions.0.lock().get(index).cloned().ok_or_else(Error::stopped)?;
        let arguments = List::try_from(export(self, call, arguments, Unbound::Handle)?)?;
        let outcome = call.read_only_variable();
        let (root, core) = (call.root(outcome), self.this.clone());
        let run = move || {
            let result = catch_unwind(AssertUnwindSafe(move || function(&arguments)));
            let result = result.unwrap_or_else(|panic| Err(Owned::host_error("panic", message(&*panic))));
            let Some(core) = core.upgrade() else { return };
            core.post(move |core, worker| {
                let heap = &mut worker.heap;
                let result = result.and_then(|result| Ok(import(core, heap, &result)?));
                let outcome = match result {
                    Ok(result) => heap.list([result]),
                    Err(exception) => {
                        let exception = core.raised(heap, exception);
                        heap.object(Kind::Failed, &[exception]).value()
                    }
                };
                heap.fulfil(root.get(heap), outcome);
            });
        };
        let started = self.host.callers.start(&self.scheduler, run);
        started.map_err(|error| Error::io("a thread for the host function could not be started", &error))?;
        Ok(outcome)
    }

    fn raised(&self, heap: &mut Mutator, exception: impl Into<Owned>) -> Value {
        import(self, heap, &exception.into()).unwrap_or_else(|error| self.raised(heap, error))
    }
}

fn message(panic: &(dyn Any + Send)) -> &str {
    let formatted = || panic.downcast_ref::<String>().map(String::as_str);
    panic.downcast_ref::<&str>().copied().or_else(formatted).unwrap_or("the host function panicked")
}
