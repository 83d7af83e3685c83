//! Aligned blocks of memory. A block's first word names its space, so masking any object's address
//! tells its generation.
#![allow(unsafe_code)]

use std::alloc::Layout;
use std::ops::RangeInclusive;

use memmap2::MmapMut;

use crate::capacity::{address_space, memory_refused};
use crate::store::Value;
use crate::sync::{self, AtomicU64, Ordering::Relaxed};

/// Large enough that taking one under a lock is rare, and small enough to share out among tracers.
pub const BLOCK_BYTES: usize = 128 << 10;
/// The space's word has a cache line to itself, because every write barrier reads it.
const PREFIX_WORDS: usize = 8;
pub const BLOCK_WORDS: usize = BLOCK_BYTES / 8 - PREFIX_WORDS;
/// A larger object gets a block to itself, so that at most a third of a block is wasted.
pub const LARGE_WORDS: usize = BLOCK_WORDS / 3;
/// An object that about fills a block takes one from an arena. Any other large one has memory of its own size.
const FILLING_WORDS: RangeInclusive<usize> = BLOCK_WORDS / 16 * 15..=BLOCK_WORDS;
/// Blocks come from the system in runs of the size of a huge page.
const ARENA_BYTES: usize = 2 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(u64)]
pub enum Space {
    /// The nursery, and during a major collection every block that is being emptied.
    Young,
    Old,
    /// Constants, which point only at each other, and are neither moved nor scanned.
    Permanent,
}

impl Space {
    /// The space of what a pointer value points at.
    #[inline(always)]
    pub fn of(pointer: Value) -> Self {
        debug_assert!(pointer.is_pointer());
        // SAFETY: the word only ever holds a space.
        unsafe { std::mem::transmute(space_word(pointer.bits() as usize).load(Relaxed)) }
    }

    /// Promotes an object that has a block to itself, in place. Returns false if another tracer did.
    pub fn promote_alone(pointer: Value) -> bool {
        space_word(pointer.bits() as usize).swap(Self::Old as u64, Relaxed) == Self::Young as u64
    }
}

/// Relaxed everywhere. It is set before anything in the block is published, and whoever learns of an object
/// there acquires that, be it a mutator or a tracer. Other changes are ordered by the rendezvous, but for
/// [`Space::promote_alone`], where a stale answer only leads to the swap.
#[inline(always)]
fn space_word<'a>(address: usize) -> &'a AtomicU64 {
    // SAFETY: every object starts within the first `BLOCK_BYTES` of an aligned block.
    unsafe { sync::word_at((address & !(BLOCK_BYTES - 1)) as *mut u64) }
}

/// A number for what a pointer value points at, which is distinct and stays until the next collection.
/// Unlike the address, it does not depend on where the system put the blocks, so seeded runs repeat.
pub fn position(pointer: Value) -> (u64, usize) {
    debug_assert!(pointer.is_pointer());
    let offset = pointer.bits() as usize & (BLOCK_BYTES - 1);
    // SAFETY: as in `space_word`, for the block's second word.
    (unsafe { ((pointer.bits() as usize - offset) as *const u64).add(1).read() }, offset)
}

