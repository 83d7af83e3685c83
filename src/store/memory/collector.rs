//! The three phases of a collection. The scheduler stops the workers and leads them through.
//!
//! 1. [`Heap::begin_collection`], by one worker while the others wait.
//! 2. [`Mutator::collect`], by every worker that is awake, in parallel. Sleepers [help](Heap::help_to_collect)
//!    if it turns out to be long.
//! 3. [`Heap::finish_collection`], by one worker while the others wait.
#![allow(unsafe_code)]

use std::mem::take;
use std::time::Instant;

use super::block::{Generation, Region};
use super::policy::Outcome;
use super::tracer::Tracer;
use super::weak::Watches;
use super::{Heap, Mutator};
use crate::store::Task;
use crate::sync::plain::Ordering;

/// About what a root costs with its holder, which is most often a timer.
const BYTES_PER_ROOT: usize = 64;
/// A list of tasks keeps room for this many after a peak.
const KEPT_NOTES: usize = 64 << 10;

/// A heap is [crowded](Heap::is_crowded) beyond this, or a quarter of its limit.
const CROWDED_BYTES: usize = 512 << 20;

impl Heap {
    /// Chooses the generation and condemns its blocks. So many `sleepers` may be asked to help.
    ///
    /// # Safety
    /// No mutator runs, and each one has [left](Mutator::leave) or will call [`Mutator::collect`]:
    /// `tracers` of them do the latter.
    pub unsafe fn begin_collection(&self, tracers: usize, sleepers: usize) {
        let state = &mut *self.state.lock();
        state.stopped_at = Some(Instant::now());
        state.is_major = state.policy.wants_major(self.options, state.young_bytes);
        state.policy.list_bytes = self.roots.count() * BYTES_PER_ROOT;
        state.condemned = take(&mut state.young);
        if state.is_major {
            state.old.iter_mut().for_each(|block| block.set_generation(Generation::Young));
            state.condemned.append(&mut state.old);
            state.old_gaps.clear();
            state.notes.parked.append(&mut state.old_parked);
        }
        self.work.reset(tracers, sleepers);
    }

    /// Frees the condemned blocks.
    ///
    /// # Safety
    /// Every tracer has returned from [`Mutator::collect`], and no value from before is used again.
    pub unsafe fn finish_collection(&self) {
        let state = &mut *self.state.lock();
        // Reversed, so that the nursery is reused in the same order and prefetching carries on.
        for block in take(&mut state.condemned).into_iter().rev() {
            if block.is_old() { state.old.push(block) } else { state.pool.give_back(block) }
        }
        let copied_bytes = take(&mut state.copied_bytes);
        let pause = state.stopped_at.map(|start| start.elapsed()).unwrap_or_default();
        let nursery_bytes = state.nursery_bytes(self.options);
        if self.has_backlog.swap(false, Ordering::Relaxed) {
            state.policy.note_backlog();
        }
        let kept_bytes =
            state.policy.record(Outcome { is_major: state.is_major, nursery_bytes, copied_bytes, pause });
        state.pool.shrink(kept_bytes);
        let is_crowded = state.policy.old_bytes > CROWDED_BYTES.min(self.options.limit_bytes / 4);
        self.is_crowded.store(is_crowded, Ordering::Relaxed);
        state.old_parked.shrink_to(KEPT_NOTES.max(4 * state.old_parked.len()));
        state.policy.list_bytes += state.old_parked.len() * size_of::<Task>();
        state.policy.list_bytes += state.watches.bytes();
        state.collections.allocated_bytes += take(&mut state.young_bytes) as u64;
        state.epoch += 1;
        let collections = &mut state.collections;
        *(if state.is_major { &mut collections.major } else { &mut collections.minor }) += 1;
        collections.copied_bytes += copied_bytes as u64;
        collections.total_pause += pause;
        collections.longest_pause = collections.longest_pause.max(pause);
        self.wants_collection.store(false, Ordering::Relaxed);
    }

    /// Does what the tracers have offered, if a collection is under way. `summon` wakes another sleeper to do the same.
    /// Returns whether there was anything.
    pub fn help_to_collect(&self, summon: &dyn Fn()) -> bool {
        let mut has_helped = false;
        while let Some(region) = self.work.join() {
            // SAFETY: regions are on offer only during a collection, which cannot end before this has left.
            let mut tracer = unsafe { Tracer::new(self, summon) };
            tracer.trace_from(region);
            tracer.settle();
            self.work.leave();
            has_helped = true;
        }
        has_helped
    }

    /// During a collection: counts a list of tasks outside the heap towards the memory limit.
    pub fn count_list(&self, length: usize) {
        self.state.lock().policy.list_bytes += length * size_of::<Task>();
    }
}

impl Mutator {
    /// This worker's share of a collection.
    ///
    /// `runnable` is told whether the collection is major, and must pass each task that the worker
    /// holds through the function that it is given. `abandoned` sees each listed task that nothing can
    /// wake any more, and may read the task's own words and its identity, but nothing further. `summon` has a
    /// sleeper call [`Heap::help_to_collect`].
    ///
    /// # Safety
    /// Only between [`Heap::begin_collection`] and [`Heap::finish_collection`], once for each tracer.
    pub unsafe fn collect(
        &mut self,
        runnable: impl FnOnce(bool, &mut dyn FnMut(Task) -> Task),
        mut abandoned: impl FnMut(Task),
        summon: &dyn Fn(),
    ) {
        let heap = self.shared().clone();
        let (major, first, watches) = {
            let mut state = heap.state.lock();
            let first = heap.work.claim_shared_roots();
            if first {
                self.notes.append(&mut state.notes);
            }
            self.epoch = state.epoch + 1;
            let major = state.is_major;
            let watches = if first { state.watches.take_condemned(major) } else { Vec::new() };
            (major, first, watches)
        };
        // SAFETY: the caller has stopped every mutator.
        let mut tracer = unsafe { Tracer::new(&heap, summon) };
        runnable(major, &mut |task| tracer.move_task(task));
        if first {
            heap.roots.update(major, |value| tracer.evacuate(value));
        }
        let mut pinned = take(&mut self.notes.pinned);
        pinned.retain(|task| tracer.is_parked(*task));
        pinned.iter_mut().for_each(|task| *task = tracer.move_task(*task));
        for slot in self.notes.remembered.drain(..).filter(|_| !major) {
            // SAFETY: a remembered slot lies in an old object, which a minor collection leaves in place.
            unsafe { tracer.update_slot(slot as *mut u64) };
        }
        if !watches.is_empty() {
            let decided = Watches::decide(watches, &mut tracer);
            heap.state.lock().watches.put_back(decided);
        }
        tracer.trace();
        self.notes.parked.retain_mut(|task| {
            let parked = tracer.is_parked(*task);
            let survivor = tracer.survivor(*task);
            match survivor {
                Some(moved) => *task = moved,
                None if parked => abandoned(*task),
                None => {}
            }
            parked && survivor.is_some()
        });
        tracer.settle();
        let mut state = heap.state.lock();
        state.old_parked.append(&mut self.notes.parked);
        state.notes.pinned.append(&mut pinned);
        if major {
            self.notes.parked.shrink_to(KEPT_NOTES);
            state.notes.parked.shrink_to(KEPT_NOTES);
        }
        self.free = Region::default();
        self.drop_hints();
    }
}
