//! A worker's own end of the heap: bump allocation, the write barrier, and the threads that it woke.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Heap;
use super::block::{Generation, LARGE_WORDS, Region};
use super::heap::{Notes, Usage};
use crate::store::space::Copying;
use crate::store::value::Unbound;
use crate::store::{Brake, Home, Object, Propagator, TOP_LEVEL, Task, Value};
use crate::sync::plain::Arc;

pub struct Mutator {
    pub(super) free: Region,
    /// What a new variable starts as. It changes with the `home` of the running thread.
    pub(in crate::store) fresh: Unbound,
    pub(in crate::store) home: Home,
    taken_bytes: usize,
    generation: Generation,
    pub(super) epoch: u64,
    heap: Arc<Heap>,
    pub(super) notes: Notes,
    /// Threads that became runnable through this worker, for its scheduler to take.
    pub woken: Vec<Task>,
    /// The links of views and the annotations that were taken from a variable, and the first of a new agenda.
    pub(in crate::store) unsettled: Vec<Object>,
    /// Brakes that were taken from a variable, each with what that variable now resolves to.
    pub(in crate::store) loose_brakes: Vec<(Brake, Value)>,
    pub(in crate::store) passed_brake: Option<Brake>,
    /// The propagators that are due: the cheap ones, and the others.
    pub(in crate::store) agenda: [VecDeque<Propagator>; 2],
    pub(in crate::store) is_propagating: bool,
    pub(in crate::store) seen_domains: FxHashMap<Value, Value>,
    pub(in crate::store) may_stop_for_witness: bool,
    pub(in crate::store) copying: Option<Box<Copying>>,
}

/// A loop can remember slots without allocating, so this many also ask for a collection.
const MAX_REMEMBERED: usize = 1 << 20;

impl Mutator {
    pub fn new(heap: Arc<Heap>) -> Self {
        Self::in_generation(heap, Generation::Young)
    }

    /// Allocates constants that live as long as the heap. They may hold only values that
    /// [are permanent](Value::is_permanent).
    pub fn permanent(heap: Arc<Heap>) -> Self {
        Self::in_generation(heap, Generation::Permanent)
    }

    /// For models, which cannot wait for a collection to make something old.
    #[cfg(all(test, feature = "loom"))]
    pub fn old(heap: Arc<Heap>) -> Self {
        Self::in_generation(heap, Generation::Old)
    }

    fn in_generation(heap: Arc<Heap>, generation: Generation) -> Self {
        Self {
            free: Region::default(),
            fresh: Unbound::FREE,
            home: TOP_LEVEL,
            taken_bytes: 0,
            generation,
            epoch: 0,
            heap,
            notes: Notes::default(),
            woken: Vec::new(),
            unsettled: Vec::new(),
            loose_brakes: Vec::new(),
            passed_brake: None,
            agenda: Default::default(),
            is_propagating: false,
            seen_domains: FxHashMap::default(),
            may_stop_for_witness: false,
            copying: None,
        }
    }

    #[inline(always)]
    pub fn shared(&self) -> &Arc<Heap> {
        &self.heap
    }

    /// Changes with each collection.
    pub(in crate::store) fn epoch(&self) -> u64 {
        self.epoch
    }

    /// Never collects: past the nursery's end it asks for a collection and goes on.
    #[inline(always)]
    pub(in crate::store) fn allocate(&mut self, words: usize) -> *mut u64 {
        match self.free.take(words) {
            Some(address) => address,
            None => self.allocate_in_new_block(words),
        }
    }

    /// Whether allocating this much would stay within the current block.
    #[inline(always)]
    pub fn has_free(&self, words: usize) -> bool {
        self.free.start + words * 8 <= self.free.end
    }

    /// What is left of the current block, for machine code that allocates by itself.
    #[cfg(native)]
    #[inline(always)]
    pub fn free_addresses(&self) -> std::ops::Range<usize> {
        self.free.start..self.free.end
    }

    /// Notes that machine code has filled the free addresses below this one.
    #[cfg(native)]
    #[inline(always)]
    pub fn skip_to(&mut self, address: usize) {
        debug_assert!((self.free.start..=self.free.end).contains(&address));
        self.free.start = address;
    }

    /// The bytes that this worker has allocated, and those that it left unused in earlier blocks.
    pub fn allocated(&self) -> usize {
        self.taken_bytes - self.free.bytes()
    }

    /// Asks for the memory that is allocated next. An atomic operation waits for all earlier stores, so
    /// code that binds as it allocates would otherwise pay in full for every cache miss.
    #[inline(always)]
    pub(in crate::store) fn prefetch(&self) {
        const AHEAD_BYTES: usize = 512;
        super::block::prefetch_for_writing(self.free.start + AHEAD_BYTES);
    }

    pub fn usage(&self) -> Usage {
        let state = self.heap.state.lock();
        let young = state.young_bytes.saturating_sub(self.free.bytes());
        Usage { old: state.policy.old_bytes, young, interned: state.policy.interned_bytes }
    }

