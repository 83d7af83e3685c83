//! When a collection is major, how large the nursery is, and how much free memory is kept.
//!
//! The usual rule for a major collection is when the old generation has doubled. Streams need a second one. A stream's tail
//! that was promoted and then bound is remembered though it is dead, so the next minor collection copies
//! the whole stream after it, and promotes a new tail. Only a major collection sees that it is all
//! garbage. So a major one is also chosen whenever the last one copied less than the last minor one.
//!
//! A major collection that finds next to nothing dead was wasted on a heap that is still being built, so the next waits longer.
//!
//! A program that has dropped its data may never promote enough for either rule. So a large heap is also *tidied*
//! when it has had no major collection for a while, at longer and longer intervals.

use std::time::{Duration, Instant};

use super::HeapOptions;

#[derive(Default)]
pub(super) struct Policy {
    /// What the last major collection copied: everything that was alive.
    live_bytes: usize,
    pub old_bytes: usize,
    /// What the last minor collection copied, fading so that one is tried again now and then.
    minor_bytes: usize,
    /// How long the last major and the last minor collection took.
    major_pause: Duration,
    minor_pause: Duration,
    insists: bool,
    /// Whether the last major collection found next to nothing dead.
    is_growing: bool,
    /// What this heap's workers have added to the tables of atoms, shapes and code, which never shrink.
    pub interned_bytes: usize,
    /// What the lists of threads and of roots took at the last collection.
    pub list_bytes: usize,
    /// The size of nursery that the latest collections ask for.
    wanted_bytes: usize,
    /// For how many more collections a stream counts as being braked.
    restraint: u32,
    /// When the last major collection ended, and how long after it the heap is tidied.
    tidying: Option<(Instant, Duration)>,
}

/// What a collection has done.
pub(super) struct Outcome {
    pub is_major: bool,
    pub nursery_bytes: usize,
    pub copied_bytes: usize,
    pub pause: Duration,
}

/// Nurseries' worth of promotion that are always allowed, so that a small heap is not copied too often.
const SLACK_NURSERIES: usize = 2;
/// Next to nothing is less than this fraction of the old generation.
const DEAD_DIVISOR: usize = 8;
/// The old generation may then grow to four times its size, but by no more than this beyond twice.
const MAX_PATIENCE_BYTES: usize = 64 << 20;
/// Each major collection takes this fraction off the minor cost: a wasted minor one every 100 or so.
const FADE_DIVISOR: usize = 32;
/// The nursery doubles when a collection copies more than this fraction of it, and halves at a quarter of that.
const SURVIVAL_DIVISOR: usize = 32;
/// It may grow by three times its least size and by what is alive, but by no more than these.
const MAX_GROWTH_BYTES: usize = 14 << 20;
const MAX_LIVE_GROWTH_BYTES: usize = 64 << 20;
/// A backlog is still remembered after so many collections.
const RESTRAINED_COLLECTIONS: u32 = 16;
/// Meanwhile the nursery grows no further than this, which is several times what the streams of a network hold.
const RESTRAINED_BYTES: usize = 8 << 20;
/// And a minor collection counts so many times: what it copies is mostly dead, yet stays until the next major one.
const RESTRAINED_MINOR_WEIGHT: usize = 3;
/// Or so many times, if it took longer than the last major one. A lazy stream's cells lie far apart, and each is a cache miss.
const SPARSE_MINOR_WEIGHT: usize = 8;
/// That holds only up to so much live data. Fresh pages also make a pause long, and a needless copy would raise the peak.
const SPARSE_LIVE_BYTES: usize = 4 << 20;
/// Giving back less than this is not worth the page faults of taking it again.
const KEPT_FREE_BYTES: usize = 32 << 20;
/// A smaller heap is never tidied.
const TIDIED_BYTES: usize = 48 << 20;
const FIRST_TIDYING: Duration = Duration::from_secs(1);
const LAST_TIDYING: Duration = Duration::from_secs(120);
const TIDYING_GROWTH: u32 = 4;
/// Tidying waits for at least so many times what it will take.
const PAUSES_PER_TIDYING: u32 = 10;

impl Policy {
    pub fn insist_on_major(&mut self) {
        self.insists = true;
    }

    /// What survives of a stream is its backlog. A very large nursery would not give that time to die, only room to grow.
    pub fn note_backlog(&mut self) {
        self.restraint = RESTRAINED_COLLECTIONS;
    }

    pub fn wants_major(&self, options: HeapOptions, young_bytes: usize) -> bool {
        // Which collections are major is part of a seed's schedule, so a fixed nursery keeps to the plain rules.
        let (minor_weight, patience) = match options.is_elastic {
            true if self.restraint > 0 => (RESTRAINED_MINOR_WEIGHT, 0),
            true if self.is_growing => (1, MAX_PATIENCE_BYTES.min(2 * self.live_bytes)),
            _ => (1, 0),
        };
        let is_sparse = options.is_elastic
            && self.major_pause < self.minor_pause
            && !self.is_growing
            && self.live_bytes < SPARSE_LIVE_BYTES;
        let minor_weight = if is_sparse { SPARSE_MINOR_WEIGHT } else { minor_weight };
        let slack = patience + SLACK_NURSERIES * young_bytes.min(options.nursery_bytes);
        self.insists
            || self.live_bytes < minor_weight * self.minor_bytes
            || self.old_bytes > 2 * self.live_bytes + slack
            || self.old_bytes + self.outside_bytes() + young_bytes > options.limit_bytes
    }

