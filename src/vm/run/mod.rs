//! Runs bytecode. The [`handlers`] do what is usual, one after the other, and leave the rest to this loop.

mod apply;
mod dispatch;
mod guests;
mod handlers;
mod inspect;
mod slow;
mod stack;
mod unwind;

pub use dispatch::{Handler, LONGEST_RUN, pause, underflow};
pub use handlers::handler_of;
pub use inspect::activations;
#[cfg(native)]
pub(super) use {dispatch::handler, handlers::Operation, handlers::bindable, handlers::fitting_closure};
#[cfg(native)]
pub(super) use {stack::first_heading, stack::unstarted, unwind::Trace};

use std::ops::ControlFlow::{self, Break, Continue};

use super::bytecode::RESULT;
use super::code::{Address, Code};
use super::native::{Gate, Tier};
use crate::backend::reason_for;
use crate::library::{Call, Services, Stop};
use crate::scheduler::{Engine, Failure, Outcome, Worker};
use crate::store::{Reason, Task, Value};
use crate::sync::plain::Arc;
pub(super) use dispatch::{Context, Step};
pub(super) use stack::{Frame, Stack};

pub struct Interpreter {
    services: Arc<Services>,
    core: Core,
}

/// The parts of an interpreter that change as it runs.
pub(super) struct Core {
    pub stack: Stack,
    pub gate: Gate,
    pub trace: unwind::Trace,
    stubs: apply::Stubs,
}

/// Where the running thread is.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub at: Address,
    pub frame: Frame,
}

/// Why the handlers left off. The cursor is at an instruction that has yet to run.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    Stop(Stop),
    /// The instruction's operands are not the usual ones.
    Slow,
    /// The worker must tick.
    Tick,
    /// It has ticked in native code, and the thread may not go on.
    #[cfg(native)]
    Preempted,
    /// Native code had no handler for this exception, which has left the cursor's frame.
    #[cfg(native)]
    Escaped(Value),
    /// The built-in that native code has called has had its effect. This list is a call that binds its output.
    #[cfg(native)]
    Telling(Value),
    /// Nothing is the matter, but the build is unoptimised.
    Next,
    /// The native stack had to unwind.
    Pause,
    /// It needs this many words in the worker's block.
    NoHeap(usize),
    /// It needs this many slots from its frame on.
    NoStack(u32),
    /// The oldest frame on the stack has returned.
    Underflow,
}

impl Interpreter {
    pub fn new(code: Arc<Code>, tier: Arc<Tier>, services: Arc<Services>) -> Self {
        let core = Core {
            stack: Stack::new(),
            gate: Gate::new(tier),
            stubs: apply::Stubs::new(code),
            trace: unwind::Trace::new(),
        };
        Self { services, core }
    }
}

impl Engine for Interpreter {
    #[inline(always)]
    fn run(&mut self, worker: &mut Worker, task: Task, injected: Option<Value>) -> Outcome {
        let Self { services, core } = self;
        let mut call = Call { worker, services };
        let cursor = core.load(&mut call, task);
        let mut context = Context { call, core, exit: Exit::Pause, cursor };
        match injected {
            Some(exception) => context.exit = Exit::Stop(Stop::Raise(exception)),
            None => cursor.at.handler()(cursor.at, cursor.frame, &mut context),
        }
        context.finish_turn()
    }

    fn trim(&mut self) {
        self.core.stack.trim();
        self.core.gate.trim();
    }
}

impl Core {
    /// Replaces the stack's content by the task's newest frame.
    #[inline(always)]
    fn load(&mut self, call: &mut Call, task: Task) -> Cursor {
        match task.reason() {
            Reason::Start => self.start(call, task.state()),
            _ => self.stack.load(task.state()).into(),
        }
    }
}

