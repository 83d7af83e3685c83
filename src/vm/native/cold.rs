//! When the native tier starts. Its first code costs a few milliseconds, which a short program would not get back.

use std::time::{Duration, Instant};

use crate::scheduler::Worker;

/// With starting and ending, a program that has less to do is over within 20 ms.
const ENOUGH: Duration = Duration::from_millis(16);

/// One worker's view of the time before the tier has started.
#[derive(Default)]
pub struct ColdWork {
    first_tick: Option<Instant>,
}

impl ColdWork {
    /// At a tick. The threads that wait for their turn count too, so a crowd of them starts the tier early.
    pub fn is_enough(&mut self, worker: &Worker) -> bool {
        let done = self.first_tick.get_or_insert_with(Instant::now).elapsed();
        done + worker.work_ahead(done) >= ENOUGH
    }
}
