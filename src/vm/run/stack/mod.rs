//! A worker's stack, and how frames move between it and the heap.
//!
//! Only the running thread has frames here. When it stops, each frame becomes a heap object that holds
//! just its live registers: `[address, frame below, result, registers..]`. Resuming brings back the
//! newest, and each return into an older one brings back that. So a switch costs what was pushed since
//! the last one, and the collector never sees a stack.
//!
//! A deep stack grows by [`segments`], and is saved in [`runs`] of many frames. Those of a thread that lets
//! another run in its place wait on [`shelves`].
#![allow(unsafe_code)]

mod runs;
mod segments;
mod shelves;

pub use runs::saved_frames;

use crate::store::{Kind, Mutator, Reason, Task, Value};
use crate::vm::bytecode::{FIRST_REGISTER, RESULT, RETURN_ADDRESS, Reg};
use crate::vm::code::Address;
use runs::Packer;
use segments::{Segment, Slots};
use shelves::Shelves;

const ADDRESS: usize = 0;
pub const BELOW: usize = 1;
const SAVED_RESULT: usize = 2;
const SAVED_REGISTERS: usize = 3;

/// Deep enough that ordinary recursion needs no second segment, and small enough to stay in the cache.
const INITIAL_SLOTS: usize = 32 << 10;

/// A frame on the stack.
///
/// Its accessors check nothing. They are sound because a routine is entered only where the stack has
/// room for its frame size, which the compiler took from the registers that the routine names, and
/// because the compiler has shown that each register is written before it is read.
#[derive(Clone, Copy)]
pub struct Frame(*mut Value);

// SAFETY: a frame is used only by the interpreter that owns its stack, and moves with it.
unsafe impl Send for Frame {}

#[cfg(native)]
impl Frame {
    /// # Safety
    /// The slots hold the registers of the instructions that will run with it.
    #[inline(always)]
    pub unsafe fn over(slots: *mut Value) -> Self {
        Self(slots)
    }

    #[inline(always)]
    pub fn slots(self) -> *const Value {
        self.0
    }
}

impl Frame {
    #[inline(always)]
    pub fn get(self, register: Reg) -> Value {
        // SAFETY: see the type's comment.
        unsafe { self.0.add(register as usize).read() }
    }

    #[inline(always)]
    pub fn set(self, register: Reg, value: Value) {
        // SAFETY: see the type's comment.
        unsafe { self.0.add(register as usize).write(value) }
    }

    #[inline(always)]
    pub fn scatter(self, registers: impl Iterator<Item = Reg>, values: &[Value]) {
        for (value, register) in values.iter().zip(registers) {
            // SAFETY: see the type's comment. Volatile, so that a few words do not become a `memcpy`.
            unsafe { self.0.add(register as usize).write_volatile(*value) }
        }
    }

    /// The register with bound variables followed, which is stored back so that it is done once.
    #[inline(always)]
    pub fn resolve(self, register: Reg) -> Value {
        let value = self.get(register);
        if !value.is_variable() {
            return value;
        }
        let value = value.resolve();
        self.set(register, value);
        value
    }

    /// Where the arguments of a call are, before it is made.
    #[inline(always)]
    pub fn above(self, offset: u32) -> Self {
        Self(self.0.wrapping_add(offset as usize))
    }

    /// The frame of a call, whose arguments are in place.
    #[inline(always)]
    pub fn push(self, offset: u32, return_address: Address) -> Self {
        let callee = self.above(offset);
        callee.set(RESULT, Value::NONE);
        callee.set(RETURN_ADDRESS, return_address.word());
        callee
    }

    #[inline(always)]
    pub fn return_address(self) -> Address {
        Address::in_word(self.get(RETURN_ADDRESS))
    }

    /// The caller's frame, given the offset at its return address.
    #[inline(always)]
    pub fn pop(self, offset: u32) -> Self {
        Self(self.0.wrapping_sub(offset as usize))
    }

