//! The bits of values and objects, for a compiler whose machine code reads and builds them by itself.
//!
//! [`value`](super::value) explains the tags. Whoever uses these takes on the store's rules.
#![allow(unsafe_code)]

use super::memory::Generation;
pub use super::memory::{BLOCK_BYTES, LARGE_WORDS};
use super::value::Header;
pub use super::value::{
    ANNOTATED, CONS, HOLE_SHIFTS, IMMEDIATE, NEEDED, SHADOWED, TAG_MASK, UNBOUND, UNBOUND_MASK, VARIABLE,
};
use super::{Kind, Mutator, Value};

/// The first word of a block in the nursery.
pub const YOUNG: u64 = Generation::Young as u64;
/// A header has its kind in its lowest 16 bits, then its detail, and from here on its length.
pub const LENGTH_SHIFT: i64 = 32;

pub fn header(kind: Kind, detail: u16, length: usize) -> Value {
    Header::new(kind as u8, kind.is_raw(), detail, length).word()
}

/// The slots of a new task before its state. The second is for its identity.
pub const TASK_HEADING: [Value; 2] = [Value::TAKEN, Value::NONE];

/// A compiler's stand-ins for two words that depend on the running thread's space: see [`Mutator::situation`].
pub const FRESH: Value = Value::marker(2);
pub const HOME: Value = Value::marker(3);

#[inline(always)]
pub fn hole(structure: u64, word: u8) -> u64 {
    Value::hole(Value::from_bits(structure), word).bits()
}

/// # Safety
/// If the bits are those of a pointer, it points at a whole object of its tag's kind.
#[inline(always)]
pub unsafe fn value(bits: u64) -> Value {
    Value::from_bits(bits)
}

/// A word of a list cell, a record or a closure. The first word of the last two is no field.
pub fn immutable_word(structure: Value, index: usize) -> Option<Value> {
    if let Some(fields) = structure.cons_fields() {
        return fields.get(index).copied();
    }
    let closure = || Some(structure.as_object(Kind::Closure)?.constant_slots(0));
    let fields = structure.as_boxed_record().map(|(_, fields)| fields).or_else(closure)?;
    fields.get(index.checked_sub(1)?).copied()
}

impl Mutator {
    /// The word of a new variable, and the home of a new object.
    #[inline(always)]
    pub fn situation(&self) -> [Value; 2] {
        [self.fresh.word(), self.home]
    }

    /// Allocates several objects in a row. `word` is given each index, and the address of the first word.
    ///
    /// # Safety
    /// The words make whole objects, and are at most [`LARGE_WORDS`].
    pub unsafe fn objects(&mut self, length: usize, word: impl Fn(usize, usize) -> Value) -> usize {
        let start = self.allocate(length);
        // SAFETY: the words are new.
        (0..length).for_each(|index| unsafe { start.add(index).write(word(index, start as usize).bits()) });
        start as usize
    }
}
