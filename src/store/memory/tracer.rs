//! Copying: each tracer moves what it reaches into blocks of its own, and scans them as its queue.
//!
//! Two tracers may reach one object. Both copy it, and a compare-and-swap on its first word picks the
//! copy that counts. A lone tracer stores instead.
//!
//! A tracer learns of another's copy from a forwarding word, or from an old slot that both have remembered.
//! It then asks the copy's block for its space, and a stale answer would have it copy the copy. So those
//! two words are written with Release and read with Acquire, which carries the block's space along.
//! No tracer reads another's copy itself before that is handed over under the lock of the [`SharedWork`].
//!
//! A large object that has a block to itself stays where it is.
//!
//! A bound variable is not copied: whoever points at it gets its value, so a finished stream is a list.
#![allow(unsafe_code)]

use super::Heap;
use super::block::{LARGE_WORDS, Region, Space, is_alone};
use crate::store::value::{Header, Unbound};
use crate::store::waiters::{NEXT, TICKET};
use crate::store::{CONS_WORDS, Kind, Shape, Task, Value};
use crate::sync::Ordering::{AcqRel, Acquire, Relaxed, Release};
use crate::sync::plain::{AtomicBool, AtomicUsize, Mutex};
use crate::sync::{self, AtomicU64, Backoff};

/// Unscanned regions that a busy tracer has offered to those with nothing to do. The atomics are Relaxed:
/// the rendezvous orders the reset, and whoever acts on a count takes the lock first.
#[derive(Default)]
pub(super) struct SharedWork {
    regions: Mutex<Vec<Region>>,
    /// How many regions there are, for polling without the lock.
    offered: AtomicUsize,
    /// Changed only under the lock. Tracing is over when it is zero.
    busy: AtomicUsize,
    tracers: AtomicUsize,
    roots_claimed: AtomicBool,
}

impl SharedWork {
    pub fn reset(&self, tracers: usize) {
        self.tracers.store(tracers, Relaxed);
        self.busy.store(tracers, Relaxed);
        self.roots_claimed.store(false, Relaxed);
    }

    pub fn claim_shared_roots(&self) -> bool {
        !self.roots_claimed.swap(true, Relaxed)
    }

    fn is_wanted(&self) -> bool {
        self.busy.load(Relaxed) + self.offered.load(Relaxed) < self.tracers.load(Relaxed)
    }

    fn offer(&self, region: Region) {
        let mut regions = self.regions.lock();
        regions.push(region);
        self.offered.store(regions.len(), Relaxed);
    }

    /// Waits for a region, or for every tracer to have run out.
    fn take(&self) -> Option<Region> {
        let backoff = Backoff::new();
        let mut regions = self.regions.lock();
        self.busy.fetch_sub(1, Relaxed);
        loop {
            if let Some(region) = regions.pop() {
                self.offered.store(regions.len(), Relaxed);
                self.busy.fetch_add(1, Relaxed);
                return Some(region);
            }
            if self.busy.load(Relaxed) == 0 {
                return None;
            }
            drop(regions);
            while self.offered.load(Relaxed) == 0 && self.busy.load(Relaxed) > 0 {
                backoff.snooze();
            }
            regions = self.regions.lock();
        }
    }

    /// Waits for a region, or for every other tracer to have run out. The caller stays busy, so they wait on.
    fn take_unless_alone(&self) -> Option<Region> {
        let backoff = Backoff::new();
        loop {
            let mut regions = self.regions.lock();
            let region = regions.pop();
            self.offered.store(regions.len(), Relaxed);
            if region.is_some() || self.busy.load(Relaxed) == 1 {
                return region;
            }
            drop(regions);
            while self.offered.load(Relaxed) == 0 && self.busy.load(Relaxed) > 1 {
                backoff.snooze();
            }
        }
    }
}