    /// The caller and where it goes on, if that is on the stack.
    #[inline(always)]
    pub fn caller(self) -> Option<(Address, Self)> {
        let address = self.return_address();
        (address != Address::bottom()).then(|| (address, self.pop(address.resumption().1)))
    }

    #[inline(always)]
    fn callers(self) -> impl Iterator<Item = (Address, Self)> {
        std::iter::successors(self.caller(), |(_, frame)| frame.caller())
    }

    #[inline(always)]
    fn index_in(self, slots: &Slots) -> usize {
        (self.0 as usize - slots.as_ptr() as usize) / size_of::<Value>()
    }

    /// The first words of this frame's saved form. The live registers follow.
    #[inline(always)]
    fn heading(self, address: Address, below: Value) -> [Value; SAVED_REGISTERS] {
        [address.word(), below, self.get(RESULT)]
    }

    #[inline(always)]
    fn masked(self, mask: u32) -> impl ExactSizeIterator<Item = Value> {
        self.first_masked(mask, count_registers(mask))
    }

    /// The mask has at least so many registers.
    #[inline(always)]
    fn first_masked(self, mut mask: u32, count: u32) -> impl ExactSizeIterator<Item = Value> {
        (0..count).map(move |_| self.get(take_lowest(&mut mask)))
    }

    #[inline(always)]
    fn set_masked(self, mut mask: u32, values: &[Value]) {
        values.iter().for_each(|value| self.set(take_lowest(&mut mask), *value));
    }

    #[cold]
    fn live_in_wide(self, address: Address) -> std::vec::IntoIter<Value> {
        address.live_registers().map(|register| self.get(register)).collect::<Vec<_>>().into_iter()
    }
}

/// Few registers are live, and the baseline processor has no instruction that counts bits.
#[inline(always)]
fn count_registers(mask: u32) -> u32 {
    const IN_BYTE: [u8; 256] = {
        let (mut counts, mut byte) = ([0; 256], 0_usize);
        while byte < counts.len() {
            counts[byte] = byte.count_ones() as u8;
            byte += 1;
        }
        counts
    };
    IN_BYTE.get(mask as usize).map_or_else(|| mask.count_ones(), |count| u32::from(*count))
}

#[inline(always)]
fn take_lowest(mask: &mut u32) -> Reg {
    let register = FIRST_REGISTER + mask.trailing_zeros();
    *mask &= mask.wrapping_sub(1);
    register
}

/// How the saved form of a thread that has not run yet begins.
#[inline(always)]
pub fn first_heading(entry: Value) -> [Value; SAVED_REGISTERS] {
    [entry, Value::NONE, Value::NONE]
}

/// The routine of a lazy thread that has not run yet, and the values that it starts from. No other waits for need at
/// the start of a routine, so this one has no frames below.
#[cfg(native)]
#[inline(always)]
pub fn unstarted<'a>(task: Task) -> Option<(Address, &'a [Value])> {
    let (heading, values) = task.state().split_first_chunk::<SAVED_REGISTERS>()?;
    let entry = (task.reason() == Reason::Need).then(|| Address::in_word(heading[ADDRESS]))?;
    (entry == entry.entry()).then_some((entry, values))
}

/// The saved form of a thread that has not run yet.
#[inline(always)]
pub fn first_task(
    heap: &mut Mutator,
    reason: Reason,
    identity: Value,
    entry: Value,
    frame: Frame,
    registers: &[Reg],
) -> Task {
    let values = registers.iter().map(|register| frame.get(*register));
    Task::from_parts(heap, reason, identity, first_heading(entry), values)
}

pub struct Stack {
    /// The segment in use.
    slots: Slots,
    /// The address after the slots.
    end: usize,
    /// The saved frame under the oldest one in any segment, or `NONE`.
    below: Value,
    /// Oldest first.
    older: Vec<Segment>,
    spare: Vec<Slots>,
    shelves: Shelves,
    /// Scratch space for spilling.
    callers: Vec<(Address, Frame)>,
    packer: Packer,
}

