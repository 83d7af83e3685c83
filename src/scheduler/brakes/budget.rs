//! How long the brakes may hold threads back.
//!
//! Time in which no thread is held earns credit, and time in which any is held spends it. Whichever threads
//! the program really waits for, they run unhindered for two fifths of the time. So brakes make no program
//! more than 2.5 times as slow, which leaves room under three for their own work.
//!
//! A stretch of holding that ends because every consumer has caught up gets back what it has saved: without
//! it, the collector would have had to keep the elements that they read.

use std::time::Duration;

/// What can be saved up, which keeps each hold short.
const MAX_CREDIT: Duration = Duration::from_millis(24);
/// A shorter hold would be over before the consumer has had its turn.
const MIN_CREDIT: Duration = Duration::from_micros(200);
/// Each thread that is released gets a whole turn, however soon holding starts again. So many threads need a
/// long rest, to earn a hold that outlasts several rounds.
const REST_PER_THREAD: Duration = Duration::from_micros(400);
/// Keeping an element takes two or three copies and fresh pages, which come to about this.
const SAVED_PER_ELEMENT: Duration = Duration::from_nanos(24);
/// Credit lasts this many times as long for a backlog that cannot double within the memory limit.
const STRETCH_WHEN_TIGHT: u32 = 32;

#[derive(Default)]
pub struct Budget {
    /// The time at which there was no credit, had it been earned steadily since. After a hold that was
    /// ended late, it lies ahead.
    empty_at: Duration,
    rests_until: Duration,
    stretch: Stretch,
}

/// A time throughout which some thread is held.
#[derive(Default)]
struct Stretch {
    start: Duration,
    is_memory_tight: bool,
    /// The elements on which consumers have caught up.
    elements: usize,
}

impl Stretch {
    fn factor(&self) -> u32 {
        if self.is_memory_tight { STRETCH_WHEN_TIGHT } else { 1 }
    }
}

impl Budget {
    pub fn allows(&self, now: Duration) -> bool {
        now >= self.rests_until && self.credit(now) >= MIN_CREDIT
    }

    /// For a backlog that threatens the memory limit. What an ordinary hold has left to pay would take too long now.
    pub fn allows_after_forgiving(&mut self, now: Duration) -> bool {
        if !self.stretch.is_memory_tight {
            self.rests_until = now;
            self.empty_at = self.empty_at.min(now.saturating_sub(MIN_CREDIT));
        }
        self.allows(now)
    }

    fn credit(&self, now: Duration) -> Duration {
        now.saturating_sub(self.empty_at).min(time_to_earn(MAX_CREDIT)) * 3 / 2
    }

    /// Returns when the holding must end.
    pub fn start_spending(&mut self, now: Duration, is_memory_tight: bool) -> Duration {
        self.empty_at = self.empty_at.max(now.saturating_sub(time_to_earn(MAX_CREDIT)));
        self.stretch = Stretch { start: now, is_memory_tight, elements: 0 };
        now.saturating_add(self.credit(now) * self.stretch.factor())
    }

    pub fn note_catching_up(&mut self, elements: usize) {
        self.stretch.elements += elements;
    }

    /// The last thread is released, because its consumer has caught up or else along with all the others.
    pub fn stop_spending(&mut self, now: Duration, have_caught_up: bool) {
        let held = now.saturating_sub(self.stretch.start);
        let saved = times(SAVED_PER_ELEMENT, if have_caught_up { self.stretch.elements } else { 0 });
        let spent = held.saturating_sub(saved) / self.stretch.factor();
        // Nothing was earned meanwhile, and what was spent has to be earned again.
        self.empty_at = self.empty_at.saturating_add(held + time_to_earn(spent));
    }

    /// The credit has run out with so many threads held. Each rest earns a longer hold than the last, since
    /// stopping and starting them costs time too.
    pub fn rest(&mut self, now: Duration, threads: usize) {
        let held = now.saturating_sub(self.stretch.start);
        let rest = times(REST_PER_THREAD, threads).max(held).min(time_to_earn(MAX_CREDIT));
        self.rests_until = now.saturating_add(rest / self.stretch.factor());
    }
}

fn time_to_earn(credit: Duration) -> Duration {
    credit * 2 / 3
}

fn times(time: Duration, count: usize) -> Duration {
    time.saturating_mul(count.try_into().unwrap_or(u32::MAX))
}

#[cfg(all(test, not(feature = "loom")))]
mod tests {
    use super::*;

    /// The share of the time in which a thread is held, if one is whenever the budget allows.
    fn share_held(lateness: Duration, is_memory_tight: bool) -> f64 {
        let (mut budget, mut now, mut held) = (Budget::default(), Duration::ZERO, Duration::ZERO);
        while now < Duration::from_secs(20) {
            now += Duration::from_micros(50);
            if budget.allows(now) {
                let end = budget.start_spending(now, is_memory_tight) + lateness;
                (held, now) = (held + end - now, end);
                // What other consumers have read pays for no guess that was wrong.
                budget.note_catching_up(1 << 20);
                budget.rest(now, 1);
                budget.stop_spending(now, false);
            }
        }
        held.div_duration_f64(now)
    }

    #[test]
    fn wrong_guesses_take_three_fifths_of_the_time_even_if_they_end_late() {
        for lateness in [0, 100, 5000].map(Duration::from_micros) {
            let share = share_held(lateness, false);
            assert!((0.59..0.61).contains(&share), "{share}");
        }
    }

    #[test]
    fn near_the_memory_limit_holds_take_nearly_all_of_it() {
        assert!((0.97..0.99).contains(&share_held(Duration::ZERO, true)));
    }

    #[test]
    fn near_the_memory_limit_only_the_rest_after_an_ordinary_hold_is_cut_short() {
        let allows_at_once = |was_memory_tight| {
            let mut budget = Budget::default();
            let end = budget.start_spending(Duration::from_millis(10), was_memory_tight);
            budget.rest(end, 1);
            budget.stop_spending(end, false);
            assert!(!budget.allows(end));
            budget.allows_after_forgiving(end)
        };
        assert_eq!([false, true].map(allows_at_once), [true, false]);
    }

    #[test]
    fn a_consumer_that_is_quicker_than_the_collector_costs_nothing() {
        let (mut budget, start) = (Budget::default(), Duration::from_millis(1));
        let end = budget.start_spending(start, false);
        budget.note_catching_up(100_000);
        budget.stop_spending(end, true);
        assert_eq!(budget.credit(end), end - start);
    }

    #[test]
    fn a_long_rest_saves_up_no_long_hold() {
        let now = Duration::from_secs(3600);
        assert_eq!(Budget::default().start_spending(now, false), now + MAX_CREDIT);
    }
}
