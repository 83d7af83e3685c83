//! Calls of [helpers], and the fuel that leads to a tick.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};

use super::paths::Flow;
use super::state::Known;
use super::{Conventions, MEMORY, Translator};
use crate::store::Value;
use crate::vm::bytecode::Reg;
use crate::vm::code::Excerpt;
use crate::vm::native::block::{Block, SCRATCH_WORDS};
use crate::vm::native::departure::Why;
use crate::vm::native::helpers;
use crate::vm::operands::Role;

impl Translator {
    /// The address of the [`Block`].
    pub(super) fn shared(&mut self) -> ir::Value {
        ins!(self).get_pinned_reg(I64)
    }

    pub(super) fn call_helper(&mut self, helper: *const (), arguments: &[ir::Value]) -> ir::Value {
        self.note_effect();
        self.call_harmless(helper, arguments)
    }

    /// For a helper that no other thread can tell from none.
    pub(super) fn call_harmless(&mut self, helper: *const (), arguments: &[ir::Value]) -> ir::Value {
        let signature = self.import(self.conventions.of_helpers(arguments.len()));
        let (helper, arguments) = (self.number(helper as u64), [&[self.shared()], arguments].concat());
        let call = ins!(self).call_indirect(signature, helper, &arguments);
        self.function.dfg.first_result(call)
    }

    /// Slower, but it costs the code around it nothing.
    pub(super) fn call_rarely(&mut self, helper: *const (), argument: ir::Value) -> ir::Value {
        let signature = self.import(Conventions::of_preserver());
        let (preserver, helper) =
            (self.number(self.conventions.preserver as u64), self.number(helper as u64));
        ins!(self).call_indirect(signature, preserver, &[helper, argument]);
        let shared = self.shared();
        ins!(self).load(I64, MEMORY, shared, Block::ANSWER)
    }

    pub(super) fn is_not_taken(&mut self, result: ir::Value) -> ir::Value {
        ins!(self).icmp_imm_s(IntCC::NotEqual, result, Value::TAKEN.bits() as i64)
    }

    /// For the result of a helper that can stop the thread.
    pub(super) fn exit_if_stopped(&mut self, result: ir::Value) {
        let goes_on = self.is_not_taken(result);
        self.end_unless(goes_on, |this| {
            this.chill();
            this.catch_or_exit()
        });
    }

    fn pay(&mut self, calls: u32) -> ir::Value {
        let shared = self.shared();
        let fuel = ins!(self).load(I64, MEMORY, shared, Block::FUEL);
        let left = ins!(self).iadd_imm_s(fuel, -i64::from(calls));
        ins!(self).store(MEMORY, left, shared, Block::FUEL);
        left
    }

    pub(super) fn pay_for_inlined_calls(&mut self) {
        match std::mem::take(&mut self.path.state.unpaid_calls) {
            0 => {}
            calls => _ = self.pay(calls),
        }
    }

    /// At the first instruction of a routine: pays for the call, and ticks if that was the last of the fuel.
    pub(super) fn spend_fuel(&mut self) {
        let calls = 1 + std::mem::take(&mut self.path.state.unpaid_calls);
        let left = self.pay(calls);
        if self.is_drafting() {
            let has_fuel = ins!(self).icmp_imm_s(IntCC::SignedGreaterThan, left, 0);
            return self.exit_unless(has_fuel, Why::Tick);
        }
        let done = self.new_block();
        let is_gone = ins!(self).icmp_imm_s(IntCC::SignedLessThanOrEqual, left, 0);
        self.unless_jump(is_gone, done, &[]);
        let was_cold = self.path.is_cold;
        self.chill();
        let result = self.call_rarely(helpers::tick as *const (), left);
        let goes_on = self.is_not_taken(result);
        self.exit_unless(goes_on, Why::Stopped);
        self.jump(done, &[]);
        (self.path.block, self.path.is_cold) = (done, was_cold);
    }

    /// Calls a helper that finds its operands in the scratch words, and can stop the thread.
    pub(super) fn call_library(
        &mut self,
        helper: *const (),
        arguments: &[ir::Value],
        operands: &[Known],
    ) -> Known {
        self.fill_scratch(operands);
        let result = self.call_helper(helper, arguments);
        self.exit_if_stopped(result);
        Known::Word(result)
    }

    fn fill_scratch(&mut self, values: &[Known]) {
        self.is_refused |= values.len() > SCRATCH_WORDS;
        let (words, shared) = (self.words(values), self.shared());
        for (index, word) in words.into_iter().enumerate() {
            ins!(self).store(MEMORY, word, shared, Block::scratch(index));
        }
    }

    /// Has the interpreter run just the instruction in hand.
    pub(super) fn interpret(&mut self) -> Flow {
        let (op, mut read, mut written) = (self.at.op(), Vec::new(), Vec::<Reg>::new());
        op.registers(|register, role| {
            if role == Role::Read { &mut read } else { &mut written }.push(*register)
        });
        self.is_refused |= read.len() + written.len() > SCRATCH_WORDS;
        self.fill_scratch(&read.iter().map(|register| self.get(*register)).collect::<Vec<_>>());
        let excerpt = Box::new(Excerpt::of(op));
        let address = self.constant(excerpt.address().word());
        self.belongings.excerpts.push(excerpt);
        let went_on = self.call_helper(helpers::interpret as *const (), &[address]);
        self.exit_if_stopped(went_on);
        op.targets(|otherwise| {
            let has_jumped = self.is_word(went_on, Value::FALSE);
            self.when(has_jumped, |this| this.go_to(this.at.jump(*otherwise)));
        });
        let shared = self.shared();
        for (index, register) in (read.len()..).zip(written) {
            let word = ins!(self).load(I64, MEMORY, shared, Block::scratch(index));
            self.set(register, Known::Word(word));
        }
        self.go_on()
    }
}
