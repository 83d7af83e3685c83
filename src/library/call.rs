//! What a built-in is given, and the ways in which it can stop short of a result.

use std::ops::{Deref, DerefMut};

use super::Services;
use crate::scheduler::{Halt, Worker};
use crate::store::{Mutator, UnifyError, Value};

/// The running thread's view of the runtime. It dereferences to the heap, for building values.
pub struct Call<'a> {
    pub worker: &'a mut Worker,
    pub services: &'a Services,
}

/// After a wait or a yield the engine runs the built-in again from its start, so a built-in must do all
/// its waiting before its first effect.
#[derive(Clone, Copy, Debug)]
pub enum Stop {
    /// For this variable's value, which makes it needed.
    Wait(Value),
    /// For any of the variables in [`Worker::awaited`], which makes them all needed.
    WaitAny,
    /// Until this variable is needed.
    WaitNeeded(Value),
    /// For this variable's value, without making it needed.
    WaitQuiet(Value),
    /// For a variable that a timer or a blocking call will bind.
    WaitOutside(Value),
    /// Lets other threads run, or a collection or a halt happen.
    Yield,
    Raise(Value),
    /// Goes on as a tail call of a procedure with a list of arguments, followed by the built-in's own
    /// result if it has one. The value is the list cell `Procedure|Arguments`. Only for built-ins that
    /// are declared to do so.
    Apply(Value),
}

impl Deref for Call<'_> {
    type Target = Mutator;

    #[inline(always)]
    fn deref(&self) -> &Mutator {
        &self.worker.heap
    }
}

impl DerefMut for Call<'_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Mutator {
        &mut self.worker.heap
    }
}

impl Call<'_> {
    /// The value, once it is determined. A failed value raises its exception.
    #[inline(always)]
    pub fn determined(&self, value: Value) -> Result<Value, Stop> {
        let value = value.resolve();
        if value.is_variable() {
            return Err(Stop::Wait(value));
        }
        value.failure().map_or(Ok(value), |exception| Err(Stop::Raise(exception)))
    }

    pub fn wait_for_any(&mut self, variables: impl IntoIterator<Item = Value>) -> Stop {
        self.worker.awaited.clear();
        self.worker.awaited.extend(variables);
        match self.worker.awaited[..] {
            [only] => Stop::Wait(only),
            _ => Stop::WaitAny,
        }
    }

    /// Unifies as the statement `A = B` does.
    #[inline]
    pub fn tell(&mut self, left: Value, right: Value) -> Result<(), Stop> {
        self.unify(left, right).map_err(|error| match error {
            UnifyError::Clash => Stop::Raise(super::errors::failure(self, left, right)),
            UnifyError::Wait(variable) => Stop::Wait(variable),
            UnifyError::Failed(exception) => Stop::Raise(exception),
        })
    }

    pub fn apply(&mut self, procedure: Value, arguments: &[Value]) -> Stop {
        let arguments = self.list(arguments.iter().copied());
        Stop::Apply(self.cons(procedure, arguments))
    }

    /// Ends the whole program.
    pub fn halt(&self, reason: Halt) -> Stop {
        self.worker.scheduler().halt(reason);
        Stop::Yield
    }

    /// Ends the program for lack of memory, unless there is room for an object of this many words.
    pub fn reserve(&self, words: usize) -> Result<(), Stop> {
        if self.shared().has_room_for(words) { Ok(()) } else { Err(self.halt(Halt::Memory)) }
    }
}