pub(super) struct Tracer<'a> {
    heap: &'a Heap,
    alone: bool,
    free: Region,
    /// Copies from here up to `free.start` are not scanned yet.
    scanned: usize,
    unscanned: Vec<Region>,
    copied_words: usize,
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
    pub unsafe fn new(heap: &'a Heap, free: Region) -> Self {
        let alone = heap.work.tracers.load(Relaxed) == 1;
        Self { heap, alone, free, scanned: free.start, unscanned: Vec::new(), copied_words: 0 }
    }

    /// The room that is left, and how many bytes were copied.
    pub fn finish(self) -> (Region, usize) {
        (self.free, self.copied_words * 8)
    }

    /// A word of something that may have been moved, which overwrites only its first.
    #[inline(always)]
    pub fn read(&self, pointer: Value, index: usize) -> Value {
        // SAFETY: callers stay within the object, which is not freed while a tracer lives.
        // Acquire pairs with the swap in `forward`.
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
    #[inline(always)]
    pub fn evacuate(&mut self, mut value: Value) -> Value {
        while value.is_young() {
            let first = self.read(value, 0);
            if let Some(moved) = first.as_forward() {
                return moved;
            }
            if value.is_cons() {
                return self.copy_list(value, first);
            } else if value.is_variable() {
                if Unbound::of(first).is_some() {
                    return self.copy(value, first, 1);
                }
                value = if first.is_variable() { self.shorten_chain(value) } else { first };
            } else if let Some(header) = Header::of(first) {
                if header.kind() != Kind::TicketWaiter as u8 || !self.is_stale(value) {
                    return self.copy(value, first, 1 + header.length());
                }
                value = self.read(value, 1 + NEXT);
            } else {
                // SAFETY: an odd first word is the address of an interned shape.
                let width = unsafe { &*first.foreign_address::<Shape>() }.width();
                return self.copy(value, first, 1 + width);
            }
        }
        value
    }

    /// Copies a cell, and the cells after it for as long as that is simple. Following a list here is
    /// several times faster than finding each cell by scanning, and leaves its cells side by side.
    #[inline(never)]
    fn copy_list(&mut self, cell: Value, mut head: Value) -> Value {
        let (mut free, mut tail) = (self.free, self.read(cell, 1));
        let Some(mut to) = free.take(CONS_WORDS) else {
            return self.copy_to_new_block(cell, head, CONS_WORDS);
        };
        let first = match self.forward(cell, head, to) {
            Ok(first) => first,
            Err(winner) => return winner,
        };
        loop {
            let mut rest = free;
            let next = self.next_cell(tail).and_then(|(cell, head)| {
                let moved = self.forward(cell, head, rest.take(CONS_WORDS)?).ok()?;
                Some((moved, head, self.read(cell, 1)))
            });
            // SAFETY: the two words are new, and no other tracer reads them before they are scanned.
            unsafe { to.cast::<[Value; 2]>().write([head, next.map_or(tail, |(moved, ..)| moved)]) };
            let Some(next) = next else { break };
            (to, head, tail, free) = (next.0.cons_address(), next.1, next.2, rest);
        }
        self.copied_words += (free.start - self.free.start) / 8;
        self.free = free;
        first
    }

    /// The cell that a tail leads to, with its head, if it is still to be copied.
    #[inline(always)]
    fn next_cell(&self, mut cell: Value) -> Option<(Value, Value)> {
        if cell.is_variable() && cell.points_at_young() {
            cell = self.read(cell, 0);
        }
        if !(cell.is_cons() && cell.points_at_young()) {
            return None;
        }
        let head = self.read(cell, 0);
        head.as_forward().is_none().then_some((cell, head))
    }

    /// A waiter whose ticket is claimed would stay for ever on a variable that is never bound.
    fn is_stale(&self, waiter: Value) -> bool {
        self.read(self.read(waiter, 1 + TICKET), 1) == Value::TAKEN
    }

    /// Points a chain of bound variables at its end, so that entering it again costs one step.
    #[cold]
    fn shorten_chain(&self, start: Value) -> Value {
        let link = |value: Value| {
            let content = (value.is_variable() && value.is_young()).then(|| self.read(value, 0))?;
            (Unbound::of(content).is_none() && content.as_forward().is_none()).then_some(content)
        };
        let end = std::iter::successors(Some(start), |value| link(*value)).last().unwrap_or(start);
        let mut variable = start;
        while let Some(next) = link(variable) {
            // SAFETY: a condemned variable's word. Another tracer can only store the same end.
            // Relaxed: the end is no copy.
            unsafe { word(variable.address()) }.store(end.bits(), Relaxed);
            variable = next;
        }
        end
    }

    #[inline(always)]
    fn copy(&mut self, value: Value, first: Value, words: usize) -> Value {
        // Before anything else, so that all tracers agree on whether it moves.
        if words > LARGE_WORDS && is_alone(value, words) {
            return self.keep_in_place(value, words);
        }
        let from = value.address();
        let Some(to) = self.free.take(words) else { return self.copy_to_new_block(value, first, words) };
        // SAFETY: `to` has room for the object, and only an object's first word can change under us.
        unsafe {
            sync::init_word(to, first.bits());
            (1..words).for_each(|index| to.add(index).write(word(from.add(index)).load(Relaxed)));
        }
        let outcome = self.forward(value, first, to);
        match outcome {
            Ok(_) => self.copied_words += words,
            Err(_) => self.free.start = to as usize,
        }
        outcome.unwrap_or_else(|winner| winner)
    }

    /// Makes the copy at `to` the one that counts, or returns the one that another tracer made.
    #[inline(always)]
    fn forward(&self, value: Value, first: Value, to: *mut u64) -> Result<Value, Value> {
        let moved = value.moved_to(to);
        let forward = Value::forward(moved).bits();
        // SAFETY: a condemned object's first word.
        let first_word = unsafe { word(value.address()) };
        if self.alone {
            first_word.store(forward, Relaxed);
        } else if let Err(other) = first_word.compare_exchange(first.bits(), forward, AcqRel, Acquire) {
            return Err(Value::from_bits(other).as_forward().unwrap_or(moved));
        }
        Ok(moved)
    }

    #[cold]
    #[inline(never)]
    fn keep_in_place(&mut self, value: Value, words: usize) -> Value {
        if Space::promote_alone(value) {
            let start = value.address() as usize;
            self.unscanned.push(Region { start, end: start + 8 * words });
            self.copied_words += words;
        }
        value
    }

    #[cold]
    #[inline(never)]
    fn copy_to_new_block(&mut self, value: Value, first: Value, words: usize) -> Value {
        let region = self.heap.take_region(words, Space::Old);
        if words <= LARGE_WORDS {
            self.unscanned.push(Region { start: self.scanned, end: self.free.start });
            (self.free, self.scanned) = (region, region.start);
            return self.copy(value, first, words);
        }
        let to = region.start as *mut u64;
        self.forward(value, first, to).map_or_else(
            |winner| winner,
            |moved| {
                // SAFETY: the block is the object's size, and nobody reads it before it is scanned.
                unsafe {
                    to.write(first.bits());
                    to.add(1).copy_from_nonoverlapping(value.address().add(1), words - 1);
                }
                self.unscanned.push(Region { start: region.start, end: region.start + 8 * words });
                self.copied_words += words;
                moved
            },
        )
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
            self.evacuate(content)
        } else if let Some(state) = Unbound::of(content) {
            self.move_waiters(state).word()
        } else if let Some((structure, word)) = content.as_hole() {
            self.move_hole(structure, word)
        } else {
            return Header::raw_length(content);
        };
        slot.store(moved.bits(), Release);
        0
    }

    #[inline(never)]
    fn move_waiters(&mut self, state: Unbound) -> Unbound {
        state.with_waiters(self.evacuate(state.waiters()))
    }

    #[cold]
    fn move_hole(&mut self, structure: Value, word: u8) -> Value {
        Value::hole(self.evacuate(structure), word)
    }

    /// Scans copies, its own and others', until no tracer has any left.
    pub fn trace(&mut self) {
        self.trace_with(SharedWork::take);
    }

    /// The same, but the others go on waiting for work until this tracer calls [`trace`](Self::trace). At most one may.
    pub fn trace_until_alone(&mut self) {
        self.trace_with(SharedWork::take_unless_alone);
    }

    fn trace_with(&mut self, take: fn(&SharedWork) -> Option<Region>) {
        loop {
            while self.unscanned.len() > 1
                && self.heap.work.is_wanted()
                && let Some(region) = self.unscanned.pop()
            {
                self.heap.work.offer(region);
            }
            if let Some(region) = self.unscanned.pop() {
                self.scan(region);
            } else if self.scanned < self.free.start {
                self.scan_current_block();
            } else if let Some(region) = take(&self.heap.work) {
                self.scan(region);
            } else {
                return;
            }
        }
    }

    fn scan(&mut self, Region { mut start, end }: Region) {
        while start < end {
            // SAFETY: a region holds whole copies, and the step skips their raw data.
            start += 8 * (1 + unsafe { self.update_slot(start as *mut u64) });
        }
    }

    /// Follows the copies as they are made, until the block is caught up with or replaced.
    fn scan_current_block(&mut self) {
        while self.scanned < self.free.start && self.unscanned.is_empty() {
            let slot = self.scanned as *mut u64;
            self.scanned += 8;
            // SAFETY: the block holds whole copies. Skipping raw data copies nothing, so the block is
            // still the same when the skip is added.
            let raw_words = unsafe { self.update_slot(slot) };
            self.scanned += 8 * raw_words;
        }
    }
}
