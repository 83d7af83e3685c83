//! How long output may go on. It outlives the workers, so the halt that stops them does not stop it.

use std::time::Duration;

use crate::scheduler::{Halt, Scheduler};
use crate::sync::plain::Weak;

/// After a timeout or a Ctrl-C, a reader that has taken nothing for this long gets no more.
const GRACE: Duration = Duration::from_millis(250);

#[derive(Clone)]
pub struct Deadline {
    pub scheduler: Weak<Scheduler>,
    /// The program's time limit.
    pub timeout: Option<Duration>,
}

impl Deadline {
    pub fn halted(&self) -> Option<Halt> {
        self.scheduler.upgrade().map_or(Some(Halt::Shutdown), |scheduler| scheduler.halted())
    }

    /// Whether the program has been stopped from outside, rather than by what it did.
    pub fn is_cut_short(&self) -> bool {
        matches!(self.halted(), Some(Halt::Timeout | Halt::Interrupted))
    }

    /// Whether to give up on what has taken this long.
    pub fn is_over(&self, spent: Duration) -> bool {
        let most = if self.is_cut_short() { Some(GRACE) } else { self.halted().and(self.timeout) };
        most.is_some_and(|most| spent >= most)
    }
}
