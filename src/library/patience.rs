//! Arithmetic on numbers so large that one step could outlast a time limit or a Ctrl-C.

use std::time::Duration;

use super::{Call, Stop};
use crate::sync::plain::mpsc;

/// Multiplying, dividing or printing a smaller number takes a few milliseconds at most.
pub const SLOW_BITS: usize = 1 << 20;
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Does the work on an OS thread of its own, and waits for as long as `go_on` says. Work that is given
/// up runs to its end unobserved.
pub fn wait_while<T: Send + 'static>(
    go_on: &dyn Fn() -> bool,
    work: impl FnOnce() -> T + Clone + Send + 'static,
) -> Option<T> {
    let (sender, receiver) = mpsc::channel();
    let copy = work.clone();
    if std::thread::Builder::new()
        .name("ozflow arithmetic".into())
        .spawn(move || _ = sender.send(copy()))
        .is_err()
    {
        return Some(work());
    }
    loop {
        match receiver.recv_timeout(POLL_INTERVAL) {
            Err(mpsc::RecvTimeoutError::Timeout) if go_on() => {}
            result => return result.ok(),
        }
    }
}

impl Call<'_> {
    /// The result of work on numbers of this many bits, unless the program halts first.
    pub(super) fn compute<T: Send + 'static>(
        &mut self,
        bits: usize,
        work: impl FnOnce() -> T + Clone + Send + 'static,
    ) -> Result<T, Stop> {
        if bits < SLOW_BITS {
            return Ok(work());
        }
        // What was printed so far should not wait that long.
        self.services.pause(self.worker);
        wait_while(&|| self.worker.scheduler().halted().is_none(), work).ok_or(Stop::Yield)
    }
}