/// Whether a large object of this many words has its block to itself. It may also have fitted into another's.
pub fn is_alone(pointer: Value, words: usize) -> bool {
    let block = pointer.bits() as usize & !(BLOCK_BYTES - 1);
    // SAFETY: as in `space_word`, for the block's third word.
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

/// Aligned memory, straight from the system. What aligning leaves over is never touched.
struct Allocation {
    address: usize,
    bytes: usize,
    _map: MmapMut,
}

impl Allocation {
    fn new(bytes: usize, alignment: usize, wants_huge_pages: bool) -> Self {
        let Ok(mut map) = MmapMut::map_anon(bytes + alignment) else {
            memory_refused(Layout::from_size_align(bytes, alignment).unwrap_or(Layout::new::<u64>()))
        };
        let start = map.as_mut_ptr() as usize;
        let address = start.next_multiple_of(alignment);
        assert!((address + bytes) >> 48 == 0, "ozflow needs addresses of at most 48 bits");
        if wants_huge_pages {
            // Only advice: it saves most of the page faults of a growing heap.
            #[cfg(target_os = "linux")]
            map.advise_range(memmap2::Advice::HugePage, address - start, bytes).ok();
        }
        Self { address, bytes, _map: map }
    }

    /// For a large object. In a limited address space its aligning counts too, and twice if it is copied.
    fn peak_bytes(&self) -> usize {
        let copies = if self.bytes <= BLOCK_BYTES { 2 } else { 1 };
        address_space().map_or(self.bytes, |_| copies * (self.bytes + BLOCK_BYTES))
    }
}

pub struct Block {
    address: usize,
    /// Without it, the block lies in an arena.
    own: Option<Allocation>,
}

impl Block {
    pub fn bytes(&self) -> usize {
        self.own.as_ref().map_or(BLOCK_BYTES, |own| own.bytes)
    }

    pub fn region(&self) -> Region {
        Region { start: self.address + PREFIX_WORDS * 8, end: self.address + self.bytes() }
    }

    pub fn set_space(&mut self, space: Space) {
        space_word(self.address).store(space as u64, Relaxed);
    }

    pub fn is_old(&self) -> bool {
        space_word(self.address).load(Relaxed) == Space::Old as u64
    }
}

/// The blocks that are not in use. Arenas go back to the system when the pool is dropped.
#[derive(Default)]
pub struct BlockPool {
    arenas: Vec<Allocation>,
    free: Vec<usize>,
    taken: u64,
    arena_bytes: usize,
    /// Of the blocks that have memory of their own, and are in use.
    large_bytes: usize,
}

impl BlockPool {
    /// A block with room for an object of this many words.
    pub fn take(&mut self, words: usize, space: Space) -> Block {
        let block = if words > LARGE_WORDS && !FILLING_WORDS.contains(&words) {
            let own = Allocation::new((PREFIX_WORDS + words) * 8, BLOCK_BYTES, words * 8 >= 2 * ARENA_BYTES);
            self.large_bytes += own.peak_bytes();
            Block { address: own.address, own: Some(own) }
        } else {
            Block { address: self.free.pop().unwrap_or_else(|| self.grow()), own: None }
        };
        self.taken += 1;
        // SAFETY: the block's first three words belong to its owner, and nothing points into it yet.
        unsafe {
            sync::init_word(block.address as *mut u64, space as u64);
            (block.address as *mut u64).add(1).write(self.taken);
            (block.address as *mut u64).add(2).write(words as u64);
        }
        block
    }

    /// Arenas grow with the heap, so that a large one is not many mappings. A small program gets no huge
    /// page, which would take longer to clear than the program runs.
    fn grow(&mut self) -> usize {
        let bytes = ARENA_BYTES * (1 + self.arenas.len() / 8);
        // Aligning for huge pages wastes a third of the address space of a small heap.
        let alignment = if address_space().is_some() { BLOCK_BYTES } else { ARENA_BYTES };
        let arena = Allocation::new(bytes, alignment, !self.arenas.is_empty());
        self.arena_bytes += bytes;
        let first = arena.address;
        self.free.extend((1..bytes / BLOCK_BYTES).rev().map(|index| first + index * BLOCK_BYTES));
        self.arenas.push(arena);
        first
    }

    pub fn give_back(&mut self, block: Block) {
        match block.own {
            Some(own) => self.large_bytes -= own.peak_bytes(),
            None => self.free.push(block.address),
        }
    }

    /// What the pool would hold if a collection copied all that is in its arenas now.
    pub fn peak_bytes(&self) -> usize {
        let used_bytes = self.arena_bytes - self.free.len() * BLOCK_BYTES;
        self.arena_bytes.max(2 * used_bytes) + self.large_bytes
    }
}
