//! How tracers share their work, and find that none is left.
//!
//! The workers that were awake are *busy* from the start. A sleeper becomes so only by taking a region, and has
//! settled its account before it stops being so. So the collection never waits for one that comes late.

use super::block::Region;
use crate::sync::Ordering::Relaxed;
use crate::sync::plain::{AtomicBool, AtomicUsize};
use crate::sync::{self, Backoff, Mutex};

/// Unscanned regions that a busy tracer has offered to those with nothing to do. The atomics are Relaxed:
/// the rendezvous orders the reset, and whoever acts on a count takes the lock first.
pub(super) struct SharedWork {
    regions: Mutex<Vec<Region>>,
    /// How many regions there are, for polling without the lock.
    offered: AtomicUsize,
    /// Changed only under the lock. Tracing is over when it is zero.
    busy: AtomicUsize,
    /// How many poll for a region. Only a hint.
    waiting: AtomicUsize,
    /// The workers that were awake, and the sleepers that may help.
    workers: AtomicUsize,
    roots_claimed: AtomicBool,
}

impl SharedWork {
    pub fn new() -> Self {
        Self {
            regions: Mutex::new(Vec::new()),
            offered: AtomicUsize::new(0),
            busy: AtomicUsize::new(0),
            waiting: AtomicUsize::new(0),
            workers: AtomicUsize::new(0),
            roots_claimed: AtomicBool::new(false),
        }
    }

    pub fn reset(&self, tracers: usize, sleepers: usize) {
        self.workers.store(tracers + sleepers, Relaxed);
        self.busy.store(tracers, Relaxed);
        self.roots_claimed.store(false, Relaxed);
    }

    pub fn claim_shared_roots(&self) -> bool {
        !self.roots_claimed.swap(true, Relaxed)
    }

    /// For a busy tracer: whether no other is, or can become so before this one makes an offer. If so, the
    /// lock has shown it all that the others wrote.
    pub fn is_left_to_one(&self) -> bool {
        let is_sole = || self.busy.load(Relaxed) == 1;
        is_sole() && self.offered.load(Relaxed) == 0 && {
            let regions = self.regions.lock();
            regions.is_empty() && is_sole()
        }
    }

    /// Whether a worker would take another region, be it one that has to be woken.
    pub fn is_wanted(&self, by_sleepers_too: bool) -> bool {
        let idle = match by_sleepers_too {
            true => self.workers.load(Relaxed).saturating_sub(self.busy.load(Relaxed)),
            false => self.waiting.load(Relaxed),
        };
        self.offered.load(Relaxed) < idle
    }

    /// Whether a region is on offer that only a sleeper would take.
    pub fn needs_sleeper(&self) -> bool {
        let waiting = self.waiting.load(Relaxed);
        self.offered.load(Relaxed) > waiting && self.busy.load(Relaxed) + waiting < self.workers.load(Relaxed)
    }

    pub fn offer(&self, region: Region) {
        let mut regions = self.regions.lock();
        regions.push(region);
        self.offered.store(regions.len(), Relaxed);
    }

    fn pop(&self, regions: &mut Vec<Region>) -> Option<Region> {
        let region = regions.pop()?;
        self.offered.store(regions.len(), Relaxed);
        Some(region)
    }

    /// For a busy tracer.
    pub fn take_at_once(&self) -> Option<Region> {
        self.pop(&mut self.regions.lock())
    }

    /// Waits for a region, or for every tracer to have run out.
    pub fn take(&self) -> Option<Region> {
        let mut regions = self.regions.lock();
        self.busy.fetch_sub(1, Relaxed);
        loop {
            if let Some(region) = self.pop(&mut regions) {
                self.busy.fetch_add(1, Relaxed);
                return Some(region);
            }
            if self.busy.load(Relaxed) == 0 {
                return None;
            }
            drop(regions);
            self.wait_while_more_are_busy(0);
            regions = self.regions.lock();
        }
    }

    /// Waits for a region, or for every other tracer to have run out. The caller stays busy, so they wait on.
    pub fn take_unless_alone(&self) -> Option<Region> {
        loop {
            let mut regions = self.regions.lock();
            let region = self.pop(&mut regions);
            if region.is_some() || self.busy.load(Relaxed) == 1 {
                return region;
            }
            drop(regions);
            self.wait_while_more_are_busy(1);
        }
    }

    /// For a sleeper, at any time. With a region it is busy until it [leaves](Self::leave).
    pub fn join(&self) -> Option<Region> {
        self.while_waiting(|| sync::spin_until(|| self.has_news(0)));
        let mut regions = self.regions.lock();
        let joined = self.pop(&mut regions)?;
        self.busy.fetch_add(1, Relaxed);
        Some(joined)
    }

    pub fn leave(&self) {
        let _regions = self.regions.lock();
        self.busy.fetch_sub(1, Relaxed);
    }

    fn has_news(&self, busy: usize) -> bool {
        self.offered.load(Relaxed) > 0 || self.busy.load(Relaxed) <= busy
    }

    fn wait_while_more_are_busy(&self, than: usize) {
        let backoff = Backoff::new();
        self.while_waiting(|| {
            while !self.has_news(than) {
                backoff.snooze();
            }
        });
    }

    fn while_waiting<T>(&self, wait: impl FnOnce() -> T) {
        self.waiting.fetch_add(1, Relaxed);
        wait();
        self.waiting.fetch_sub(1, Relaxed);
    }
}
