//! One thread while it runs: a stack, and the step that pops a pair and applies its rule.

use super::code::{Code, Form, StatementId};
use super::footprint::{self, Access};
use super::state::{Environment, Pair, Progress, Stack};
use crate::backend::reason_for;
use crate::library::{Builtin, Call, Stop};
use crate::scheduler::{Failure, Outcome, Queued};
use crate::store::{Reason, Task, Value};

/// It lives for one turn, between two safepoints, so it may hold values.
pub struct Thread<'a, 'w> {
    pub call: Call<'w>,
    pub code: &'a Code,
    pub stack: Stack,
    /// What it has done since a trace last looked.
    pub started: Vec<Task>,
    pub last_builtin: Option<&'static Builtin>,
    pub last_exception: Option<Value>,
    /// What an operator or a built-in last gave.
    pub last_result: Value,
    /// The footprint of the step, while an exploration asks for it.
    pub accesses: Option<Vec<Access>>,
    /// The latest exception, and the stack that it was first raised on.
    raised: Option<(Value, Stack)>,
    /// From the start of a handler in the library to its first built-in, where the thread must not be stopped.
    pub is_shielded: bool,
}

impl<'a, 'w> Thread<'a, 'w> {
    pub fn new(call: Call<'w>, code: &'a Code, task: Task) -> Self {
        let stack = Stack::of_task(task).unwrap_or(Stack::EMPTY);
        let mut thread = Self {
            call,
            code,
            stack,
            started: Vec::new(),
            last_builtin: None,
            last_exception: None,
            last_result: Value::NONE,
            accesses: None,
            raised: None,
            is_shielded: false,
        };
        if stack == Stack::EMPTY {
            // The lower pair only lets a report name the last call of a unit.
            let start = Pair::new(StatementId::START, Environment::EMPTY);
            thread.stack = stack.push(&mut thread.call, Pair { progress: Progress::Returns, ..start });
            thread.continue_with(task.state().into(), start).ok();
        }
        thread
    }

    /// Takes one step. It fails with the outcome if the thread cannot take another now.
    pub fn step(&mut self) -> Result<(), Outcome> {
        let result = self.apply_next();
        if self.call.worker.is_directed()
            && (result.is_err() || self.may_switch())
            && self.call.worker.count_directed_step()
        {
            return result.and_then(|()| Err(self.pause()));
        }
        result
    }

    /// A director counts the steps that only rearrange the stack as part of the one before.
    fn may_switch(&self) -> bool {
        let is_plain = |pair: Pair| match pair.progress {
            Progress::NotBegun => matches!(
                self.code.statement(pair.statement).form,
                Form::Skip | Form::Sequence(..) | Form::Local(..)
            ),
            progress => progress == Progress::Returns,
        };
        !self.is_shielded && !self.stack.top().is_some_and(is_plain)
    }

    /// Unifies, as each rule does that binds.
    pub(super) fn tell(&mut self, left: Value, right: Value) -> Result<(), Stop> {
        self.accesses.iter_mut().for_each(|accesses| footprint::unification(left, right, accesses));
        self.call.tell(left, right)
    }

    fn apply_next(&mut self) -> Result<(), Outcome> {
        let before = self.stack;
        let (pair, below) = before.pop().ok_or(Outcome::Ended)?;
        self.stack = below;
        let applied = match pair.progress {
            Progress::NotBegun => self.apply_rule(pair),
            Progress::Continues(call) => self.resume(call, pair),
            Progress::Returns => Ok(()),
        };
        self.is_shielded = self.is_shielded && self.is_in_library();
        match applied {
            Ok(()) if self.is_over() => Err(Outcome::Ended),
            Ok(()) => self.heed_injections(),
            Err(Stop::Raise(exception)) => self.throw(exception, before),
            Err(stop) => {
                self.stack = before;
                Err(self.stop(stop))
            }
        }
    }

    /// Ends the turn where a queued injection must be raised.
    fn heed_injections(&mut self) -> Result<(), Outcome> {
        let next = || self.stack.top().map(|pair| self.code.statement(pair.statement));
        let is_due = match self.call.worker.queued() {
            Queued::Nothing => false,
            Queued::Exceptions => {
                next().is_some_and(|next| matches!(next.form, Form::Catch(..)) && !next.is_library)
            }
            Queued::Termination => !self.is_shielded,
        };
        if is_due { Err(self.stop(Stop::Yield)) } else { Ok(()) }
    }

    fn is_in_library(&self) -> bool {
        self.stack.top().is_some_and(|next| self.is_library(next.statement))
    }

    fn is_over(&self) -> bool {
        self.stack
            .top()
            .is_none_or(|top| top.statement == StatementId::START && top.progress == Progress::Returns)
    }

    /// Raises an exception that arose when the stack was `origin`.
    pub fn throw(&mut self, variable: Value, origin: Stack) -> Result<(), Outcome> {
        let exception = variable.resolve();
        let form = origin.top().map(|pair| &self.code.statement(pair.statement).form);
        let is_again = matches!(form, Some(Form::Raise { again: true, .. }));
        let earlier = self.raised.filter(|(earlier, _)| is_again && *earlier == exception);
        let (_, origin) = *self.raised.insert(earlier.unwrap_or((exception, origin)));
        self.last_exception = Some(exception);
        if self.raise(variable) {
            // By its file, since a trace takes an imported functor for the library, and must count steps as a run does.
            let handler = self.stack.top().map(|handler| self.code.statement(handler.statement).span.file);
            self.is_shielded = handler.is_some_and(|file| self.call.services.sources.get(file).is_library);
            return self.heed_injections();
        }
        self.stack = Stack::EMPTY;
        let trace =
            origin.calls().filter_map(|(call, _)| self.code.place(call)).take(Failure::MAX_TRACE).collect();
        Err(Outcome::Failed(Box::new(Failure { exception, trace })))
    }

    pub fn stop(&mut self, stop: Stop) -> Outcome {
        let (reason, variable) = reason_for(self.call.worker, stop);
        let identity = self.call.worker.current();
        Outcome::Stopped(self.stack.to_task(&mut self.call, reason, identity), variable)
    }

    /// Stops without giving up the rest of the time slice.
    pub fn pause(&mut self) -> Outcome {
        let identity = self.call.worker.current();
        Outcome::Stopped(self.stack.to_task(&mut self.call, Reason::Ready, identity), Value::NONE)
    }
}
