//! Keeping the interpreter out of a gate that only costs it time.
//!
//! A routine *rests* by getting its first instruction's own handler back, so its calls pay nothing for the tier.
//! The worker that decided so ends the rest, a few ticks later or when it stops running threads.

use super::gate;
use crate::vm::code::Address;

/// Going in and departing again costs about as much as native code saves on so many calls.
const WORTHWHILE_CALLS: u32 = 4;
/// And on so many more for each frame that has to be built.
const CALLS_PER_FRAME: usize = 3;
/// A run that returns after so many calls shows that resting is a mistake.
const REWARDING_CALLS: u32 = 32;
/// After so many runs in a row that were not worth it, as in threads that wait at every step, each such routine
/// rests. It does so for a tick longer with each so many more.
const SHORT_RUNS: u32 = 16;
const MOST_TICKS: u32 = 8;

#[derive(Default)]
pub struct Rest {
    short_runs: u32,
    routines: Vec<Address>,
    ticks_left: u32,
}

impl Rest {
    #[inline(always)]
    pub fn note_return(&mut self, entry: Address, calls: u32) {
        if calls >= REWARDING_CALLS {
            self.short_runs = 0;
        } else if self.short_runs >= SHORT_RUNS && !self.routines.is_empty() && calls < WORTHWHILE_CALLS {
            // Its callers are resting, so each of its calls goes through the gate.
            self.begin(entry);
        }
    }

    pub fn note_departure(&mut self, entry: Address, calls: u32, frames: usize) {
        let was_short = (calls as usize) < WORTHWHILE_CALLS as usize + CALLS_PER_FRAME * frames;
        self.short_runs = if was_short { self.short_runs.saturating_add(1) } else { 0 };
        if self.short_runs >= SHORT_RUNS {
            self.begin(entry);
        }
    }

    #[inline(never)]
    pub fn begin(&mut self, entry: Address) {
        if self.routines.is_empty() {
            self.ticks_left = (self.short_runs / SHORT_RUNS).min(MOST_TICKS);
        }
        gate::close(entry);
        self.routines.push(entry);
    }

    #[inline]
    pub fn note_tick(&mut self) {
        self.ticks_left = self.ticks_left.saturating_sub(1);
        if self.ticks_left == 0 {
            self.end();
        }
    }

    #[inline]
    pub fn end(&mut self) {
        self.routines.drain(..).for_each(gate::open);
    }
}
