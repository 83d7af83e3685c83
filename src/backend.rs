//! What the runtime asks of an engine, whichever it is, and what the engines have in common.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::capacity::on_deep_stack;
use crate::diagnostic::{Sources, Span};
use crate::kernel::{Procedure, Var};
use crate::library::Stop;
use crate::scheduler::{Engine, Place, Worker};
use crate::store::{Mutator, Reason, Task, Value, Variable};
use crate::sync::plain::Mutex;

pub trait Backend: Send + Sync {
    /// The engine for one worker.
    fn engine(&self) -> Box<dyn Engine + Send>;

    /// A closure for a procedure whose free variables have the values that `global` gives. A free
    /// variable that has none is the procedure's own. `once` levels are promised to run at most
    /// once: this procedure, then the last one that it defines, which is the body if it makes a functor.
    fn closure(
        &self,
        worker: &mut Worker,
        procedure: &Arc<Procedure>,
        global: &dyn Fn(&Var) -> Option<Value>,
        once: u32,
    ) -> Value;

    /// The kernel form of a closure, with a value for each of its free variables. There is none for the
    /// library's closures, nor for one that was promised to run once.
    fn open(&self, closure: Value) -> Option<(Arc<Procedure>, Vec<Value>)>;

    /// Another closure of the same code, with each value that this one captured replaced.
    fn copy(&self, heap: &mut Mutator, closure: Value, replace: &dyn Fn(Value) -> Value) -> Option<Value>;

    /// The calls that a thread at rest is in, newest first. It may leave out the oldest.
    fn activations(&self, task: Task) -> Vec<Activation>;

    /// The place that the first word of a task's state names.
    fn place(&self, word: Value) -> Option<Place>;

    /// How often it has made machine code for a procedure.
    fn native_compilations(&self) -> u64 {
        0
    }
}

/// Where a closure has the value of a free variable.
#[derive(Clone, Copy)]
pub enum Held {
    /// In its code.
    Constant(Value),
    /// At this index of what it captured.
    Captured(usize),
    /// It is the closure.
    Itself,
}

/// The kernel form of each procedure of the program, by the word that its closures have for their code.
#[derive(Default)]
pub struct Originals(Mutex<FxHashMap<Value, Original>>);

type Original = (Arc<Procedure>, Box<[Held]>);

impl Originals {
    /// `held` has an entry for each free variable.
    pub fn keep(
        &self,
        sources: &Sources,
        code: Value,
        procedure: &Arc<Procedure>,
        held: impl IntoIterator<Item = Held>,
    ) {
        if !sources.get(procedure.span.file).is_library {
            self.0.lock().insert(code, (procedure.clone(), held.into_iter().collect()));
        }
    }

    /// See [`Backend::open`].
    pub fn open(
        &self,
        closure: Value,
        code: Value,
        captured: &[Value],
    ) -> Option<(Arc<Procedure>, Vec<Value>)> {
        let originals = self.0.lock();
        let (procedure, held) = originals.get(&code)?;
        let value = |held: &Held| match *held {
            Held::Constant(value) => value,
            Held::Captured(index) => captured[index],
            Held::Itself => closure,
        };
        Some((procedure.clone(), held.iter().map(value).collect()))
    }
}

/// A procedure is as deep as its source, and any thread may drop a runtime.
impl Drop for Originals {
    fn drop(&mut self) {
        let originals = self.0.get_mut();
        if !originals.is_empty() && on_deep_stack(|| originals.clear()).is_err() {
            std::mem::forget(std::mem::take(originals));
        }
    }
}

/// One call of a thread at rest.
pub struct Activation {
    pub place: Place,
    /// The values that it still holds, and that the program has a name for.
    pub variables: Vec<(Name, Value)>,
}

/// How a report can refer to a value, the best way first.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Name {
    Identifier(Arc<str>),
    /// The result of the expression here.
    Expression(Span),
    /// What a pattern took out of this identifier's value.
    PartOf(Arc<str>),
    /// The procedure of the call here.
    Callee(Span),
}

/// Why a thread stops, and for which variable. The engine has dealt with raising and applying.
#[inline(always)]
pub fn reason_for(worker: &mut Worker, stop: Stop) -> (Reason, Value) {
    match stop {
        Stop::Wait(variable) if variable.unbound().is_ok_and(Variable::is_read_only) => {
            (Reason::Message, variable)
        }
        Stop::Wait(variable) => (Reason::Value, variable),
        Stop::WaitAny => (Reason::Value, Value::NONE),
        Stop::WaitNeeded(variable) => (Reason::Need, variable),
        Stop::WaitQuiet(variable) => (Reason::Quiet, variable),
        Stop::WaitOutside(variable) => (Reason::Outside, variable),
        Stop::Yield | Stop::Raise(_) | Stop::Apply(_) => {
            worker.give_up_slice();
            (Reason::Ready, Value::NONE)
        }
    }
}
