//! Calls of routines, inlined or real, and returns.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};

use super::paths::{Ended, Flow};
use super::state::Known;
use super::{Conventions, MEMORY, MOST_SLOTS, Translator, has_version};
use crate::store::Value;
use crate::vm::Pace;
use crate::vm::bytecode::{Details, Op, Reg};
use crate::vm::code::Address;
use crate::vm::native::block::Block;
use crate::vm::native::call_site::CallSite;
use crate::vm::native::departure::Why;
use crate::vm::native::profile::WATCHED_RUNS;
use crate::vm::native::version::{Heat, Mode};

/// The most instructions in a routine that is inlined, counting only those that have run.
const SMALL_ROUTINE: usize = 32;
/// The same where that saves an object, or tells the routine which procedure it has been given.
const SPECIALISED_ROUTINE: usize = 80;
/// The same for a routine within itself.
const TINY_ROUTINE: usize = 14;
/// Nothing is inlined after this many instructions in all.
const INLINING_BUDGET: usize = 400;
const DEEPEST_INLINING: usize = 6;

/// The registers that the interpreter needs to run this instruction. A call's live set is that before its moves.
pub fn needed_by(at: Address) -> Vec<Reg> {
    let Some(site) = CallSite::of(at) else { return at.live_set() };
    let mut needed = if site.callee.is_some() { at.next().live_set() } else { Vec::new() };
    needed.extend(site.registers().flatten());
    at.op().registers(|register, _| needed.push(*register));
    needed
}

/// By the last argument.
pub fn mode_of(last: Option<Known>) -> Mode {
    match last {
        Some(Known::NONE) => Mode::Returning,
        Some(last) if last.is_hole() => Mode::Filling,
        _ => Mode::Binding,
    }
}

impl Translator {
    /// Of the call in hand.
    pub(super) fn arguments(&self) -> Vec<Known> {
        let registers = CallSite::of(self.at).into_iter().flat_map(CallSite::registers);
        registers.map(|register| register.map_or(Known::NONE, |register| self.get(register))).collect()
    }

    pub(super) fn call_known(&mut self, closure: Value) -> Flow {
        self.call_closure(Address::of_closure(closure), Known::Constant(closure), self.arguments())
    }

    pub(super) fn call_self(&mut self) -> Flow {
        if matches!(self.at.op(), Op::TailCallSelf) && self.activation().may_repeat {
            return self.repeat();
        }
        self.call_routine(self.at.entry(), self.path.state.top().closure, &self.arguments())
    }

    /// The closure is known to be of this routine.
    pub(super) fn call_closure(&mut self, entry: Address, closure: Known, mut arguments: Vec<Known>) -> Flow {
        arguments.extend(self.captures(closure, entry));
        self.call_routine(entry, closure, &arguments)
    }

    fn call_routine(&mut self, entry: Address, closure: Known, parameters: &[Known]) -> Flow {
        let arguments = &parameters[..entry.routine().arity as usize];
        let mode = mode_of(arguments.last().copied());
        if self.inlines(entry, closure, arguments) {
            return self.inline(entry, closure, parameters);
        }
        let heat = &entry.routine().heat;
        let slot = self.number(&raw const *heat as u64 + Heat::code_offset(mode) as u64);
        let is_compiled =
            heat.version(mode).native().is_some() || (entry, mode) == (self.order.entry, self.order.mode);
        let closure = if arguments.len() == parameters.len() { Known::NONE } else { closure };
        self.call_through(slot, is_compiled, closure, arguments)
    }

    /// The closure is known to take these arguments.
    pub(super) fn call_any_closure(&mut self, closure: Known, arguments: &[Known]) -> Flow {
        let entry = self.word(self.field(closure, 0, 1));
        // The word of an address is one more than the address.
        let details = ins!(self).load(I64, MEMORY, entry, self.at.entry().offset_of_details() - 1);
        let offset =
            std::mem::offset_of!(Details, heat) + Heat::code_offset(mode_of(arguments.last().copied()));
        let slot = ins!(self).iadd_imm_s(details, offset as i64);
        self.call_through(slot, false, closure, arguments)
    }

    pub(super) fn inlines(&self, entry: Address, closure: Known, arguments: &[Known]) -> bool {
        let runs_of =
            |at: Address| Some(at.entry().routine().heat.profile.get()?[at.index() as usize].runs());
        let is_rare =
            self.pace == Pace::WhenHot && runs_of(self.at).is_none_or(|runs| runs < WATCHED_RUNS / 4);
        if is_rare
            || self.path.is_cold
            || self.activations.len() > DEEPEST_INLINING
            || entry.frame_size() > MOST_SLOTS
            || entry.instructions().len() > 8 * SPECIALISED_ROUTINE
            || runs_of(entry).is_none()
            || !self.seen_at(entry.next()).is_reached
            || !has_version(entry, mode_of(arguments.last().copied()))
        {
            return false;
        }
        let reached: Vec<Address> = entry.instructions().filter(|at| self.seen_at(*at).is_reached).collect();
        let is_loop = reached.iter().any(|at| matches!(at.op(), Op::TailCallSelf));
        let is_telling = |known: &Known| match self.path.state.current(*known) {
            Known::Virtual(_) => true,
            Known::Constant(value) => crate::library::procedure_arity(value).is_some(),
            _ => false,
        };
        let is_local = matches!(self.path.state.current(closure), Known::Virtual(_));
        let limit = match self.activations.iter().filter(|activation| activation.entry == entry).count() {
            0 if is_local || arguments.iter().any(is_telling) => SPECIALISED_ROUTINE,
            0 => SMALL_ROUTINE,
            1 if !is_loop => TINY_ROUTINE,
            _ => 0,
        };
        reached.len() <= limit && self.translated + reached.len() <= INLINING_BUDGET
    }

