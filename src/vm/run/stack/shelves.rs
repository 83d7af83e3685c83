//! Where the frames of a thread stay while it hosts a [guest](crate::vm::run::guests). They do not move.

use std::mem::swap;

use super::Stack;
use super::segments::{Segment, Slots};
use crate::store::Value;

/// Few guests recurse deeply, and those get further segments.
const GUEST_SLOTS: usize = 4 << 10;
/// Each guest with frames also takes a few KB of the worker's native stack.
const MOST_SHELVES: usize = 64;

/// One thread's part of a stack.
struct Shelf {
    slots: Slots,
    below: Value,
    older: Vec<Segment>,
}

#[derive(Default)]
pub struct Shelves {
    /// The hosts, outermost first, and then empty slots for later guests.
    all: Vec<Shelf>,
    hosts: usize,
}

impl Stack {
    #[inline(always)]
    pub fn may_shelve(&self) -> bool {
        self.shelves.hosts < MOST_SHELVES
    }

    /// Puts the running thread's frames aside.
    #[inline(always)]
    pub fn shelve(&mut self) {
        if self.shelves.hosts == self.shelves.all.len() {
            self.add_shelf();
        }
        self.swap_with_shelf();
        self.shelves.hosts += 1;
    }

    /// Brings back the frames that were shelved last.
    #[inline(always)]
    pub fn unshelve(&mut self) {
        self.shelves.hosts -= 1;
        self.swap_with_shelf();
    }

    #[cold]
    fn add_shelf(&mut self) {
        let slots = Box::new_uninit_slice(GUEST_SLOTS);
        self.shelves.all.push(Shelf { slots, below: Value::NONE, older: Vec::new() });
    }

    #[inline(always)]
    fn swap_with_shelf(&mut self) {
        let shelf = &mut self.shelves.all[self.shelves.hosts];
        swap(&mut self.slots, &mut shelf.slots);
        swap(&mut self.below, &mut shelf.below);
        if !self.older.is_empty() || !shelf.older.is_empty() {
            swap(&mut self.older, &mut shelf.older);
        }
        self.end = self.slots.as_ptr_range().end as usize;
    }
}
