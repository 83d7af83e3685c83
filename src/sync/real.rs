//! The primitives of the product.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::time::{Duration, Instant};

pub use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};

pub use crossbeam_deque::{Stealer, Worker as Deque};
pub use crossbeam_utils::Backoff;
pub use parking_lot::{Condvar, Mutex, MutexGuard};

/// Gives a heap word that threads will share its first content.
///
/// # Safety
/// `address` is an aligned word that no other thread can reach yet.
#[inline(always)]
pub unsafe fn init_word(address: *mut u64, bits: u64) {
    // SAFETY: the caller owns the word.
    unsafe { address.write(bits) }
}

/// The atomic that lives in a heap word.
///
/// # Safety
/// [`init_word`] has set the word, and it stays allocated for `'a`.
#[inline(always)]
pub unsafe fn word_at<'a>(address: *mut u64) -> &'a AtomicU64 {
    // SAFETY: the word is aligned and alive, and every shared access goes through this function.
    unsafe { AtomicU64::from_ptr(address) }
}

/// After losing a race for a word. If that keeps happening, this stays away from the word for as long as
/// thousands of uncontended operations take. A rare loss costs nothing. Returns whether it stayed away.
#[cold]
pub fn stand_back() -> bool {
    const FREQUENT: Duration = Duration::from_micros(10);
    const PAUSE: Duration = Duration::from_micros(64);
    thread_local! {
        static LAST_LOSS: Cell<Option<Instant>> = const { Cell::new(None) };
    }
    let start = Instant::now();
    let is_frequent = LAST_LOSS.get().is_some_and(|last| start - last < FREQUENT);
    if is_frequent {
        // With more workers than cores, the one that reads what is written may be waiting for this core.
        std::thread::yield_now();
        while start.elapsed() < PAUSE {
            std::hint::spin_loop();
        }
    }
    LAST_LOSS.set(Some(Instant::now()));
    is_frequent
}

/// Polls `done` for a few microseconds, which is cheaper than sleeping when the wait is short.
pub fn spin_until(mut done: impl FnMut() -> bool) -> bool {
    /// With a yield in each round, about the time that a sleep and a wake-up would take.
    const ROUNDS: usize = 64;
    let backoff = Backoff::new();
    (0..ROUNDS).any(|_| {
        done() || {
            backoff.snooze();
            false
        }
    })
}

thread_local! {
    /// The word of the space whose view of variables this OS thread has.
    pub static VIEW: Cell<u64> = const { Cell::new(1) };
}
