//! Work so large that one step could outgrow the memory limit, or outlast a time limit or a Ctrl-C.

use std::time::Duration;

use super::stop::Stop;
use crate::scheduler::{Halt, Worker};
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

/// Ends the program for lack of memory, unless there is room for an object of this many words.
pub fn reserve(worker: &Worker, words: usize) -> Result<(), Stop> {
    if worker.heap.shared().has_room_for(words) {
        return Ok(());
    }
    worker.scheduler().halt(Halt::Memory);
    Err(Stop::Yield)
}
