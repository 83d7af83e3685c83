//! Aligned blocks of memory. A block's first word names its generation, so masking any object's address
//! tells its generation.
#![allow(unsafe_code)]

use crate::store::Value;
use crate::sync::{self, AtomicU64, Ordering::Relaxed};

/// Large enough that taking one under a lock is rare, and small enough to share out among tracers.
pub const BLOCK_BYTES: usize = 128 << 10;
/// The generation's word has a cache line to itself, because every write barrier reads it.
pub const PREFIX_WORDS: usize = 8;
pub const BLOCK_WORDS: usize = BLOCK_BYTES / 8 - PREFIX_WORDS;
/// A larger object gets a block to itself, so that at most a third of a block is wasted.
pub const LARGE_WORDS: usize = BLOCK_WORDS / 3;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(u64)]
pub enum Generation {
    /// The nursery, and during a major collection every block that is being emptied.
    Young,
    Old,
    /// Constants, which point only at each other, and are neither moved nor scanned.
    Permanent,
}

impl Generation {
    /// The generation of what a pointer value points at.
    #[inline(always)]
    pub fn of(pointer: Value) -> Self {
        debug_assert!(pointer.is_pointer());
        // SAFETY: the word only ever holds a generation.
        unsafe { std::mem::transmute(generation_word(pointer.bits() as usize).load(Relaxed)) }
    }

    /// Promotes an object that has a block to itself, in place. Returns false if another tracer did.
    pub fn promote_alone(pointer: Value) -> bool {
        generation_word(pointer.bits() as usize).swap(Self::Old as u64, Relaxed) == Self::Young as u64
    }
}

/// Relaxed everywhere. It is set before anything in the block is published, and whoever learns of an object
/// there acquires that, be it a mutator or a tracer. Other changes are ordered by the rendezvous, but for
/// [`Generation::promote_alone`], where a stale answer only leads to the swap.
#[inline(always)]
pub fn generation_word<'a>(address: usize) -> &'a AtomicU64 {
    // SAFETY: every object starts within the first `BLOCK_BYTES` of an aligned block.
    unsafe { sync::word_at((address & !(BLOCK_BYTES - 1)) as *mut u64) }
}

/// A number for what a pointer value points at, which is distinct and stays until the next collection.
/// Unlike the address, it does not depend on where the system put the blocks, so seeded runs repeat.
pub fn position(pointer: Value) -> (u64, usize) {
    debug_assert!(pointer.is_pointer());
    let offset = pointer.bits() as usize & (BLOCK_BYTES - 1);
    // SAFETY: as in `generation_word`, for the block's second word.
    (unsafe { ((pointer.bits() as usize - offset) as *const u64).add(1).read() }, offset)
}

/// Whether a large object of this many words has its block to itself. It may also have fitted into another's.
pub fn is_alone(pointer: Value, words: usize) -> bool {
    let block = pointer.bits() as usize & !(BLOCK_BYTES - 1);
    // SAFETY: as in `generation_word`, for the block's third word.
    unsafe { (block as *const u64).add(2).read() == words as u64 }
}

#[inline(always)]
pub fn prefetch_for_writing(_address: usize) {
    // SAFETY: a prefetch is only a hint, and may name any address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::asm!("prefetchw [{}]", in(reg) _address, options(nostack, preserves_flags, nomem));
    }
}

/// A run of words, as addresses.
#[derive(Clone, Copy, Default, Debug)]
pub struct Region {
    pub start: usize,
    pub end: usize,
}

impl Region {
    #[inline(always)]
    pub fn bytes(self) -> usize {
        self.end - self.start
    }

    /// Cuts `words` off the front, if there are that many.
    #[inline(always)]
    pub fn take(&mut self, words: usize) -> Option<*mut u64> {
        let (address, rest) = (self.start, self.start + words * 8);
        (rest <= self.end).then(|| {
            self.start = rest;
            address as *mut u64
        })
    }
}
