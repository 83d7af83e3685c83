//! Holes: the last field of a structure that one thread is still building, and no other can reach.
//!
//! A function that returns `X|{F Xr}` to a private result needs no variable for the tail. It passes on the
//! field's place, and the next call writes there. Until then the field holds [`Value::NONE`]. A hole is no
//! Oz value: it lives only in frames, and whoever holds it fills it before the structure is handed out.
#![allow(unsafe_code)]

use super::{Mutator, Value};

#[derive(Clone, Copy)]
pub struct Hole {
    structure: Value,
    /// The field, in words from the structure's start.
    word: u8,
}

impl Hole {
    /// Fields beyond this many cannot be holes.
    pub const MAX_FIELDS: usize = u8::MAX as usize;

    #[inline(always)]
    pub fn in_tail(cell: Value) -> Self {
        assert!(cell.is_cons());
        Self { structure: cell, word: 1 }
    }

    #[inline(always)]
    pub fn in_field(record: Value, index: u8) -> Self {
        assert!(record.as_boxed_record().is_some_and(|(_, fields)| usize::from(index) < fields.len()));
        Self { structure: record, word: index.wrapping_add(1) }
    }

    #[inline(always)]
    pub fn of(value: Value) -> Option<Self> {
        value.as_hole().map(|(structure, word)| Self { structure, word })
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        Value::hole(self.structure, self.word)
    }

    #[inline(always)]
    pub fn fill(self, heap: &mut Mutator, value: Value) {
        heap.record_write(self.structure, self.write(value), Value::NONE, value);
    }

    /// Does nothing and returns false if the structure is old enough to need the write barrier.
    #[inline(always)]
    pub fn fill_fresh(self, value: Value) -> bool {
        let is_fresh = self.structure.points_at_young();
        if is_fresh {
            self.write(value);
        }
        is_fresh
    }

    #[inline(always)]
    fn write(self, value: Value) -> *mut u64 {
        let slot = self.structure.address().wrapping_add(usize::from(self.word));
        // SAFETY: the word is a field of the structure, which no other thread can reach.
        unsafe { slot.write(value.bits()) };
        slot
    }
}
