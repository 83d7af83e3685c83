//! Saving the callers of a thread that stops, and bringing them back.
//!
//! The newest become one object each. Older ones are packed into *runs*, newest first:
//! `[address, frame below, result, registers.., address, result, registers.., ..]`. A run comes back whole,
//! so it is never longer than what lies above it: a thread that stops at every return would otherwise save the
//! same frames again and again. The longest runs fill a block of the heap, which the collector does not copy.

use std::mem::take;

use super::segments::Segment;
use super::{ADDRESS, BELOW, Frame, SAVED_RESULT, Stack, count_registers, take_lowest};
use crate::store::{BLOCK_WORDS, Kind, LARGE_WORDS, Mutator, Object, Value};
use crate::vm::bytecode::{FIRST_REGISTER, RESULT, RETURN_ADDRESS};
use crate::vm::code::Address;

/// The frames in the newest so many slots are in no run.
const SINGLE_SLOTS: usize = 256;
/// No frame in a run is larger, because each has a mask of its live registers.
const NARROW_SLOTS: u32 = FIRST_REGISTER + u32::BITS;
/// A run's header and its link to the frame below.
const EXTRA_WORDS: usize = 2;

/// The run that is being packed. Its object's detail is its *extent*: how far its newest frame lies above its
/// oldest on a stack. So a single frame is a run too.
#[derive(Default)]
pub struct Packer {
    /// Filled from the end, down to `start`.
    words: Vec<Value>,
    start: usize,
}

impl Packer {
    /// Packs the frame, and as many of the `newer` ones as belong in its run. `depth` counts the slots from the
    /// next frame that is to be saved up to the newest.
    fn pack(
        &mut self,
        (mut address, mut frame): (Address, Frame),
        newer: &mut Callers,
        depth: &mut usize,
    ) -> Option<u16> {
        let mut mask = address.live_mask()?;
        let (most_words, most_extent) = match *depth / 2 {
            half if half >= 2 * BLOCK_WORDS => (BLOCK_WORDS, half.min(u16::MAX.into())),
            half => (LARGE_WORDS / 4, half),
        };
        self.words.resize(self.words.len().max(most_words), Value::NONE);
        let words = &mut self.words[..];
        let (mut start, mut extent) = (words.len(), 0);
        let last_start = start - most_words + EXTRA_WORDS + NARROW_SLOTS as usize;
        loop {
            let length = 2 + count_registers(mask) as usize;
            start -= length;
            let saved = &mut words[start..][..length];
            (saved[0], saved[1]) = (address.word(), frame.get(RESULT));
            saved[2..].iter_mut().for_each(|word| *word = frame.get(take_lowest(&mut mask)));
            let offset = address.resumption().1 as usize;
            let fits = start >= last_start && extent + offset <= most_extent;
            let Some(next_mask) = newer.peek().filter(|_| fits).and_then(|(next, _)| next.live_mask()) else {
                (self.start, *depth) = (start, depth.saturating_sub(extent + offset));
                return Some(extent as u16);
            };
            (address, frame) = newer.frames.pop()?;
            (mask, extent) = (next_mask, extent + offset);
        }
    }

    fn object(&self, heap: &mut Mutator, extent: u16, below: Value) -> Object {
        let words = &self.words[self.start..];
        heap.object_from(Kind::Frame, extent, [words[0], below], words[1..].iter().copied())
    }
}

/// The callers in all segments, oldest first.
struct Callers<'s> {
    /// What is left of one segment, newest first.
    frames: &'s mut Vec<(Address, Frame)>,
    segments: std::slice::Iter<'s, Segment>,
    /// The top of the segment in use.
    newest: Option<(Address, Frame)>,
}

impl Callers<'_> {
    #[inline(always)]
    fn peek(&mut self) -> Option<(Address, Frame)> {
        if self.frames.is_empty() {
            let top = self.segments.next().map(|segment| segment.top).or_else(|| self.newest.take())?;
            self.frames.push(top);
            self.frames.extend(top.1.callers());
        }
        self.frames.last().copied()
    }
}

impl Stack {
    /// Moves all frames under this one to the heap.
    #[inline(never)]
    pub(super) fn spill_callers(&mut self, heap: &mut Mutator, frame: Frame) {
        let older = self.older.iter().map(|segment| segment.top.1.index_in(&segment.slots));
        let mut depth = older.sum::<usize>() + frame.index_in(&self.slots);
        let mut callers =
            Callers { frames: &mut self.callers, segments: self.older.iter(), newest: frame.caller() };
        while let Some((address, frame)) = callers.peek() {
            callers.frames.pop();
            let saved = if depth > SINGLE_SLOTS
                && let Some(extent) = self.packer.pack((address, frame), &mut callers, &mut depth)
            {
                self.packer.object(heap, extent, self.below)
            } else {
                depth = depth.saturating_sub(address.resumption().1 as usize);
                let heading = frame.heading(address, self.below);
                match address.live_mask() {
                    Some(mask) => heap.object_from(Kind::Frame, 0, heading, frame.masked(mask)),
                    None => heap.object_from(Kind::Frame, 0, heading, frame.live_in_wide(address)),
                }
            };
            self.below = saved.value();
        }
        if !self.older.is_empty() {
            self.spare.extend(take(&mut self.older).into_iter().map(|segment| segment.slots));
        }
    }

    /// Replaces the stack's content by the frames of a run.
    #[inline(never)]
    pub(super) fn load_run(&mut self, run: Object) -> (Address, Frame) {
        let (saved, extent) = (run.constant_slots(0), u32::from(run.detail()));
        let newest =
            (Address::in_word(saved[ADDRESS]), self.start(extent + NARROW_SLOTS, saved[BELOW]).above(extent));
        let ((mut address, mut frame), mut index) = (newest, SAVED_RESULT);
        loop {
            frame.set(RESULT, saved[index]);
            index += 1;
            let mut mask = address.live_mask().unwrap_or(0);
            while mask != 0 {
                frame.set(take_lowest(&mut mask), saved[index]);
                index += 1;
            }
            let Some(&caller) = saved.get(index) else { return newest };
            frame.set(RETURN_ADDRESS, caller);
            address = Address::in_word(caller);
            (frame, index) = (frame.pop(address.resumption().1), index + 1);
        }
    }
}

/// The address and the live registers of each frame in a task's state or a saved frame, newest first.
pub fn saved_frames(saved: &[Value]) -> impl Iterator<Item = (Address, &[Value])> {
    let mut rest = Some((saved[ADDRESS], &saved[SAVED_RESULT..]));
    std::iter::from_fn(move || {
        let (address, words) = rest?;
        let (address, registers) = (Address::of(address)?, &words[1..]);
        let count = address.live_mask().map_or(registers.len(), |mask| count_registers(mask) as usize);
        let (registers, older) = registers.split_at(count.min(registers.len()));
        rest = older.split_first().map(|(address, words)| (*address, words));
        Some((address, registers))
    })
}
