//! Runs bytecode. The [`handlers`] do what is usual, one after the other, and leave the rest to this loop.

mod apply;
mod dispatch;
mod handlers;
mod inspect;
mod slow;
mod stack;
mod unwind;

pub use dispatch::{Handler, LONGEST_RUN, pause, underflow};
pub use handlers::handler_of;
pub use inspect::activations;

use super::bytecode::RESULT;
use super::code::{Address, Code};
use crate::backend::reason_for;
use crate::library::{Call, Services, Stop};
use crate::scheduler::{Engine, Outcome, Worker};
use crate::store::{Reason, Task, Value};
use crate::sync::plain::Arc;
use dispatch::Context;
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
    arguments: handlers::Arguments,
}

/// Where the running thread is.
#[derive(Clone, Copy)]
struct Cursor {
    at: Address,
    frame: Frame,
}

/// Why the handlers left off. The cursor is at the instruction concerned.
#[derive(Clone, Copy)]
enum Exit {
    Stop(Stop),
    /// The instruction's operands are not the usual ones.
    Slow,
    /// The fuel is gone. The instruction has had its effect, and repeating it has none.
    Tick,
    /// The instruction has yet to run.
    Pause,
    /// It needs this many words in the worker's block.
    NoHeap(usize),
    /// It needs this many slots from its frame on.
    NoStack(u32),
    /// The oldest frame on the stack has returned.
    Underflow,
}

impl Interpreter {
    pub fn new(code: Arc<Code>, services: Arc<Services>) -> Self {
        let core = Core {
            stack: Stack::new(),
            stubs: apply::Stubs::new(code),
            trace: unwind::Trace::new(),
            arguments: handlers::Arguments::default(),
        };
        Self { services, core }
    }
}

impl Engine for Interpreter {
    fn run(&mut self, worker: &mut Worker, task: Task, injected: Option<Value>) -> Outcome {
        let Self { services, core } = self;
        let mut call = Call { worker, services };
        let mut cursor = match task.reason() {
            Reason::Start => core.start(&mut call, task.state()),
            _ => core.stack.load(task.state()).into(),
        };
        if let Some(exception) = injected {
            match core.unwind(cursor, exception) {
                Ok(handler) => cursor = handler,
                Err(failure) => return Outcome::Failed(failure),
            }
        }
        let mut context = Context { call, core, exit: Exit::Tick, cursor };
        loop {
            let is_paused = matches!(context.exit, Exit::Pause);
            let handler = if is_paused { handler_of(cursor.at.op()) } else { cursor.at.handler() };
            handler(cursor.at, cursor.frame, &mut context);
            cursor = context.cursor;
            let Context { call, core, exit, .. } = &mut context;
            let stop = match *exit {
                Exit::Stop(stop) => stop,
                Exit::Slow => match core.step_slowly(call, &mut cursor) {
                    Ok(()) => continue,
                    Err(stop) => stop,
                },
                Exit::Tick if call.worker.tick() => {
                    cursor.at = cursor.at.next();
                    continue;
                }
                Exit::Tick => return core.stop(call, cursor, Reason::Ready, Value::NONE),
                Exit::Pause => continue,
                Exit::NoHeap(words) => {
                    call.take_block(words);
                    continue;
                }
                Exit::NoStack(slots) => {
                    cursor.frame = core.stack.make_room(call, cursor.frame, slots);
                    continue;
                }
                Exit::Underflow => {
                    let result = cursor.frame.get(RESULT);
                    let Some((at, frame)) = core.stack.load_below() else { return Outcome::Ended };
                    frame.set(at.resumption().0, result);
                    cursor = Cursor { at: at.next(), frame };
                    continue;
                }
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
