//! Whether stealing pays. Threads that park or end after a step or two cost more to move than to run.
//!
//! Only the thief learns that, so it says so in a count that all workers share. The higher that is, the longer
//! they wait between two offers. One theft that pays clears it.

use std::time::Duration;

use crate::sync::plain::{AtomicU32, CachePadded, Ordering};

/// Fewer threads say little, and cost little to move.
const TELLING_THREADS: usize = 8;
/// A theft pays if it leads to so many steps for each thread.
const PAYING_STEPS: u64 = 4;
/// The pause doubles with each so many poor thefts, which is about what one offer makes.
const THEFTS_PER_DOUBLING: u32 = 8;
const SHORTEST_PAUSE: Duration = Duration::from_micros(32);
/// The longest pause is then 2 ms.
const MOST_POOR_THEFTS: u32 = 7 * THEFTS_PER_DOUBLING;

/// How many thefts in a row have not paid. Relaxed: it only guides a guess.
#[derive(Default)]
pub struct PoorThefts(CachePadded<AtomicU32>);

/// One worker's side, as a thief and as an owner.
#[derive(Default)]
pub struct Thefts {
    /// The worker's steps from which its last theft has paid, until that is decided.
    paid_at: Option<u64>,
    is_telling: bool,
    last_offer: Duration,
}

impl Thefts {
    pub fn note_theft(&mut self, threads: usize, steps: u64) {
        (self.paid_at, self.is_telling) =
            (Some(steps + threads as u64 * PAYING_STEPS), threads >= TELLING_THREADS);
    }

    /// At a tick, and when the worker has run out of threads.
    pub fn review(&mut self, poor: &PoorThefts, steps: u64, has_run_out: bool) {
        let Some(paid_at) = self.paid_at.take_if(|paid_at| has_run_out || steps >= *paid_at) else { return };
        let count = poor.0.load(Ordering::Relaxed);
        let new = if steps >= paid_at { 0 } else { MOST_POOR_THEFTS.min(count + u32::from(self.is_telling)) };
        if new != count {
            poor.0.store(new, Ordering::Relaxed);
        }
    }

    /// At a tick at which another worker is hungry.
    pub fn is_offer_due(&mut self, poor: &PoorThefts, clock: impl FnOnce() -> Duration) -> bool {
        let Some(doublings) = (poor.0.load(Ordering::Relaxed) / THEFTS_PER_DOUBLING).checked_sub(1) else {
            return true;
        };
        let now = clock();
        let is_due = now >= self.last_offer + SHORTEST_PAUSE * (1 << doublings);
        if is_due {
            self.last_offer = now;
        }
        is_due
    }
}

#[cfg(all(test, not(feature = "loom")))]
mod tests {
    use super::*;

    #[test]
    fn offers_grow_rare_while_thefts_do_not_pay() {
        let (poor, mut thief, mut owner) = (PoorThefts::default(), Thefts::default(), Thefts::default());
        let mut times = (1..).map(|tick| SHORTEST_PAUSE / 2 * tick);
        let mut offers_after = |thefts: usize, threads: usize, steps: u64| {
            for _ in 0..thefts {
                thief.note_theft(threads, 0);
                thief.review(&poor, steps, true);
            }
            times.by_ref().take(256).filter(|now| owner.is_offer_due(&poor, || *now)).count()
        };
        let offers = [
            offers_after(99, 1, 1),
            offers_after(8, 32, 32),
            offers_after(99, 32, 32),
            offers_after(1, 32, 999),
        ];
        assert_eq!(offers, [256, 128, 2, 256]);
    }
}