    pub fn nursery_bytes(&self, options: HeapOptions, least: usize) -> usize {
        if !options.is_elastic {
            return least;
        }
        let growth = (3 * least).min(MAX_GROWTH_BYTES) + self.live_bytes.min(MAX_LIVE_GROWTH_BYTES);
        self.wanted_bytes.min(least + growth).min(options.limit_bytes / 8).max(least)
    }

    /// Returns how much free memory is worth keeping.
    pub fn record(&mut self, Outcome { is_major, nursery_bytes, copied_bytes, pause }: Outcome) -> usize {
        self.wanted_bytes = match copied_bytes * SURVIVAL_DIVISOR {
            _ if self.insists => 0,
            cost if cost > nursery_bytes => 2 * nursery_bytes,
            cost if cost < nursery_bytes / 4 => nursery_bytes / 2,
            _ => nursery_bytes,
        };
        if self.restraint > 0 {
            (self.wanted_bytes, self.restraint) =
                (self.wanted_bytes.min(RESTRAINED_BYTES), self.restraint - 1);
        }
        if !is_major {
            self.old_bytes += copied_bytes;
            (self.minor_bytes, self.minor_pause) = (copied_bytes, pause);
            self.tidying.get_or_insert_with(|| (Instant::now(), FIRST_TIDYING));
            return usize::MAX;
        }
        // About as much of the nursery has survived as in the last minor collection.
        self.is_growing = copied_bytes + self.old_bytes / DEAD_DIVISOR >= self.old_bytes + self.minor_bytes;
        (self.live_bytes, self.old_bytes, self.major_pause) = (copied_bytes, copied_bytes, pause);
        self.minor_bytes -= self.minor_bytes.div_ceil(FADE_DIVISOR);
        let was_asked_for = std::mem::take(&mut self.insists);
        let earlier = self.tidying.filter(|_| was_asked_for);
        let wait = earlier.map_or(FIRST_TIDYING, |(_, wait)| (wait * TIDYING_GROWTH).min(LAST_TIDYING));
        self.tidying = Some((Instant::now(), wait.max(pause * PAUSES_PER_TIDYING)));
        // The old generation will double, and then be copied.
        if was_asked_for {
            KEPT_FREE_BYTES / 4
        } else {
            KEPT_FREE_BYTES.max(3 * copied_bytes + 2 * self.wanted_bytes)
        }
    }

    /// A heap that might prove exhausted is left alone, or the clock would decide how the program ends.
    pub fn time_until_tidying(
        &self,
        options: HeapOptions,
        held_bytes: usize,
        young_bytes: usize,
    ) -> Option<Duration> {
        let is_safe = self.old_bytes + young_bytes + self.outside_bytes() <= options.limit_bytes / 8 * 7;
        let (since, wait) = self.tidying.filter(|_| held_bytes > TIDIED_BYTES && is_safe)?;
        Some(wait.saturating_sub(since.elapsed()))
    }

    /// A list that grows is held twice for a moment.
    fn outside_bytes(&self) -> usize {
        self.interned_bytes + 2 * self.list_bytes
    }

    pub fn is_threatened_by(&self, options: HeapOptions, bytes: usize) -> bool {
        self.live_bytes.max(bytes) + bytes + self.outside_bytes() > options.limit_bytes / 8 * 7
    }

    /// With less than an eighth free, the program would do little but collect.
    pub fn is_exhausted(&self, options: HeapOptions) -> bool {
        self.live_bytes + self.outside_bytes() > options.limit_bytes / 8 * 7
    }
}

#[cfg(all(test, not(feature = "loom")))]
mod tests {
    use super::*;

    const MB: usize = 1 << 20;

    /// How many minor collections of 1 MB come before the next major one, after one that left so much of 20 MB.
    fn minors_after(live_megabytes: usize, is_elastic: bool) -> usize {
        let options = HeapOptions { is_elastic, ..HeapOptions::with_limit(1 << 30) };
        let outcome = |is_major, copied_bytes| Outcome {
            is_major,
            nursery_bytes: MB,
            copied_bytes,
            pause: Duration::ZERO,
        };
        let mut policy = Policy { old_bytes: 20 * MB, ..Policy::default() };
        policy.record(outcome(true, live_megabytes * MB));
        let mut is_minor = || !policy.wants_major(options, MB) && policy.record(outcome(false, MB)) > 0;
        (0..).take_while(|_| is_minor()).count()
    }

    #[test]
    fn a_heap_in_which_nothing_dies_is_copied_less_often() {
        assert_eq!([minors_after(10, true), minors_after(20, true), minors_after(20, false)], [13, 63, 23]);
    }
}
