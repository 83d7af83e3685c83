//! The time since the start: the real one, or a virtual one that only the scheduler moves.

use std::time::{Duration, Instant};

use crate::sync::plain::Mutex;

/// Later than the [`micros`] of any time.
pub const NEVER: u64 = u64::MAX;

pub enum Clock {
    Real(Instant),
    Virtual(Mutex<Duration>),
}

impl Clock {
    pub fn new(is_virtual: bool) -> Self {
        if is_virtual { Self::Virtual(Mutex::default()) } else { Self::Real(Instant::now()) }
    }

    pub fn now(&self) -> Duration {
        match self {
            Self::Real(start) => start.elapsed(),
            Self::Virtual(now) => *now.lock(),
        }
    }

    /// Moves a virtual clock forward. Returns false for the real one, which has to be waited for.
    pub fn skip_to(&self, time: Duration) -> bool {
        let Self::Virtual(now) = self else { return false };
        let now = &mut *now.lock();
        *now = time.max(*now);
        true
    }
}

/// A time in a form that fits an atomic or a small integer. Beyond a hundred thousand years all are equal.
pub fn micros(time: Duration) -> u64 {
    time.as_micros().min(u128::from(NEVER >> 2)) as u64
}
