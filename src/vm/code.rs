//! Where routines live, and addresses within them.
//!
//! A routine is never changed or freed before its runtime is dropped, and an address is reachable only
//! from that runtime's heap and interpreters. The compiler's last pass has checked that every jump, and
//! every step past an instruction that goes on, stays inside the routine.
#![allow(unsafe_code)]

use std::hint::unreachable_unchecked;
use std::ptr::NonNull;

use super::bytecode::{
    Details, FIRST_REGISTER, Instruction, Lifetime, Op, RESULT, Reg, STRIDE, Site, Target, WIDE,
};
use super::compile::assemble;
use super::run::{Handler, pause, underflow};
use crate::backend::Originals;
use crate::scheduler::Place;
use crate::store::{Hint, Kind, Value};
use crate::sync::plain::DashMap;

#[derive(Default)]
pub struct Code {
    routines: boxcar::Vec<Box<[Instruction]>>,
    stubs: DashMap<u32, Address>,
    pub originals: Originals,
}

impl Code {
    pub fn add(&self, instructions: Box<[Instruction]>) -> Address {
        Address::first(&self.routines[self.routines.push(instructions)])
    }

    /// The routine that applies anything to this many arguments. See [`Op::Apply`].
    pub fn stub(&self, count: u32) -> Address {
        *self.stubs.entry(count).or_insert_with(|| {
            let callee = FIRST_REGISTER + count;
            let ops = vec![
                Op::Return,
                Op::Apply { count },
                Op::TailCall { a: callee, count, hint: Hint::default() },
                Op::Return,
            ];
            let lifetime = |register| Lifetime { register, instructions: 0..ops.len() as u32, name: None };
            let lifetimes = (FIRST_REGISTER..=callee + 1).map(lifetime).collect();
            let details = Details { name: None, sites: vec![Site::default(); ops.len()], lifetimes };
            self.add(assemble(ops, callee + 2, details))
        })
    }
}

/// What the oldest frame on a stack returns to.
static BOTTOM: [Instruction; 2] = [
    Instruction { handler: pause, op: Op::Resume { dst: RESULT, offset: 0 }, live: 0, offset: 0 },
    Instruction { handler: underflow, op: Op::Underflow, live: 0, offset: STRIDE },
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Address(NonNull<Instruction>);

// SAFETY: an address is a shared reference to an instruction, and those are `Sync`.
unsafe impl Send for Address {}
// SAFETY: as above.
unsafe impl Sync for Address {}

impl Address {
    fn first(instructions: &[Instruction]) -> Self {
        Self(NonNull::from(instructions).cast())
    }

    #[inline(always)]
    pub fn bottom() -> Self {
        Self::first(&BOTTOM)
    }

    /// The address as a word that the collector ignores.
    #[inline(always)]
    pub fn word(self) -> Value {
        Value::foreign(self.0.as_ptr())
    }

    /// From a slot that holds an address's [word](Self::word) or `NONE`.
    pub fn of(word: Value) -> Option<Self> {
        word.is_small().then(|| Self::in_word(word))
    }

    /// From a slot that holds an address's [word](Self::word).
    #[inline(always)]
    pub fn in_word(word: Value) -> Self {
        // SAFETY: the word was made from an address.
        Self(unsafe { NonNull::new_unchecked(word.foreign_address::<Instruction>().cast_mut()) })
    }

    /// The routine of a value that the compiler knew to be a closure.
    #[inline(always)]
    pub fn of_closure(closure: Value) -> Self {
        // SAFETY: it is a closure, and so has a first slot.
        Self::in_word(unsafe {
            *closure.as_object(Kind::Closure).unwrap_unchecked().constant_slots(0).get_unchecked(0)
        })
    }

    #[inline(always)]
    fn instruction<'a>(self) -> &'a Instruction {
        // SAFETY: see the module's comment.
        unsafe { self.0.as_ref() }
    }

    #[inline(always)]
    pub fn op<'a>(self) -> &'a Op {
        &self.instruction().op
    }

    #[inline(always)]
    pub fn handler(self) -> Handler {
        self.instruction().handler
    }

    #[inline(always)]
    pub fn next(self) -> Self {
        self.jump(STRIDE)
    }

    #[inline(always)]
    pub fn jump(self, distance: Target) -> Self {
        // SAFETY: see the module's comment.
        Self(unsafe { self.0.byte_add(distance as usize) })
    }

    /// The start of the routine.
    #[inline(always)]
    pub fn entry(self) -> Self {
        // SAFETY: the offset is the instruction's place in its routine.
        Self(unsafe { self.0.byte_sub(self.instruction().offset as usize) })
    }

    fn index(self) -> u32 {
        self.instruction().offset / STRIDE
    }

    /// For the start of a routine.
    #[inline(always)]
    pub fn frame_size(self) -> u32 {
        match self.op() {
            Op::Enter { frame_size, .. } => *frame_size,
            // SAFETY: every routine starts with `Enter`, and only starts are asked.
            _ => unsafe { unreachable_unchecked() },
        }
    }

    /// For a return address: the register for the result, and the distance to the caller's frame.
    #[inline(always)]
    pub fn resumption(self) -> (Reg, u32) {
        match self.op() {
            Op::Resume { dst, offset } => (*dst, *offset),
            // SAFETY: a return address is that of the `Resume` after a call, or the bottom.
            _ => unsafe { unreachable_unchecked() },
        }
    }

    fn details<'a>(self) -> Option<&'a Details> {
        if let Op::Enter { details, .. } = self.entry().op() { Some(details) } else { None }
    }

    pub fn site(self) -> Site {
        self.details().map_or(Site::default(), |details| details.sites[self.index() as usize])
    }

    pub fn is_in_stub(self) -> bool {
        matches!(self.entry().next().op(), Op::Apply { .. })
    }

    /// Where this is in the program. A stub is nowhere.
    pub fn place(self) -> Option<Place> {
        let details = self.details().filter(|_| !self.is_in_stub())?;
        Some(Place { span: self.site().span, procedure: details.name.clone() })
    }

    /// The live registers as a mask, unless the routine has too many.
    #[inline(always)]
    pub fn live_mask(self) -> Option<u32> {
        Some(self.instruction().live).filter(|mask| *mask != WIDE)
    }

    /// The lifetimes that include this instruction, by register.
    pub fn lifetimes<'a>(self) -> Vec<&'a Lifetime> {
        let index = self.index();
        let all = self.details().into_iter().flat_map(|details| &details.lifetimes);
        let mut live: Vec<&Lifetime> =
            all.filter(|lifetime| lifetime.instructions.contains(&index)).collect();
        live.sort_by_key(|lifetime| lifetime.register);
        live
    }

    pub fn live_registers(self) -> impl Iterator<Item = Reg> {
        self.lifetimes().into_iter().map(|lifetime| lifetime.register)
    }
}
