//! Keeping long work within the program's limits.
//!
//! A worker notices a halt between calls, so work that grows with its input asks for itself: with
//! [`reserve`] before it takes memory, and with [`heed`] before or while it takes time. What cannot stop to
//! ask runs on an OS thread of its own, which the worker can walk away from.

use std::io;
use std::time::Duration;

use super::stop::Stop;
use crate::scheduler::{Halt, Worker};
use crate::store::{Mutator, Spine, Value};
use crate::sync::plain::mpsc;

/// Multiplying, dividing or printing a smaller number takes a few milliseconds at most.
pub const SLOW_BITS: usize = 1 << 20;
/// Work on fewer words or parts goes ahead even after a halt, so that a library module loads to its end.
pub const LARGE: usize = 1 << 10;
/// How often a wait looks whether the program has halted.
pub const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Stops the thread if the program has halted. It never runs again, so its work may be half done.
#[inline(always)]
pub fn heed(worker: &Worker) -> Result<(), Stop> {
    if worker.scheduler().halted().is_some() { Err(Stop::Yield) } else { Ok(()) }
}

/// [Heeds](heed) a halt before work on a resolved value, if that is large.
#[inline(always)]
pub fn heed_if_large(worker: &Worker, value: Value) -> Result<(), Stop> {
    if value.is_pointer() && heed(worker).is_err() && is_large(value) { Err(Stop::Yield) } else { Ok(()) }
}

#[cold]
fn is_large(value: Value) -> bool {
    let words = (value.as_boxed_record().map(|(_, fields)| fields.len()))
        .or_else(|| Some(value.as_bytes()?.len() / size_of::<Value>()))
        .or_else(|| Some(value.as_int()?.as_sign_words().1.len()));
    words.unwrap_or_else(|| Spine::new(value).take(LARGE).count()) >= LARGE
}

/// Ends the program for lack of memory unless there is room for this many words. If they are many, it also
/// [heeds](heed) a halt.
#[inline]
pub fn reserve(worker: &Worker, words: usize) -> Result<(), Stop> {
    /// A branch of a search that may never be wanted does not take more than this at once.
    const SPECULATIVE_WORDS: usize = 1 << 22;
    let has_room = worker.heap.shared().has_room_for(words);
    if !has_room || words > SPECULATIVE_WORDS {
        await_permit(&worker.heap)?;
    }
    if !has_room {
        worker.scheduler().halt(Halt::Memory);
    }
    if words < LARGE { Ok(()) } else { heed(worker) }
}

/// Before an effect outside: in a branch of a parallel search, waits for those to its left.
pub fn await_permit(heap: &Mutator) -> Result<(), Stop> {
    let outcome = heap.space().map_or(Ok(()), |space| space.may_act());
    outcome.map_err(|permit| permit.map_or(Stop::Yield, Stop::WaitQuiet))
}

/// Does the work on an OS thread of its own, and waits for as long as `go_on` says. Work that is given
/// up runs to its end unobserved.
pub fn wait_while<T: Send + 'static, W: FnOnce() -> T + Send + 'static>(
    go_on: &dyn Fn() -> bool,
    work: W,
) -> Option<T> {
    let ((give, given), (answer, answered)) = (mpsc::channel::<W>(), mpsc::channel());
    let helper = move || _ = given.recv().map(|work| answer.send(work()));
    let Ok(helper) = std::thread::Builder::new().name("ozflow long call".into()).spawn(helper) else {
        return Some(work());
    };
    give.send(work).ok()?;
    loop {
        match answered.recv_timeout(POLL_INTERVAL) {
            Err(mpsc::RecvTimeoutError::Timeout) if go_on() => {}
            Err(mpsc::RecvTimeoutError::Disconnected) => std::panic::resume_unwind(helper.join().err()?),
            result => return result.ok(),
        }
    }
}

/// [`Worker::offload`], for work that may never end. A seeded run waits for it on the spot, to stay
/// repeatable, but only until the program halts.
pub fn offload<T: Send + 'static>(
    worker: &mut Worker,
    work: impl FnOnce() -> T + Send + 'static,
    convert: impl FnOnce(&mut Mutator, T) -> Value + Send + 'static,
) -> Result<io::Result<Value>, Stop> {
    if worker.scheduler().options.seed.is_none() {
        return Ok(worker.offload(work, convert));
    }
    let result = wait_while(&|| heed(worker).is_ok(), work).ok_or(Stop::Yield)?;
    Ok(Ok(convert(&mut worker.heap, result)))
}

/// [`offload`] for a child's answer, which may depend on what another thread has yet to send it. So a seeded
/// run waits on the spot only for a while, and repeats if the child always answers within that.
pub fn offload_dialogue<T: Send + 'static>(
    worker: &mut Worker,
    work: impl FnOnce() -> T + Send + 'static,
    convert: impl FnOnce(&mut Mutator, T) -> Value + Send + 'static,
) -> io::Result<Value> {
    const PROMPT_ANSWER: Duration = Duration::from_millis(100);
    if worker.scheduler().options.seed.is_none() {
        return worker.offload(work, convert);
    }
    let (answer, answered) = mpsc::channel();
    std::thread::Builder::new().name("ozflow blocking call".into()).spawn(move || _ = answer.send(work()))?;
    match answered.recv_timeout(PROMPT_ANSWER) {
        Ok(result) => Ok(convert(&mut worker.heap, result)),
        Err(_) => worker.offload_regardless(
            move || answered.recv(),
            |heap, result| result.map_or(Value::UNIT, |result| convert(heap, result)),
        ),
    }
}