    /// Goes on in a block that has this much free.
    pub fn take_block(&mut self, words: usize) {
        self.free = self.heap.take_region(words, self.generation);
        self.taken_bytes += self.free.bytes();
    }

    #[cold]
    #[inline(never)]
    fn allocate_in_new_block(&mut self, words: usize) -> *mut u64 {
        let region = self.heap.take_region(words, self.generation);
        self.taken_bytes += region.bytes();
        if words <= LARGE_WORDS {
            self.free = Region { start: region.start + words * 8, end: region.end };
        }
        region.start as *mut u64
    }

    /// The write barrier. A slot that held a young value is remembered already.
    #[inline(always)]
    pub(in crate::store) fn record_write(&mut self, holder: Value, slot: *mut u64, old: Value, new: Value) {
        if new.is_pointer() && Generation::of(holder) == Generation::Old && new.is_young() && !old.is_young()
        {
            self.remember(slot);
        }
    }

    /// The write barrier for a variable's word.
    #[inline(always)]
    pub(in crate::store) fn record_binding(&mut self, variable: Value) {
        if Generation::of(variable) != Generation::Young {
            self.remember(variable.variable_address());
        }
    }

    #[inline(never)]
    fn remember(&mut self, slot: *mut u64) {
        self.notes.remembered.push(slot as usize);
        if self.notes.remembered.len() == MAX_REMEMBERED {
            self.heap.request_collection();
        }
    }

    /// Lists a task that is about to park. A pinned one is kept even when nothing can wake it.
    #[inline]
    pub fn list_parked(&mut self, task: Task, pinned: bool) {
        let list = if pinned { &mut self.notes.pinned } else { &mut self.notes.parked };
        // In a chain of lazy calls, threads wake in the opposite order, and so leave nothing for the collector to look at.
        while list.pop_if(|last| !last.is_parked()).is_some() {}
        list.push(task);
    }

    /// The listed tasks that are still parked. Complete while all other workers sleep.
    pub fn parked_tasks(&self) -> Vec<Task> {
        let state = self.heap.state.lock();
        let weak = state.old_parked.iter().chain(&state.notes.parked).chain(&self.notes.parked);
        let mut tasks: Vec<Task> = weak.copied().filter(|task| task.is_parked()).collect();
        drop(state);
        tasks.splice(0..0, self.pinned_tasks());
        tasks
    }

    /// The pinned ones among [`Mutator::parked_tasks`].
    pub fn pinned_tasks(&self) -> Vec<Task> {
        let state = self.heap.state.lock();
        state.notes.pinned.iter().chain(&self.notes.pinned).copied().filter(|task| task.is_parked()).collect()
    }

    /// Of the brakes on streams that this worker has extended since it last asked, that with the longest backlog.
    #[inline(always)]
    pub fn take_passed_brake(&mut self) -> Option<Brake> {
        self.passed_brake.take()
    }

    pub fn has_passed_brake(&self) -> bool {
        self.passed_brake.is_some()
    }

    pub fn has_loose_brakes(&self) -> bool {
        !self.loose_brakes.is_empty()
    }

    /// A brake that is on no variable, with its stream. Those that are left at a safepoint are dropped.
    pub fn take_loose_brake(&mut self) -> Option<(Brake, Value)> {
        self.loose_brakes.pop()
    }

    /// Drops what holds addresses and is only a hint.
    pub(super) fn drop_hints(&mut self) {
        self.seen_domains = FxHashMap::default();
        self.loose_brakes.clear();
        self.passed_brake = None;
    }

    /// Hands this worker's notes to the heap, so that collections can happen while it sleeps.
    pub fn leave(&mut self) {
        self.drop_hints();
        let mut state = self.heap.state.lock();
        state.awake -= 1;
        state.notes.append(&mut self.notes);
        state.notes.pinned.retain(|task| task.is_parked());
    }

    /// Before working, and after sleeping: gives up the current block if a collection has taken it meanwhile.
    pub fn enter(&mut self) {
        let mut state = self.heap.state.lock();
        state.awake += 1;
        if std::mem::replace(&mut self.epoch, state.epoch) != state.epoch {
            self.free = Region::default();
        }
    }
}

impl Value {
    /// Whether this points at something that was made since the last collection.
    #[inline(always)]
    pub fn is_young(self) -> bool {
        self.is_pointer() && self.points_at_young()
    }

    /// The same, for a value that is known to be a pointer.
    #[inline(always)]
    pub(in crate::store) fn points_at_young(self) -> bool {
        Generation::of(self) == Generation::Young
    }

    /// Whether this stays the same word for as long as the heap lives, so that code may embed it.
    pub fn is_permanent(self) -> bool {
        !self.is_pointer() || Generation::of(self) == Generation::Permanent
    }
}
