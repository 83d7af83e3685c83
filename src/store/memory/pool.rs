//! Where blocks come from, and how their memory goes back to the system.
#![allow(unsafe_code)]

use std::alloc::Layout;
use std::ops::RangeInclusive;

use memmap2::MmapMut;

use super::block::{
    BLOCK_BYTES, BLOCK_WORDS, Generation, LARGE_WORDS, PREFIX_WORDS, Region, generation_word,
};
use crate::capacity::{address_space, memory_refused};
use crate::sync::{self, Ordering::Relaxed};

/// An object that about fills a block takes one from an arena. Any other large one has memory of its own size.
const FILLING_WORDS: RangeInclusive<usize> = BLOCK_WORDS / 16 * 15..=BLOCK_WORDS;
/// Blocks come from the system in runs of the size of a huge page.
const ARENA_BYTES: usize = 2 << 20;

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

    /// For a large object. In a limited address space its aligning counts too.
    fn peak_bytes(&self) -> usize {
        address_space().map_or(self.bytes, |_| self.bytes + BLOCK_BYTES)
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

    pub fn set_generation(&mut self, generation: Generation) {
        generation_word(self.address).store(generation as u64, Relaxed);
    }

    pub fn is_old(&self) -> bool {
        generation_word(self.address).load(Relaxed) == Generation::Old as u64
    }
}

/// The blocks that are not in use.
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
    pub fn take(&mut self, words: usize, generation: Generation) -> Block {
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
            sync::init_word(block.address as *mut u64, generation as u64);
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

    /// Gives the system the arenas that are wholly free, newest first, as long as `kept_bytes` stay free. The
    /// oldest arenas are then used first, so that the others empty.
    pub fn shrink(&mut self, kept_bytes: usize) {
        let mut surplus = (self.free.len() * BLOCK_BYTES).saturating_sub(kept_bytes);
        if surplus < ARENA_BYTES {
            return;
        }
        let mut free = std::mem::take(&mut self.free);
        free.sort_unstable();
        for index in (0..self.arenas.len()).rev() {
            let Allocation { address, bytes, .. } = self.arenas[index];
            let [start, end] =
                [address, address + bytes].map(|limit| free.partition_point(|block| *block < limit));
            if (end - start) * BLOCK_BYTES == bytes && bytes <= surplus {
                self.arenas.remove(index);
                (surplus, self.arena_bytes) = (surplus - bytes, self.arena_bytes - bytes);
            } else {
                self.free.extend(free[start..end].iter().rev());
            }
        }
    }

    /// What the pool has from the system.
    pub fn held_bytes(&self) -> usize {
        self.arena_bytes + self.large_bytes
    }

    /// What the pool would hold if a collection copied all that is in its arenas now.
    pub fn peak_bytes(&self) -> usize {
        let used_bytes = self.arena_bytes - self.free.len() * BLOCK_BYTES;
        self.arena_bytes.max(2 * used_bytes) + self.large_bytes
    }
}
