//! A tracer's queue is the copies themselves. It scans them in order, and offers whole regions to others.

use std::mem::replace;

use super::Tracer;
use crate::store::memory::block::Region;
use crate::store::memory::sharing::SharedWork;

/// What a tracer copies before it wakes a sleeper, which takes several times as long as waking one does.
const SUMMONS_BYTES: usize = 512 << 10;
/// How far ahead of the scan the objects are fetched. Scattered ones would else cost a cache miss each, in turn.
const AHEAD_BYTES: usize = 32 * 8;

impl Tracer<'_> {
    /// Scans copies, its own and others', until no tracer has any left.
    pub fn trace(&mut self) {
        self.trace_with(SharedWork::take);
    }

    /// The same, but the others go on waiting for work until this tracer calls [`trace`](Self::trace). At most one may.
    pub fn trace_until_alone(&mut self) {
        self.trace_with(SharedWork::take_unless_alone);
    }

    /// For a sleeper that has joined: goes on from `region` for as long as it need not wait.
    pub fn trace_from(&mut self, region: Region) {
        self.unscanned.push(region);
        self.trace_with(SharedWork::take_at_once);
    }

    fn trace_with(&mut self, take: fn(&SharedWork) -> Option<Region>) {
        loop {
            self.share();
            let own = self.unscanned.pop().or_else(|| self.take_latest());
            let Some(region) = own.or_else(|| take(&self.heap.work)) else { return };
            self.scan(region);
        }
    }

    /// Keeps one region, so that a list, of which only one piece at a time is known, stays with one tracer.
    fn share(&mut self) {
        let (work, is_long) = (&self.heap.work, self.copied_bytes() >= SUMMONS_BYTES);
        while self.unscanned.len() > 1 && work.is_wanted(is_long) {
            let oldest = self.unscanned.swap_remove(0);
            self.offer(oldest);
        }
        if is_long && work.needs_sleeper() {
            (self.summon)();
        }
        self.alone = self.alone || work.is_left_to_one();
    }

    pub fn offer(&mut self, region: Region) {
        self.alone = false;
        self.heap.work.offer(region);
    }

    /// The copies in the current block that are not scanned yet.
    #[inline(always)]
    pub(super) fn take_latest(&mut self) -> Option<Region> {
        let latest = Region { start: replace(&mut self.scanned, self.free.start), end: self.free.start };
        (latest.bytes() > 0).then_some(latest)
    }

    /// Goes on with the copies that this makes, until those are caught up with or fill a block.
    #[inline(never)]
    fn scan(&mut self, Region { mut start, mut end }: Region) {
        let block = self.first_copy;
        loop {
            while start < end {
                if start + AHEAD_BYTES < end {
                    // SAFETY: the word lies in the region.
                    unsafe { self.prefetch_target(start + AHEAD_BYTES) };
                }
                // SAFETY: a region starts outside raw data, and the step skips raw data.
                start += 8 * (1 + unsafe { self.update_slot(start as *mut u64) });
            }
            if !self.unscanned.is_empty() || self.first_copy != block {
                return;
            }
            let Some(latest) = self.take_latest() else { return };
            (start, end) = (latest.start, latest.end);
        }
    }
}
