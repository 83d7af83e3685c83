//! Starting threads, sending to them, and waiting for a value that a guest may bind without a departure.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;

use super::Translator;
use super::instructions::Covered;
use super::paths::{Flow, Then};
use super::sort::{Operand, Sort};
use super::state::Known;
use crate::store::encoding::{self, NEEDED, SHADOWED, UNBOUND, UNBOUND_MASK, VARIABLE};
use crate::store::{Kind, Reason, TOP_LEVEL, Value};
use crate::vm::bytecode::{Captures, Reg};
use crate::vm::native::profile::Sorts;
use crate::vm::native::threads;
use crate::vm::run::first_heading;

impl Translator {
    /// With a `trigger`, the thread starts when that is needed.
    pub(super) fn spawn(&mut self, origin: u32, trigger: Option<Reg>, captures: &Captures) -> Flow {
        let heading = encoding::TASK_HEADING.into_iter().chain(first_heading(captures.routine));
        let slots: Vec<Known> = heading.map(Known::Constant).chain(self.all(&captures.registers)).collect();
        let reason = if trigger.is_some() { Reason::Need } else { Reason::Ready };
        let task = self.new_boxed(Sort::Object(Kind::Task), Kind::Task, reason as u16, &slots);
        let mut words = self.words(&[task, trigger.map_or(Known::NONE, |trigger| self.get(trigger))]);
        words.push(self.number(origin.into()));
        self.call_helper(threads::spawn as *const (), &words);
        self.go_on()
    }

    /// From within a space, that is left to the library.
    pub(super) fn send(&mut self, port: Operand, message: Known, then: Then) -> Flow<Covered> {
        self.attempt(|this| {
            let port = this.expect(port.known, Sort::Object(Kind::Port))?;
            let home = this.word(Known::Constant(encoding::HOME));
            let is_at_top_level = this.is_word(home, TOP_LEVEL);
            this.check(is_at_top_level);
            let words = this.words(&[port, message]);
            this.call_helper(threads::send as *const (), &words);
            this.conclude(then, Known::Constant(Value::UNIT))
        })?;
        self.chill();
        Ok(false)
    }

    /// A lazy thread starts with this instruction, when its variable is needed already.
    pub(super) fn wait_needed(&mut self, variable: Reg) -> Flow {
        let variable = self.word(self.get(variable));
        self.attempt(|this| {
            let is_variable = this.has_tag(variable, VARIABLE);
            this.check(is_variable);
            let content = this.content(variable);
            let is_needed =
                this.masked(content, UNBOUND_MASK | NEEDED | SHADOWED, IntCC::Equal, UNBOUND | NEEDED);
            this.check(is_needed);
            this.go_on()
        })?;
        self.chill();
        self.interpret()
    }

    /// The only operand of an instruction that needs its value.
    pub(super) fn subject(&mut self, register: Reg) -> Operand {
        let subject = self.operand(0, register);
        self.awaited(subject, Known::Constant(Value::UNIT))
    }

    /// For an operand whose value is needed, provided that the `other` is determined. If it has been met unbound, the
    /// code hosts guests until it is bound, or else departs.
    pub(super) fn awaited(&mut self, operand: Operand, other: Known) -> Operand {
        let state = &self.path.state;
        let other = match state.sort(other) {
            Some(sort) if sort.implies(Sort::Determined) => Known::Constant(Value::UNIT),
            _ => state.current(other),
        };
        let Known::Word(word) = state.current(operand.known) else { return operand };
        if !operand.may_be(Sorts::UNBOUND)
            || state.sort(operand.known).is_some()
            || matches!(other, Known::Virtual(_))
            || self.is_drafting()
        {
            return operand;
        }
        let (other, done) = (self.word(other), self.new_block());
        let is_variable = self.has_tag(word, VARIABLE);
        self.unless_jump(is_variable, done, &[word]);
        let value = self.call_helper(threads::wait as *const (), &[word, other]);
        self.exit_if_stopped(value);
        self.jump(done, &[value]);
        self.path.block = done;
        let known = Known::Word(self.function.dfg.append_block_param(done, I64));
        self.path.state.shortcuts.insert(Known::Word(word), known);
        Operand { known, ..operand }
    }
}
