//! When the native tier starts. Its first code costs a few milliseconds, which a short program would not get back.

use std::time::{Duration, Instant};

use crate::scheduler::Worker;

/// With starting and ending, a program that has less work for each worker is over within 20 ms.
const ENOUGH: Duration = Duration::from_millis(16);
/// A longer time between two ticks was probably spent asleep, or on another process.
const LONGEST_TICK: Duration = Duration::from_micros(100);

/// What one worker has interpreted before the tier has started.
#[derive(Default)]
pub struct ColdWork {
    done: Duration,
    last_tick: Option<Instant>,
}

impl ColdWork {
    /// Counts a tick. The threads that wait for their turn count too, so a crowd of them starts the tier early.
    pub fn is_enough(&mut self, worker: &Worker) -> bool {
        let now = Instant::now();
        self.done += self.last_tick.replace(now).map_or(Duration::ZERO, |last| LONGEST_TICK.min(now - last));
        self.done + worker.work_ahead(self.done) >= ENOUGH
    }
}
