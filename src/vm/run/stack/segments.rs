//! How the stack grows: by segments, which stay where they are until the thread returns into them or stops.
//!
//! The oldest frame of each segment returns to the bottom, so calls and returns know nothing of this.

use std::mem::{MaybeUninit, replace};

use super::{Frame, Stack};
use crate::library::Call;
use crate::store::Value;
use crate::vm::bytecode::{FIRST_REGISTER, RESULT, RETURN_ADDRESS};
use crate::vm::code::Address;

/// So many slots of callers move along to a new segment, or a loop at the border would cross it with each call.
const OVERLAP_SLOTS: usize = 1 << 10;
/// What a worker keeps of its empty segments when it is asked to give memory back.
const KEPT_BYTES: usize = 4 << 20;

pub type Slots = Box<[MaybeUninit<Value>]>;

/// A full segment under the one in use.
pub struct Segment {
    pub slots: Slots,
    /// Its newest frame, and where that goes on.
    pub top: (Address, Frame),
}

impl Stack {
    /// Gives a frame that lacks room for `size` slots a new place.
    #[cold]
    #[inline(never)]
    pub fn make_room(&mut self, call: &mut Call, frame: Frame, size: u32) -> Frame {
        let may_grow =
            (self.older.len() + 2) * size_of_val(&*self.slots) <= call.worker.scheduler().options.stack_bytes;
        if may_grow
            && OVERLAP_SLOTS + size as usize <= self.slots.len()
            && let Some(moved) = self.add_segment(frame)
        {
            return moved;
        }
        self.spill_callers(call, frame);
        let kept = self.slots[frame.index_in(&self.slots) + FIRST_REGISTER as usize..].to_vec();
        let result = frame.get(RESULT);
        let moved = self.start(size, self.below);
        self.slots[FIRST_REGISTER as usize..][..kept.len()].copy_from_slice(&kept);
        moved.set(RESULT, result);
        moved
    }

    /// Moves the newest frames to a segment that is as long as this one, so that each has room again.
    fn add_segment(&mut self, frame: Frame) -> Option<Frame> {
        let index = frame.index_in(&self.slots);
        let top = frame.callers().find(|(_, caller)| caller.index_in(&self.slots) + OVERLAP_SLOTS < index)?;
        let first = top.1.above(top.0.resumption().1).index_in(&self.slots);
        let length = self.slots.len();
        let spare = self.spare.pop().filter(|spare| spare.len() >= length);
        let slots = self.switch_to(spare.unwrap_or_else(|| Box::new_uninit_slice(length)));
        self.slots[..length - first].copy_from_slice(&slots[first..]);
        self.older.push(Segment { slots, top });
        let oldest = Frame(self.slots.as_mut_ptr().cast());
        oldest.set(RETURN_ADDRESS, Address::bottom().word());
        Some(oldest.above((index - first) as u32))
    }

    /// Goes back to the segment under this one, if there is one.
    #[inline(never)]
    pub(super) fn drop_segment(&mut self) -> Option<(Address, Frame)> {
        let Segment { slots, top } = self.older.pop()?;
        let empty = self.switch_to(slots);
        self.spare.push(empty);
        Some(top)
    }

    /// Returns the slots that were in use.
    pub(super) fn switch_to(&mut self, slots: Slots) -> Slots {
        self.end = slots.as_ptr_range().end as usize;
        replace(&mut self.slots, slots)
    }

    /// Frees most of what a deep recursion has left.
    pub fn trim(&mut self) {
        self.spare.truncate(KEPT_BYTES / size_of_val(&*self.slots));
    }
}
