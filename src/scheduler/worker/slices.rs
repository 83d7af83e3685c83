//! How long a thread runs before the next has its turn.

use crate::scheduler::{Priority, Rng};

/// A time slice in units that a tick spends by priority: 80, 8 or 1 ticks. At medium priority, what a
/// producer makes in one slice is still in the cache when its consumer's turn comes.
const SLICE: u32 = 320;
/// A thread that was woken runs this many times as long, so that a consumer catches up with its producers.
const WOKEN_FAVOUR: u32 = 4;
/// In a crowd, a tick counts once for each so many bytes that it allocates. So threads that make streams
/// get about the same number of elements in a slice, however much work each takes, and few enough that a
/// round of them all fits the cache.
const BYTES_PER_WEIGHT: usize = 2 << 10;
const THREADS_PER_CROWDING: usize = 4;
const MAX_CROWDING: usize = 8;
/// A crowd is forgotten by one thread in so many slices, since the threads of a network come and go.
const SLICES_PER_FORGETTING: usize = 64;

pub struct Slices {
    left: u32,
    /// How many the slice has had.
    ticks: usize,
    /// Whether the running thread has waited for something since its last full time slice.
    pub was_woken: bool,
    /// Whether the next slice goes to the thread that has just been woken.
    pub favours_woken: bool,
    /// The slice is used up, and only waits for the running thread to park.
    is_in_overtime: bool,
    /// The bytes that the worker had allocated by the last tick.
    allocated: usize,
    /// The most threads that have lately competed here, times [`SLICES_PER_FORGETTING`].
    crowd: usize,
    /// How many slices are left of a round of short ones.
    short: usize,
    jitter: Rng,
}

impl Slices {
    pub fn new(seed: u64) -> Self {
        Self {
            left: SLICE,
            ticks: 0,
            was_woken: false,
            favours_woken: false,
            is_in_overtime: false,
            allocated: 0,
            crowd: 0,
            short: 0,
            jitter: Rng::with_seed(seed),
        }
    }

    pub fn is_over(&self) -> bool {
        self.left == 0
    }

    #[cfg(native)]
    pub fn is_new(&self) -> bool {
        self.ticks == 0
    }

    /// Whether it ends with the running thread's turn.
    #[inline(always)]
    pub fn is_in_overtime(&self) -> bool {
        self.is_in_overtime
    }

    pub fn give_up(&mut self) {
        self.left = 0;
    }

    /// Gives the slice up, and ends it even if the running thread parks before its next tick.
    pub fn end_with_turn(&mut self) {
        (self.left, self.is_in_overtime) = (0, true);
    }

    /// Counts a tick, at which the worker has `allocated` so many bytes in all.
    ///
    /// A turn that began during the last tick gets one more to end in. Stopping it would cut its batch of a stream's
    /// elements in two, and each later stage would then be woken for both halves.
    pub fn charge(&mut self, priority: Priority, allocated: usize, is_turn_new: bool) {
        self.ticks += 1;
        let favour = if self.was_woken { WOKEN_FAVOUR } else { 1 };
        let cost = match priority {
            Priority::High => 4 / favour,
            Priority::Medium => 40 / favour,
            Priority::Low => SLICE / favour,
        };
        let bytes = allocated - std::mem::replace(&mut self.allocated, allocated);
        let weight = (bytes / BYTES_PER_WEIGHT).clamp(1, self.crowding());
        let left = self.left.saturating_sub(cost * weight as u32);
        self.is_in_overtime = left == 0 && is_turn_new && !self.is_over() && !self.is_in_overtime;
        self.left = if self.is_in_overtime { 1 } else { left };
    }

    /// Starts a slice, with so many threads competing. Returns how many ticks the last one had.
    pub fn begin(&mut self, threads: usize) -> usize {
        (self.left, self.was_woken, self.favours_woken, self.is_in_overtime) = (SLICE, false, false, false);
        let crowd = threads.min(2 * MAX_CROWDING * THREADS_PER_CROWDING) * SLICES_PER_FORGETTING;
        self.crowd = crowd.max(self.crowd.saturating_sub(1));
        std::mem::take(&mut self.ticks)
    }

    /// From 1 for a few threads that compete for this worker, to 8 for dozens.
    pub fn crowding(&self) -> usize {
        (1 + self.crowd / SLICES_PER_FORGETTING / THREADS_PER_CROWDING).min(MAX_CROWDING)
    }

    /// The steps that the slice just begun should be cut to, if any. `busy` counts the threads if all are busy.
    ///
    /// Threads that poll cells for their turn, as in Peterson's algorithm, can fall into step: each is only
    /// ever preempted while it waits for the other, and gets one turn for each time slice. So a few busy
    /// threads now and then get an extra round of some steps each, which leaves one in nobody's way.
    pub fn shorten(&mut self, busy: impl FnOnce() -> Option<usize>) -> Option<u32> {
        self.short = match self.short {
            0 if self.crowding() <= 2 => busy().map_or(0, |threads| threads * self.jitter.usize(..2)),
            left => left.saturating_sub(1),
        };
        (self.short > 0).then(|| {
            self.left = 1;
            // The engines' steps differ in size, so the scale is drawn too.
            let longest = 1 << self.jitter.u32(2..8);
            self.jitter.u32(1..=longest)
        })
    }
}