    fn inline(&mut self, entry: Address, closure: Known, parameters: &[Known]) -> Flow {
        let result = match self.at.op().is_tail_call() {
            true => self.path.state.frames.pop().map_or(Known::NONE, |replaced| replaced.result),
            false => {
                self.rest_in_call();
                Known::NONE
            }
        };
        self.path.state.unpaid_calls += 1;
        self.push_frame(entry, closure, parameters, result);
        for mut path in self.body(entry) {
            let result = path.state.top().result;
            if !self.at.op().is_tail_call() {
                path.state.frames.pop();
            }
            self.resume(path);
            self.answer(result).ok();
        }
        Err(Ended)
    }

    /// Leaves the newest frame with what it needs once the call in hand has returned.
    fn rest_in_call(&mut self) {
        let resume = Some(self.at.next()).filter(|_| !self.at.op().is_tail_call());
        let frame = self.path.state.top_mut();
        frame.keep_only(&resume.map_or(Vec::new(), Address::live_set));
        frame.resume = resume;
    }

    /// A real call, of the code whose address is in the slot.
    fn call_through(
        &mut self,
        slot: ir::Value,
        is_compiled: bool,
        closure: Known,
        arguments: &[Known],
    ) -> Flow {
        let mode = mode_of(arguments.last().copied());
        self.note_effect();
        // Acquire pairs with the release in `Version::publish`.
        let code = ins!(self).atomic_load(I64, MEMORY, slot);
        if !is_compiled {
            self.exit_unless(code, Why::Uncompiled(mode));
        }
        // Only a call with `NONE` delivers a result, so a chain of last calls keeps at most one frame for it.
        let state = &self.path.state;
        let is_jump =
            self.at.op().is_tail_call() && state.frames.len() == 1 && state.top().result == Known::NONE;
        if !is_jump && !std::mem::replace(&mut self.path.state.has_checked_stack, true) {
            let (shared, stack) = (self.shared(), ins!(self).get_stack_pointer(I64));
            let limit = ins!(self).load(I64, MEMORY, shared, Block::STACK_LIMIT);
            let has_room = ins!(self).icmp(IntCC::UnsignedGreaterThan, stack, limit);
            self.exit_unless(has_room, Why::FullStack);
        }
        let passed = &arguments[..mode.passed(arguments.len() as u32)];
        let (words, signature) =
            (self.words(&[&[closure], passed].concat()), self.import(Conventions::of_routines(passed.len())));
        self.pay_for_inlined_calls();
        if is_jump {
            ins!(self).return_call_indirect(signature, code, &words);
            return Err(Ended);
        }
        self.rest_in_call();
        self.load_lone_fields();
        let call = ins!(self).call_indirect(signature, code, &words);
        let result = self.function.dfg.first_result(call);
        let has_returned = self.is_not_taken(result);
        self.end_unless(has_returned, Self::catch_or_depart);
        self.answer(if mode == Mode::Returning { Known::Word(result) } else { Known::NONE })
    }

    /// A field takes no more room across a call than its structure does, and is in the cache now.
    fn load_lone_fields(&mut self) {
        let held: Vec<Known> =
            self.path.state.top().held().map(|(_, known)| self.path.state.current(known)).collect();
        for &known in &held {
            let Known::Field(pointer, _) = known else { continue };
            let is_kin =
                |other: &Known| matches!(*other, Known::Word(own) | Known::Field(own, _) if own == pointer);
            if held.iter().filter(|other| is_kin(other)).count() == 1 {
                self.word(known);
            }
        }
    }

    /// The call in hand is over. `NONE` says that it had no result to give.
    pub(super) fn answer(&mut self, result: Known) -> Flow {
        if self.at.op().is_tail_call() {
            return self.finish(result);
        }
        let resume = self.at.next();
        self.path.state.top_mut().resume = None;
        self.set(resume.resumption().0, result);
        self.go_to(resume.next())
    }

    /// Returns, with the frame's own result unless there is another.
    pub(super) fn finish(&mut self, result: Known) -> Flow {
        if result != Known::NONE {
            self.path.state.top_mut().result = result;
        }
        let path = self.put_aside();
        self.activation().returns.push(path);
        Err(Ended)
    }
}
