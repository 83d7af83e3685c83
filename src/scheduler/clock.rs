//! The time since the start: the real one, or a virtual one that only the scheduler moves.

use std::time::{Duration, Instant};

use crate::sync::plain::{AtomicU64, Ordering};

pub enum Clock {
    Real(Instant),
    /// Nanoseconds. Relaxed, because a seeded run has one worker.
    Virtual(AtomicU64),
}

impl Clock {
    pub fn new(is_virtual: bool) -> Self {
        if is_virtual { Self::Virtual(AtomicU64::new(0)) } else { Self::Real(Instant::now()) }
    }

    pub fn now(&self) -> Duration {
        match self {
            Self::Real(start) => start.elapsed(),
            Self::Virtual(nanos) => Duration::from_nanos(nanos.load(Ordering::Relaxed)),
        }
    }

    /// Moves a virtual clock forward. Returns false for the real one, which has to be waited for.
    pub fn skip_to(&self, time: Duration) -> bool {
        let Self::Virtual(nanos) = self else { return false };
        nanos.fetch_max(u64::try_from(time.as_nanos()).unwrap_or(u64::MAX), Ordering::Relaxed);
        true
    }
}
