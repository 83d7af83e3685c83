//! Tracing: each tracer moves what it reaches into blocks of its own ([`copying`]), and scans them ([`scanning`]).
//!
//! Two tracers may reach one object. A compare-and-swap on its first word picks the one that copies it.
//! A tracer stores instead for as long as it is the only one with work.
//!
//! A tracer learns of another's copy from a forwarding word, or from an old slot that both have remembered.
//! It then asks the copy's block for its generation, and a stale answer would have it copy the copy. So those
//! two words are written with Release and read with Acquire, which carries the block's generation along.
//! No tracer reads another's copy itself before that is handed over under the lock of the shared work.
//!
//! A large object that has a block to itself stays where it is.
//!
//! A bound variable is not copied: whoever points at it gets its value, so a finished stream is a list.
#![allow(unsafe_code)]

mod copying;
mod scanning;

use super::Heap;
use super::block::{Generation, Region, prefetch_for_writing};
use crate::store::value::{Header, Unbound};
use crate::store::waiters::NEXT;
use crate::store::{Task, Value};
use crate::sync::Ordering::{Acquire, Relaxed, Release};
use crate::sync::{self, AtomicU64};

pub(super) struct Tracer<'a> {
    heap: &'a Heap,
    /// Wakes a sleeping worker, to [help](Heap::help_to_collect).
    summon: &'a dyn Fn(),
    alone: bool,
    free: Region,
    /// Where `free` started.
    first_copy: usize,
    /// What was copied elsewhere, or kept in place.
    other_bytes: usize,
    /// Copies from here up to `free.start` are not scanned yet.
    scanned: usize,
    unscanned: Vec<Region>,
}

/// # Safety
/// `address` is a word of the heap, and no mutator runs.
#[inline(always)]
unsafe fn word<'a>(address: *mut u64) -> &'a AtomicU64 {
    // SAFETY: heap words are aligned, and the contended ones are accessed only through here.
    unsafe { sync::word_at(address) }
}

impl<'a> Tracer<'a> {
    /// # Safety
    /// No mutator runs while the tracer lives, and it is given only values that were valid until then.
    pub unsafe fn new(heap: &'a Heap, summon: &'a dyn Fn()) -> Self {
        let free = heap.state.lock().old_gaps.pop().unwrap_or_default();
        Self {
            heap,
            summon,
            alone: heap.work.is_left_to_one(),
            free,
            first_copy: free.start,
            other_bytes: 0,
            scanned: free.start,
            unscanned: Vec::new(),
        }
    }

    /// Hands the heap the room that is left, and the count of what was copied.
    pub fn settle(self) {
        let mut state = self.heap.state.lock();
        state.old_gaps.push(self.free);
        state.copied_bytes += self.copied_bytes();
    }

    fn copied_bytes(&self) -> usize {
        self.other_bytes + (self.free.start - self.first_copy)
    }

    #[cold]
    #[inline(never)]
    fn take_block(&mut self, words: usize) {
        self.other_bytes = self.copied_bytes();
        let latest = self.take_latest();
        self.unscanned.extend(latest);
        self.free = self.heap.take_region(words, Generation::Old);
        (self.first_copy, self.scanned) = (self.free.start, self.free.start);
    }

    /// A word of something that may have been moved, which overwrites only its first.
    #[inline(always)]
    pub fn read(&self, pointer: Value, index: usize) -> Value {
        // SAFETY: callers stay within the object, which is not freed while a tracer lives.
        // Acquire pairs with the swap in `Tracer::forward`.
        Value::from_bits(unsafe { word(pointer.address().add(index)) }.load(Acquire))
    }

    /// Changes a word of an object, past the first.
    ///
    /// # Safety
    /// The word lies within the object, no other tracer is at work, and the value needs no tracing.
    pub unsafe fn write(&self, object: Value, index: usize, value: Value) {
        // SAFETY: as the caller promises. Relaxed: the lock of the shared work or the rendezvous comes next.
        unsafe { word(object.address().add(index)) }.store(value.bits(), Relaxed);
    }

    pub fn is_parked(&self, task: Task) -> bool {
        self.read(task.value(), 1 + NEXT) != Value::TAKEN
    }

    pub fn move_task(&mut self, task: Task) -> Task {
        Task(task.0.moved(self.evacuate(task.value())))
    }

    /// After tracing: where the task is now, if it was reached.
    pub fn survivor(&self, task: Task) -> Option<Task> {
        self.reached(task.value()).map(|moved| Task(task.0.moved(moved)))
    }

    /// After tracing: what a value is now, if it was reached. A bound variable stands for its value.
    pub fn reached(&self, mut value: Value) -> Option<Value> {
        while value.is_young() {
            let first = self.read(value, 0);
            if first.as_forward().is_some() || !value.is_variable() || Unbound::of(first).is_some() {
                return first.as_forward();
            }
            value = first;
        }
        Some(value)
    }

    /// What `value` is after the collection.
    #[inline(never)]
    pub fn evacuate(&mut self, value: Value) -> Value {
        if value.is_young() { self.evacuate_young(value) } else { value }
    }

    /// Updates one word of an object that stays, and returns how many words after it are no values.
    ///
    /// # Safety
    /// `slot` is a word of an object outside the condemned blocks, and not within raw data.
    #[inline(always)]
    pub unsafe fn update_slot(&mut self, slot: *mut u64) -> usize {
        // SAFETY: as the caller promises. Two tracers that remembered one slot store the same word.
        let slot = unsafe { word(slot) };
        // Acquire pairs with the store below, made by another tracer.
        let content = Value::from_bits(slot.load(Acquire));
        if content.is_small() {
            return 0;
        }
        let moved = if content.is_pointer() {
            if !content.points_at_young() {
                return 0;
            }
            self.evacuate_young(content)
        } else if let Some(state) = Unbound::of(content) {
            state.with_waiters(self.evacuate(state.waiters())).word()
        } else if let Some((structure, word)) = content.as_hole() {
            Value::hole(self.evacuate(structure), word)
        } else {
            return Header::raw_length(content);
        };
        slot.store(moved.bits(), Release);
        0
    }

    /// # Safety
    /// `slot` is a word of an object outside the condemned blocks. It may hold any bits.
    #[inline(always)]
    unsafe fn prefetch_target(&self, slot: usize) {
        // SAFETY: as the caller promises. Relaxed: it is only a hint.
        let content = Value::from_bits(unsafe { word(slot as *mut u64) }.load(Relaxed));
        prefetch_for_writing(if content.is_pointer() { content.bits() as usize } else { slot });
    }
}
