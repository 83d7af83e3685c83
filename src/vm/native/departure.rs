//! The one way out of native code.
//!
//! Where it cannot go on, it writes the words that it holds, names a [`Departure`] that says what they mean,
//! and returns `TAKEN`. Its caller sees that and does the same, and so on down to the interpreter, which then
//! builds all their frames. Calls that were inlined get theirs too, and what was never allocated is now.
//! Only an exception [writes no frames](super::catching) until it meets a handler.
#![allow(unsafe_code)]

use super::Order;
use super::catching::Passage;
use super::profile::Seen;
use super::version::Mode;
use crate::library::Call;
use crate::store::{Mutator, Value, encoding};
use crate::vm::bytecode::{RESULT, Reg};
use crate::vm::code::Address;
use crate::vm::run::{Cursor, Frame, Handler, Stack};

pub struct Departure {
    pub why: Why,
    /// What runs the newest frame's instruction.
    pub handler: Handler,
    /// Oldest first.
    pub frames: Box<[FrameImage]>,
    /// The frames' places, for the trace of an exception, unless one has a handler.
    pub passage: Option<Passage>,
    /// For each frame in turn, its result and then its registers.
    pub slots: Box<[Part]>,
    /// The words of the objects that have to be made, one after the other.
    pub objects: Box<[Part]>,
    /// How many words the code writes.
    pub words: usize,
    pub unpaid_calls: u32,
}

pub enum Why {
    /// The version was made when just this had been seen at the instruction.
    Surprise(Box<Seen>, Order),
    /// The callee has no code for this mode.
    Uncompiled(Mode),
    /// The run has had its share of the machine's stack.
    FullStack,
    /// A draft has used up the fuel, and is published before the tick.
    Tick,
    /// Nothing that new code would change, such as a missing `else`, or a callee that has departed.
    Usual,
    /// A helper has left the reason in the context.
    Stopped,
}

pub struct FrameImage {
    pub rest: Rest,
    /// The slots that the routine needs.
    pub size: u32,
    pub registers: Box<[Reg]>,
}

#[derive(Clone, Copy)]
pub enum Rest {
    /// Before this instruction.
    At(Address),
    /// In the call that this instruction follows.
    Calling(Address),
    /// It has made a tail call, so the next frame takes its place and its result.
    Replaced,
}

/// Where a word comes from. The first number of each is an index among the written words.
#[derive(Clone, Copy)]
pub enum Part {
    Constant(Value),
    Word(u16),
    /// So many bytes from a pointer.
    Field(u16, i32),
    /// At this word of a structure.
    Hole(u16, u8),
    /// So many bytes from the start of the objects, with the tag.
    Made(u32),
    /// One of the two words of [`Mutator::situation`].
    Situation(u8),
}

impl Part {
    #[inline(always)]
    fn value(self, words: &[Value], made: usize, situation: [Value; 2]) -> Value {
        let word = |index: u16| words[usize::from(index)];
        // SAFETY: the translation names only immutable fields that it has shown to exist, and the objects
        // that are made at `made`.
        unsafe {
            match self {
                Self::Word(index) => word(index),
                Self::Constant(value) => value,
                Self::Situation(index) => situation[usize::from(index & 1)],
                Self::Field(index, offset) => {
                    *(word(index).bits() as *const Value).byte_offset(offset as isize)
                }
                Self::Hole(index, field) => encoding::value(encoding::hole(word(index).bits(), field)),
                Self::Made(offset) => encoding::value(made as u64 + u64::from(offset)),
            }
        }
    }
}

impl Departure {
    /// Gives their address.
    pub fn make_objects(&self, heap: &mut Mutator, words: &[Value]) -> usize {
        let situation = heap.situation();
        // SAFETY: the translation has laid out whole objects.
        unsafe {
            heap.objects(self.objects.len(), |index, start| {
                self.objects[index].value(words, start, situation)
            })
        }
    }
}

/// The departures that are under way, newest call first, with the values of their slots.
#[derive(Default)]
pub struct Departures {
    /// They belong to the tier, which outlives a run of its code.
    calls: Vec<&'static Departure>,
    values: Vec<Value>,
}

impl Departures {
    #[inline(always)]
    pub fn keep(&mut self, departure: &'static Departure, words: &[Value], made: usize) {
        self.calls.push(departure);
        // Only an object holds a word of the situation.
        self.values
            .extend(departure.slots.iter().rev().map(|part| part.value(words, made, [Value::NONE; 2])));
    }

    pub fn frames(&self) -> usize {
        self.calls.iter().map(|departure| departure.frames.len()).sum()
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.calls.is_empty()
    }

    /// Takes what the oldest frame has for its result.
    pub fn take_result(&mut self) -> Value {
        self.values.last_mut().map_or(Value::NONE, |result| std::mem::replace(result, Value::NONE))
    }

    pub fn hold(&self, value: Value) -> bool {
        self.values.contains(&value)
    }

    pub fn clear(&mut self) {
        self.calls.clear();
        self.values.clear();
    }

    /// Frees what a deep recursion has left.
    #[inline]
    pub fn trim(&mut self) {
        const KEPT_VALUES: usize = 1 << 18;
        if self.values.capacity() > KEPT_VALUES {
            *self = Self::default();
        }
    }

    /// Builds the frames, the oldest in `frame`. Gives where the newest is, and why.
    #[inline(always)]
    pub fn restore(
        &mut self,
        stack: &mut Stack,
        call: &mut Call,
        mut frame: Frame,
    ) -> (Cursor, &'static Departure) {
        let (newest, mut values) = (self.calls[0], self.values.drain(..).rev());
        for image in self.calls.drain(..).rev().flat_map(|departure| &departure.frames) {
            if !stack.has_room(frame, image.size) {
                frame = stack.make_room(call, frame, image.size);
            }
            // Native code knows only a result that it has delivered itself.
            if let Some(result) = values.next().filter(|result| *result != Value::NONE) {
                frame.set(RESULT, result);
            }
            image.registers.iter().zip(&mut values).for_each(|(register, value)| frame.set(*register, value));
            match image.rest {
                Rest::At(at) => return (Cursor { at, frame }, newest),
                Rest::Calling(resume) => frame = frame.push(resume.resumption().1, resume),
                Rest::Replaced => {}
            }
        }
        unreachable!("the newest frame is at an instruction")
    }
}
