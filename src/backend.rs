//! What the runtime asks of an engine, whichever it is, and what the engines have in common.

use std::sync::Arc;

use crate::diagnostic::Span;
use crate::kernel::{Procedure, Var};
use crate::library::Stop;
use crate::scheduler::{Engine, Place, Worker};
use crate::store::{Reason, Task, Value, Variable};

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

    /// The calls that a thread at rest is in, newest first. It may leave out the oldest.
    fn activations(&self, task: Task) -> Vec<Activation>;

    /// The place that the first word of a task's state names.
    fn place(&self, word: Value) -> Option<Place>;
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