impl Stack {
    pub fn new() -> Self {
        let slots = Box::new_uninit_slice(INITIAL_SLOTS);
        Self {
            end: slots.as_ptr_range().end as usize,
            slots,
            below: Value::NONE,
            older: Vec::new(),
            spare: Vec::new(),
            shelves: Shelves::default(),
            callers: Vec::new(),
            packer: Packer::default(),
        }
    }

    #[inline(always)]
    pub fn has_room(&self, frame: Frame, size: u32) -> bool {
        frame.0 as usize + size as usize * 8 <= self.end
    }

    /// A first frame of this size, on an empty stack.
    #[inline(always)]
    pub fn start(&mut self, size: u32, below: Value) -> Frame {
        if self.slots.len() < size as usize {
            self.switch_to(Box::new_uninit_slice(2 * size as usize));
        }
        self.below = below;
        Frame(self.slots.as_mut_ptr().cast()).push(0, Address::bottom())
    }

    /// Replaces the stack's content by one saved frame.
    #[inline(always)]
    pub fn load(&mut self, saved: &[Value]) -> (Address, Frame) {
        let address = Address::in_word(saved[ADDRESS]);
        let values = &saved[SAVED_REGISTERS..];
        let Some(mask) = address.live_mask() else { return self.load_wide(address, saved) };
        let frame = self.start(0, saved[BELOW]);
        frame.set(RESULT, saved[SAVED_RESULT]);
        // With a constant number of registers there is no loop.
        match *values {
            [a, b] => frame.set_masked(mask, &[a, b]),
            [a, b, c] => frame.set_masked(mask, &[a, b, c]),
            [a, b, c, d] => frame.set_masked(mask, &[a, b, c, d]),
            _ => frame.set_masked(mask, values),
        }
        (address, frame)
    }

    #[cold]
    fn load_wide(&mut self, address: Address, saved: &[Value]) -> (Address, Frame) {
        let frame = self.start(address.entry().frame_size(), saved[BELOW]);
        frame.set(RESULT, saved[SAVED_RESULT]);
        address
            .live_registers()
            .zip(&saved[SAVED_REGISTERS..])
            .for_each(|(register, value)| frame.set(register, *value));
        (address, frame)
    }

    /// Whether the thread has no frame left but those of the segment in use.
    #[inline(always)]
    pub fn is_exhausted(&self) -> bool {
        self.below == Value::NONE && self.older.is_empty()
    }

    /// Brings back the caller of the oldest frame in the segment in use, if it has one.
    #[inline(always)]
    pub fn load_below(&mut self) -> Option<(Address, Frame)> {
        if !self.older.is_empty() {
            return self.drop_segment();
        }
        let saved = self.below.as_object(Kind::Frame)?;
        Some(if saved.detail() == 0 { self.load(saved.constant_slots(0)) } else { self.load_run(saved) })
    }

    /// The whole thread as a task that goes on at `address`.
    #[inline(always)]
    pub fn save(
        &mut self,
        heap: &mut Mutator,
        address: Address,
        frame: Frame,
        reason: Reason,
        identity: Value,
    ) -> Task {
        if frame.caller().is_some() || !self.older.is_empty() {
            self.spill_callers(heap, frame);
        }
        let heading = frame.heading(address, self.below);
        let Some(mask) = address.live_mask() else {
            return Task::from_parts(heap, reason, identity, heading, frame.live_in_wide(address));
        };
        // With a constant number of registers there is no loop.
        match count_registers(mask) {
            2 => Task::from_parts(heap, reason, identity, heading, frame.first_masked(mask, 2)),
            3 => Task::from_parts(heap, reason, identity, heading, frame.first_masked(mask, 3)),
            4 => Task::from_parts(heap, reason, identity, heading, frame.first_masked(mask, 4)),
            count => Task::from_parts(heap, reason, identity, heading, frame.first_masked(mask, count)),
        }
    }
}
