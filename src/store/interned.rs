//! What the tables of atoms, shapes and big features have grown by, so that it counts towards a limit.
//!
//! The tables belong to the process, but a worker belongs to one heap. So each OS thread keeps a tally,
//! which its heap takes over whenever that thread asks for a block.

use std::cell::Cell;

thread_local! {
    static BYTES: Cell<usize> = const { Cell::new(0) };
}

/// Roughly, what an entry takes in its table and in the allocator, beside its content.
const ENTRY_BYTES: usize = 96;

pub(super) fn note_entry(content_bytes: usize) {
    BYTES.set(BYTES.get() + ENTRY_BYTES + content_bytes);
}

pub(super) fn take_bytes() -> usize {
    BYTES.take()
}
