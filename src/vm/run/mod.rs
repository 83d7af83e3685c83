//! Runs bytecode. [`fast`] is the interpreter's loop, and leaves to the other modules whatever is rare.

mod apply;
mod fast;
mod inspect;
mod slow;
mod stack;
mod unwind;

pub use inspect::activations;

use super::code::{Address, Code};
use crate::backend::reason_for;
use crate::library::{Call, Services, Stop};
use crate::scheduler::{Engine, Outcome, Worker};
use crate::store::{Reason, Task, Value};
use crate::sync::plain::Arc;
use stack::{Frame, Stack};

pub struct Interpreter {
    services: Arc<Services>,
    core: Core,
}

/// The parts of an interpreter that change as it runs.
struct Core {
    stack: Stack,
    stubs: apply::Stubs,
    trace: unwind::Trace,
}

/// Where the running thread is.
#[derive(Clone, Copy)]
struct Cursor {
    at: Address,
    frame: Frame,
}

/// Why the loop was left. The cursor is at the instruction concerned.
enum Exit {
    /// The instruction's operands are not the usual ones.
    Slow,
    Stop(Stop),
    /// The fuel is gone. The instruction has had its effect, and repeating it has none.
    Tick,
    Ended,
}

impl Interpreter {
    pub fn new(code: Arc<Code>, services: Arc<Services>) -> Self {
        Self {
            services,
            core: Core { stack: Stack::new(), stubs: apply::Stubs::new(code), trace: unwind::Trace::new() },
        }
    }
}

impl Engine for Interpreter {
    fn run(&mut self, worker: &mut Worker, task: Task, injected: Option<Value>) -> Outcome {
        let Self { services, core } = self;
        let call = &mut Call { worker, services };
        let mut cursor = match task.reason() {
            Reason::Start => core.start(call, task.state()),
            _ => core.stack.load(task.state()).into(),
        };
        let mut injected = injected.map(|exception| Exit::Stop(Stop::Raise(exception)));
        loop {
            let stop = match injected.take().unwrap_or_else(|| core.interpret(call, &mut cursor)) {
                Exit::Ended => return Outcome::Ended,
                Exit::Tick if call.worker.tick() => {
                    cursor.at = cursor.at.next();
                    continue;
                }
                Exit::Tick => return core.stop(call, cursor, Reason::Ready, Value::NONE),
                Exit::Stop(stop) => stop,
                Exit::Slow => match core.step_slowly(call, &mut cursor) {
                    Ok(()) => continue,
                    Err(stop) => stop,
                },
            };
            if let Stop::Raise(exception) = stop {
                match core.unwind(cursor, exception) {
                    Ok(handler) => cursor = handler,
                    Err(failure) => return Outcome::Failed(failure),
                }
            } else {
                let (reason, variable) = reason_for(call.worker, stop);
                return core.stop(call, cursor, reason, variable);
            }
        }
    }
}

impl Core {
    #[inline(always)]
    fn stop(&mut self, call: &mut Call, cursor: Cursor, reason: Reason, variable: Value) -> Outcome {
        let identity = call.worker.current();
        Outcome::Stopped(self.stack.save(call, cursor.at, cursor.frame, reason, identity), variable)
    }
}

impl From<(Address, Frame)> for Cursor {
    #[inline(always)]
    fn from((at, frame): (Address, Frame)) -> Self {
        Self { at, frame }
    }
}
