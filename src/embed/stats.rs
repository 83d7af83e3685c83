//! Counts of what a runtime has done.

use std::time::Duration;

use crate::scheduler::Scheduler;

/// What [`Runtime::stats`](super::Runtime::stats) gives.
///
/// ```
/// let runtime = ozflow::Runtime::builder().workers(1).build()?;
/// runtime.run("{Wait thread 1 end}")?;
/// assert_eq!(runtime.stats().suspensions, 1);
/// # Ok::<(), ozflow::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Stats {
    /// The OS threads that run Oz threads.
    pub workers: usize,
    /// Oz threads started, one for each unit and each lazy call among them.
    pub threads: u64,
    /// How often a thread was parked.
    pub suspensions: u64,
    /// How often a worker took threads from another.
    pub steals: u64,
    /// Collections of the young objects alone.
    pub minor_collections: u64,
    /// Collections of the whole heap.
    pub major_collections: u64,
    /// What all collections have copied.
    pub copied_bytes: u64,
    /// How long all collections have stopped the program.
    pub total_pause: Duration,
    /// The longest of those stops.
    pub longest_pause: Duration,
    /// How often a procedure was compiled to machine code.
    pub native_compilations: u64,
}

impl Stats {
    pub(super) fn of(scheduler: &Scheduler, native_compilations: u64) -> Self {
        let (counts, collections) = (scheduler.counts(), scheduler.heap.collections());
        Self {
            workers: scheduler.options.workers,
            threads: counts.threads,
            suspensions: counts.suspensions,
            steals: counts.steals,
            native_compilations,
            minor_collections: collections.minor,
            major_collections: collections.major,
            copied_bytes: collections.copied_bytes,
            total_pause: collections.total_pause,
            longest_pause: collections.longest_pause,
        }
    }
}
