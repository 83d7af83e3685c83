//! Where routines live, and addresses within them.
//!
//! Only a routine's handlers ever change. It is not freed before its runtime is dropped, and an address is
//! reachable only from that runtime's heap and interpreters. The compiler's last pass has checked that every
//! jump, and every step past an instruction that goes on, stays inside the routine.
#![allow(unsafe_code)]

use std::hint::unreachable_unchecked;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicPtr, Ordering};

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
            let details =
                Details { sites: vec![Site::default(); ops.len()], lifetimes, ..Details::default() };
            self.add(assemble(ops, callee + 2, details))
        })
    }
}

/// An instruction's handler, which the native tier replaces while others run it. Relaxed: each will do.
pub struct HandlerCell(AtomicPtr<()>);

impl HandlerCell {
    pub const fn new(handler: Handler) -> Self {
        Self(AtomicPtr::new(handler as *mut ()))
    }

    #[inline(always)]
    fn get(&self) -> Handler {
        // SAFETY: it only ever holds a handler.
        unsafe { std::mem::transmute(self.0.load(Ordering::Relaxed)) }
    }
}

/// A copy of one instruction that the interpreter runs alone. Its registers are numbered from 0, first those that
/// it reads and then those that it writes. It ends at a [`pause`]: the first if it goes on, the second if it jumps.
#[cfg(native)]
pub struct Excerpt([Instruction; 3]);

#[cfg(native)]
impl Excerpt {
    pub fn of(original: &Op) -> Self {
        let (mut op, mut numbers) = (original.clone(), 0..);
        for wanted in [super::operands::Role::Read, super::operands::Role::Write] {
            op.each_register(|register, role| {
                *register = if role == wanted { numbers.next().unwrap_or_default() } else { *register }
            });
        }
        op.each_target(|distance| *distance = 2 * STRIDE);
        let alone = |handler, op| Instruction { handler: HandlerCell::new(handler), op, live: 0, offset: 0 };
        Self([
            alone(super::run::handler_of(&op), op),
            alone(pause, Op::Underflow),
            alone(pause, Op::Underflow),
        ])
    }

    pub fn address(&self) -> Address {
        Address::first(&self.0)
    }
}

/// What the oldest frame on a stack returns to.
static BOTTOM: [Instruction; 2] = [
    Instruction {
        handler: HandlerCell::new(pause),
        op: Op::Resume { dst: RESULT, offset: 0 },
        live: 0,
        offset: 0,
    },
    Instruction { handler: HandlerCell::new(underflow), op: Op::Underflow, live: 0, offset: STRIDE },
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
        self.instruction().handler.get()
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

    #[inline(always)]
    pub fn index(self) -> u32 {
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

    /// The register for an exception that is raised here, and the first instruction of the routine's own handler.
    #[inline]
    pub fn catcher(self) -> Option<(Reg, Self)> {
        let catch = self.entry().jump(self.details()?.sites[self.index() as usize].handler? * STRIDE);
        if let Op::Catch { dst } = catch.op() { Some((*dst, catch.next())) } else { None }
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

/// What only the native tier asks.
#[cfg(native)]
impl Address {
    /// For the start of a routine.
    #[inline(always)]
    pub fn routine<'a>(self) -> &'a Details {
        match self.op() {
            Op::Enter { details, .. } => details,
            // SAFETY: every routine starts with `Enter`, and only starts are asked.
            _ => unsafe { unreachable_unchecked() },
        }
    }

    /// For the start of a routine: how many bytes on the address of its details is kept. It is the same for all.
    pub fn offset_of_details(self) -> i32 {
        let Op::Enter { details, .. } = self.op() else { unreachable!("every routine starts with `Enter`") };
        (&raw const *details as usize - self.0.as_ptr() as usize) as i32
    }

    /// For the start of a routine.
    pub fn instructions(self) -> impl ExactSizeIterator<Item = Self> {
        (0..self.routine().sites.len() as u32).map(move |index| self.jump(index * STRIDE))
    }

    pub fn set_handler(self, handler: Handler) {
        self.instruction().handler.0.store(handler as *mut (), Ordering::Relaxed);
    }

    pub fn live_set(self) -> Vec<Reg> {
        let Some(mask) = self.live_mask() else { return self.live_registers().collect() };
        (0..u32::BITS).filter(|bit| mask >> bit & 1 == 1).map(|bit| FIRST_REGISTER + bit).collect()
    }
}
