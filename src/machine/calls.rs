//! Calls that the rules leave to the library: built-ins, objects, and what cannot be called.

use super::code::StatementId;
use super::footprint;
use super::rules::Applied;
use super::state::{Pair, Progress};
use super::thread::Thread;
use crate::library::{self, Builtin, Stop, errors, objects};
use crate::store::{Kind, Value};

/// The items of a list that the library made.
fn items(list: Value) -> impl Iterator<Item = Value> {
    std::iter::successors(list.as_cons(), |(_, rest)| rest.resolve().as_cons()).map(|(item, _)| item)
}

impl Thread<'_, '_> {
    /// For a determined callee that is no procedure value of the right arity.
    pub(super) fn call_other(&mut self, callee: Value, arguments: &[Value], pair: Pair) -> Applied {
        match (library::builtin_of(callee), arguments) {
            (Some((_, builtin)), _) if builtin.arity() == arguments.len() => {
                self.builtin(builtin, arguments, pair)
            }
            (None, &[message]) if callee.is(Kind::Instance) => {
                let (method, message) = objects::dispatch(&mut self.call, callee, message)?;
                self.continue_with([method, callee, message].into(), pair)
            }
            _ if callee.is(Kind::Instance) || library::procedure_arity(callee).is_some() => {
                Err(Stop::Raise(errors::wrong_arity(&mut self.call, callee, arguments)))
            }
            _ => Err(Stop::Raise(errors::not_a_procedure(&mut self.call, callee, arguments))),
        }
    }

    fn builtin(&mut self, builtin: &'static Builtin, arguments: &[Value], pair: Pair) -> Applied {
        (self.last_builtin, self.is_shielded) = (Some(builtin), false);
        let (inputs, output) = arguments.split_at(builtin.inputs);
        match (builtin.run)(&mut self.call, inputs) {
            Ok(value) if self.call.worker.is_directed() && !footprint::is_stateless(builtin.name) => {
                self.deliver_next(output.first().copied(), value, pair)
            }
            Ok(value) => self.deliver(output.first().copied(), value, pair),
            Err(Stop::Apply(call)) => {
                self.continue_with(items(call).chain(output.iter().copied()).collect(), pair)
            }
            Err(stop) => Err(stop),
        }
    }

    /// Binds the result of an operation. If that has to wait, the operation must not be done again.
    pub(super) fn deliver(&mut self, target: Option<Value>, value: Value, pair: Pair) -> Applied {
        self.last_result = value;
        let Some(target) = target else { return Ok(()) };
        match self.tell(target, value) {
            Err(Stop::Wait(_)) => self.deliver_next(Some(target), value, pair),
            result => result,
        }
    }

    /// Binds it in a step of its own. A director needs that wherever another core could come in between, and tell.
    pub(super) fn deliver_next(&mut self, target: Option<Value>, value: Value, pair: Pair) -> Applied {
        self.last_result = value;
        let Some(target) = target else { return Ok(()) };
        let unify = self.call.services.builtin("Value.=");
        self.continue_with(unify.into_iter().chain([target, value]).collect(), pair)
    }

    /// Binds a structure that a rule has built. After a long wait it is kept, so that unifying it can go on.
    pub(super) fn bind_built(&mut self, target: Value, value: Value, pair: Pair) -> Applied {
        match self.tell(target, value) {
            Err(Stop::Wait(_)) if self.call.has_bookmark(target, value) => {
                self.deliver(Some(target), value, pair)
            }
            result => result,
        }
    }

    /// Puts the pair back, to go on by calling `call[0]` with the rest.
    pub(super) fn continue_with(&mut self, call: Vec<Value>, pair: Pair) -> Applied {
        let progress = Progress::Continues(self.call.list(call));
        self.stack = self.stack.push(&mut self.call, Pair { progress, after_call: None, ..pair });
        Ok(())
    }

    pub(super) fn resume(&mut self, call: Value, pair: Pair) -> Applied {
        let call: Vec<Value> = items(call).collect();
        self.call(call[0], &call[1..], pair)
    }

    /// Notes a call for reports and traces. A last call leaves nothing behind, unless the program makes
    /// it to the library: what happens in there is told as happening at the call.
    pub(super) fn note_call(&mut self, call: Pair, body: StatementId) {
        let (pair, below) = match self.stack.pop() {
            _ if self.is_library(body) && !self.is_library(call.statement) => {
                (Pair { progress: Progress::Returns, ..call }, self.stack)
            }
            Some((next, below)) if next.after_call.is_none() => (next, below),
            _ => return,
        };
        self.stack = below.push(&mut self.call, Pair { after_call: Some(call.statement), ..pair });
    }

    pub(super) fn is_library(&self, statement: StatementId) -> bool {
        self.code.statement(statement).is_library
    }
}
