//! Using one worker while threads do little but compete for a port or a lock.
//!
//! Such a word is fastest on one core, which has its cache line to itself. But the threads may do enough else to gain
//! from more cores. So when they keep standing back from each other, one worker runs alone for a moment. If that takes
//! about as many steps in the time as all did together, it stays alone for a while.

use std::time::Duration;

use super::Worker;
use crate::sync::plain::Ordering;

/// So many pauses of 64 µs within the window are an eighth of one worker's time.
const STANDINGS_BACK: u32 = 16;
const WINDOW: Duration = Duration::from_millis(8);
const TRIAL: Duration = Duration::from_millis(2);
/// How long a worker that has won stays alone. It does not grow, since the program may soon do something else.
const SOLITUDE: Duration = Duration::from_millis(30);
/// More workers are worth their cores if they take so many times the steps of one.
const WORTHWHILE_GAIN: f64 = 1.15;
/// A lost trial is followed by a respite. That doubles with each further loss, until trials take a thirtieth of the time.
const LONGEST_RESPITE: Duration = Duration::from_millis(60);

/// A time, and the steps that all workers had taken by then.
#[derive(Clone, Copy, Default)]
struct Progress {
    time: Duration,
    steps: u64,
}

impl Progress {
    fn pace_since(self, earlier: Self) -> f64 {
        self.steps.saturating_sub(earlier.steps) as f64 / self.time.saturating_sub(earlier.time).as_secs_f64()
    }
}

#[derive(Default)]
pub struct Contention {
    /// Of the window or of the trial. During a respite, it is when that ends.
    start: Progress,
    standings_back: u32,
    /// During a trial, the steps in a second before it.
    pace_together: Option<f64>,
    respite: Duration,
}

impl Contention {
    /// Says whether a trial begins.
    fn note_standing_back(&mut self, now: Progress) -> bool {
        if now.time < self.start.time || self.pace_together.is_some() {
            return false;
        }
        if self.standings_back == 0 || now.time > self.start.time + WINDOW {
            *self = Self { start: now, respite: self.respite, ..Self::default() };
        }
        self.standings_back += 1;
        let begins = self.standings_back > STANDINGS_BACK;
        if begins {
            (self.pace_together, self.start, self.standings_back) =
                (Some(now.pace_since(self.start)), now, 0);
        }
        begins
    }

    /// At the end of a trial: whether the one worker has won.
    fn review(&mut self, now: Progress) -> Option<bool> {
        let together = self.pace_together.take_if(|_| now.time >= self.start.time + TRIAL)?;
        let is_won = now.pace_since(self.start) * WORTHWHILE_GAIN > together;
        self.respite = if is_won { Duration::ZERO } else { (2 * self.respite).clamp(TRIAL, LONGEST_RESPITE) };
        self.start.time = now.time + self.respite;
        Some(is_won)
    }
}

impl Worker {
    /// For a thread that has [stood back](crate::sync::stand_back) from a port or a lock.
    #[cold]
    pub fn note_contention(&self) {
        let scheduler = self.scheduler();
        if !scheduler.pool.is_barring() && scheduler.contention.lock().note_standing_back(self.progress()) {
            // Judging the trial ends or renews this.
            scheduler.pool.allow_only_one(SOLITUDE);
        }
    }

    /// Between slices: judges a trial, and lets barred workers wake when their time is over.
    pub(super) fn review_bar(&self) {
        let scheduler = self.scheduler();
        if scheduler.pool.is_barring() {
            let outcome = scheduler.contention.lock().review(self.progress());
            if let Some(is_won) = outcome {
                scheduler.pool.allow_only_one(if is_won { SOLITUDE } else { Duration::ZERO });
            }
            scheduler.pool.review_bar();
        }
    }

    fn progress(&self) -> Progress {
        let scheduler = self.scheduler();
        let steps = scheduler.steps.iter().map(|steps| steps.load(Ordering::Relaxed)).sum();
        Progress { time: scheduler.now(), steps }
    }
}

#[cfg(all(test, not(feature = "loom")))]
mod tests {
    use super::*;

    /// The trials that are won and that are lost in 100 ms, with a standing back in each `period` of microseconds.
    fn trials(period: u64, steps_together: u64, steps_alone: u64) -> [u32; 2] {
        let (mut contention, mut now, mut outcomes) = (Contention::default(), Progress::default(), [0; 2]);
        while now.time < Duration::from_millis(100) {
            now = Progress {
                time: now.time + Duration::from_micros(period),
                steps: now.steps + steps_together * period,
            };
            if contention.note_standing_back(now) {
                now = Progress {
                    time: now.time + TRIAL,
                    steps: now.steps + steps_alone * TRIAL.as_micros() as u64,
                };
                outcomes[usize::from(!contention.review(now).unwrap())] += 1;
            }
        }
        outcomes
    }

    #[test]
    fn one_worker_is_tried_only_under_contention_and_rarely_if_it_loses() {
        assert_eq!(
            [trials(1000, 50, 60), trials(100, 50, 60), trials(100, 90, 60)],
            [[0, 0], [27, 0], [0, 6]]
        );
    }
}