impl Context<'_> {
    /// Goes on from where the handlers have left off, until the thread stops or ends.
    #[inline(always)]
    fn finish_turn(&mut self) -> Outcome {
        loop {
            while !cfg!(optimised) && matches!(self.exit, Exit::Next) {
                self.cursor.at.handler()(self.cursor.at, self.cursor.frame, self);
            }
            // The usual ends of a turn come first, and everything else is out of line.
            let handler = match self.exit {
                Exit::Stop(Stop::Wait(variable)) => {
                    let cursor = self.cursor;
                    let has_changed = self.host(variable);
                    self.cursor = cursor;
                    if !has_changed {
                        return self.stop(Stop::Wait(variable));
                    }
                    cursor.at.handler()
                }
                Exit::Underflow if self.core.stack.is_exhausted() => return Outcome::Ended,
                _ => match self.recover() {
                    Continue(handler) => handler,
                    Break(outcome) => return outcome,
                },
            };
            handler(self.cursor.at, self.cursor.frame, self);
        }
    }

    /// Deals with the exit, and gives the handler to go on with at the cursor.
    #[inline(never)]
    fn recover(&mut self) -> ControlFlow<Outcome, Handler> {
        let Self { call, core, cursor, .. } = self;
        match self.exit {
            Exit::Stop(stop) => self.raise_or_stop(stop)?,
            Exit::Slow => match core.step_slowly(call, cursor) {
                // Built-ins can apply each other for ever, and must not keep the worker from its ticks.
                Ok(()) => self.spend_fuel()?,
                Err(stop) => self.raise_or_stop(stop)?,
            },
            Exit::Tick => {
                core.gate.note_tick(cursor.at, call.worker);
                self.tick()?;
            }
            #[cfg(native)]
            Exit::Preempted => return Break(self.save(Reason::Ready, Value::NONE)),
            #[cfg(native)]
            Exit::Escaped(exception) => {
                let handler = core.unwind_callers(cursor.frame, exception, call);
                self.go_to_handler(handler)?;
            }
            #[cfg(native)]
            Exit::Telling(_) => unreachable!("the gate makes that call"),
            Exit::Next => {}
            Exit::Pause => return Continue(handler_of(cursor.at.op())),
            Exit::NoHeap(words) => {
                if call.worker.needs_tick() {
                    self.tick()?;
                }
                self.call.take_block(words);
            }
            Exit::NoStack(slots) => cursor.frame = core.stack.make_room(call, cursor.frame, slots),
            Exit::Underflow => {
                let result = cursor.frame.get(RESULT);
                let Some((at, frame)) = core.stack.load_below() else { return Break(Outcome::Ended) };
                frame.set(at.resumption().0, result);
                *cursor = Cursor { at: at.next(), frame };
                self.spend_fuel()?;
            }
        }
        Continue(self.cursor.at.handler())
    }

    #[inline(always)]
    fn spend_fuel(&mut self) -> ControlFlow<Outcome> {
        self.call.worker.fuel -= 1;
        if self.call.worker.fuel == 0 || self.call.worker.needs_tick() { self.tick() } else { Continue(()) }
    }

    fn tick(&mut self) -> ControlFlow<Outcome> {
        if self.call.worker.tick() { Continue(()) } else { Break(self.save(Reason::Ready, Value::NONE)) }
    }

    fn raise_or_stop(&mut self, stop: Stop) -> ControlFlow<Outcome> {
        let Stop::Raise(exception) = stop else { return Break(self.stop(stop)) };
        let handler = self.core.unwind(self.cursor, exception, &self.call);
        self.go_to_handler(handler)
    }

    fn go_to_handler(&mut self, handler: Result<Cursor, Box<Failure>>) -> ControlFlow<Outcome> {
        match handler {
            Ok(handler) => self.cursor = handler,
            Err(failure) => return Break(Outcome::Failed(failure)),
        }
        Continue(())
    }

    #[inline(always)]
    fn stop(&mut self, stop: Stop) -> Outcome {
        let (reason, variable) = reason_for(self.call.worker, stop);
        self.save(reason, variable)
    }

    #[inline(always)]
    fn save(&mut self, reason: Reason, variable: Value) -> Outcome {
        let (Cursor { at, frame }, identity) = (self.cursor, self.call.worker.current());
        Outcome::Stopped(self.core.stack.save(&mut self.call, at, frame, reason, identity), variable)
    }
}

impl From<(Address, Frame)> for Cursor {
    #[inline(always)]
    fn from((at, frame): (Address, Frame)) -> Self {
        Self { at, frame }
    }
}
