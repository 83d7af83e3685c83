//! Makes the browser's lines. They are still written after a halt, and sharing can make each one enormous.

use std::time::Instant;

use super::deadline::Deadline;
use crate::library::print::{self, Limits};
use crate::scheduler::Halt;
use crate::store::Value;

/// Once a limit has been reached, lines are whole until they have taken this much together.
const SPARE_BYTES: usize = 4 << 20;
/// The later ones are cut here, which leaves a list of the browser's width whole.
const SHORT_LINE_BYTES: usize = 16 << 10;

pub struct Scribe {
    deadline: Deadline,
    spare_bytes: usize,
    /// When the lines of a program that has ended outlast its time limit.
    late_at: Option<Instant>,
}

impl Scribe {
    pub fn new(deadline: Deadline) -> Self {
        Self { deadline, spare_bytes: SPARE_BYTES, late_at: None }
    }

    /// The program has ended, so no timeout will halt it any more.
    pub fn start_clock(&mut self) {
        self.late_at = self.deadline.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    }

    /// Halts the program if the earlier lines that are still held take more than the memory limit.
    pub fn line(&mut self, value: Value, limits: Limits, held_bytes: usize) -> String {
        let scheduler = self.deadline.scheduler.upgrade();
        if let Some(scheduler) = &scheduler
            && held_bytes > scheduler.heap.options().limit_bytes
        {
            scheduler.halt(Halt::Memory);
        }
        let halted = || scheduler.as_ref()?.halted();
        let go_on = || {
            self.late_at.is_none_or(|late| Instant::now() < late)
                && !matches!(halted(), Some(Halt::Timeout | Halt::Interrupted | Halt::Memory))
        };
        if go_on() {
            let line = print::cut_text(value, limits, &go_on);
            if go_on() {
                return line;
            }
        }
        let line = print::text(value, Limits { bytes: self.spare_bytes.max(SHORT_LINE_BYTES), ..limits });
        self.spare_bytes = self.spare_bytes.saturating_sub(line.len());
        line
    }
}
