//! A worker: one OS thread that runs Oz threads in turn.
//!
//! Running code spends fuel, one unit for each call. When it is gone there is a *tick*, at which the
//! worker looks at what others want: it shares threads with hungry workers, and stops the
//! running one for a collection or at the end of its time slice.

mod life;
mod turn;

use std::time::Duration;

use super::brakes::Lookout;
use super::lost_cores::CoreWatch;
use super::queue::RunQueue;
use super::{Counts, Errand, Halt, Handle, Identity, Priority, Queued, Rng, Scheduler, Supervisor};
use crate::store::{Mutator, Reason, Task, Value};
use crate::sync::plain::Arc;

pub struct Worker {
    pub heap: Mutator,
    /// Steps until the next [tick](Worker::tick). Never zero while a thread runs.
    pub fuel: u32,
    /// The variables of a thread that stops to wait for any of several.
    pub awaited: Vec<Value>,
    /// The identity word of the running thread.
    current: Value,
    pub(super) queue: RunQueue,
    pub(super) lookout: Lookout,
    pub(super) core_watch: CoreWatch,
    queued: Queued,
    scheduler: Arc<Scheduler>,
    /// The outer count is this worker's own, so that cloning writes to no shared cache line.
    pub(super) supervisor: Arc<Arc<dyn Supervisor>>,
    index: usize,
    /// The fuel that the current tick began with.
    tick_fuel: u32,
    steps: u64,
    slice_left: u32,
    /// Whether the running thread has waited for something since its last full time slice.
    was_woken: bool,
    /// Since the last tick.
    switches: u32,
    /// The bytes that it had allocated by the last tick.
    allocated: usize,
    /// The most threads that have lately competed here, times [`SLICES_PER_FORGETTING`].
    crowd: usize,
    /// It is one too many for a busy machine.
    is_surplus: bool,
    /// Since it last slept.
    has_worked: bool,
    owes_pause: bool,
    has_left: bool,
    is_uninterruptible: bool,
    seeded: Option<Seeded>,
    /// How many slices are left of a round of short ones, and what decides on them.
    short_slices: usize,
    jitter: Rng,
    counts: Counts,
}

struct Seeded {
    random: Rng,
    /// The most steps between two switches. It varies by seed, because some races need many switches
    /// close together and others need a long undisturbed run.
    longest_turn: u32,
    in_turns: bool,
}

/// About ten microseconds: the longest that a collection or a hungry worker waits for this one, and long
/// enough for a stream's elements to gather before their consumer moves to another core.
const TICK_FUEL: u32 = 1024;
/// Nursery bytes for each unit of a tick's fuel, so that a tiny nursery is not overshot.
const NURSERY_PER_FUEL: usize = 256;
/// A time slice in units that a tick spends by priority: 80, 8 or 1 ticks. At medium priority, what a
/// producer makes in one slice is still in the cache when its consumer's turn comes.
const SLICE: u32 = 320;
/// A thread that was woken runs this many times as long, so that a consumer catches up with its producers.
const WOKEN_FAVOUR: u32 = 4;
/// In a crowd, a tick counts once for each so many bytes that it allocates. So threads that make streams
/// get about the same number of elements in a slice, however much work each takes, and few enough that a
/// round of them all fits the cache.
const BYTES_PER_WEIGHT: usize = 3 << 10;
const THREADS_PER_CROWDING: usize = 4;
const MAX_CROWDING: usize = 8;
/// A crowd is forgotten by one thread in so many slices, since the threads of a network come and go.
const SLICES_PER_FORGETTING: usize = 64;
/// Turns of fewer steps than this take about as long as a few cache misses.
const SHORT_TURN: u32 = 16;
/// More threads than this with such turns are likely to be several groups, which may as well part.
const CHATTY_GROUP: usize = 64;
/// How far a virtual clock moves for each step, so that a timer fires beside a busy thread.
const VIRTUAL_STEP: Duration = Duration::from_micros(1);

impl Worker {
    pub(super) fn new(
        scheduler: Arc<Scheduler>,
        supervisor: Arc<dyn Supervisor>,
        index: usize,
        queue: RunQueue,
    ) -> Self {
        let seeded = scheduler.options.seed.map(|seed| {
            let mut random = Rng::with_seed(seed);
            Seeded { longest_turn: 1 << random.u32(1..8), random, in_turns: false }
        });
        Self {
            heap: Mutator::new(scheduler.heap.clone()),
            fuel: 1,
            awaited: Vec::new(),
            current: Identity::new(0).word(),
            queue,
            lookout: Lookout::default(),
            core_watch: CoreWatch::default(),
            queued: Queued::Nothing,
            scheduler,
            supervisor: Arc::new(supervisor),
            index,
            tick_fuel: 1,
            steps: 0,
            slice_left: SLICE,
            was_woken: false,
            switches: 0,
            allocated: 0,
            crowd: 0,
            is_surplus: false,
            has_worked: false,
            owes_pause: false,
            has_left: false,
            is_uninterruptible: false,
            seeded,
            short_slices: 0,
            jitter: Rng::with_seed(index as u64),
            counts: Counts::default(),
        }
    }

    #[inline(always)]
    pub fn scheduler(&self) -> &Arc<Scheduler> {
        &self.scheduler
    }

    /// The fuel that this worker has spent, as of its last tick.
    pub(super) fn steps(&self) -> u64 {
        self.steps
    }

    /// The identity word for a task of the running thread.
    #[inline(always)]
    pub fn current(&self) -> Value {
        self.current
    }

    /// The injected exceptions that the running thread has still to raise in this turn.
    #[inline(always)]
    pub fn queued(&self) -> Queued {
        self.queued
    }

    /// The running thread as a value.
    pub fn this_thread(&mut self) -> Handle {
        let handle = Handle::of(self.current)
            .unwrap_or_else(|| Handle::new(&mut self.heap, Identity::of(self.current)));
        self.current = handle.value();
        handle
    }

    /// Makes a new thread runnable.
    #[inline(always)]
    pub fn spawn(&mut self, task: Task) {
        self.counts.threads += 1;
        self.queue.push(task);
    }

    /// Starts a thread that waits until `variable` is needed, without running it first.
    #[inline(always)]
    pub fn spawn_lazily(&mut self, task: Task, variable: Value) {
        self.counts.threads += 1;
        self.park(task, variable);
    }

    /// Starts a thread that calls `call[0]` with the other values as arguments.
    pub fn spawn_call(&mut self, identity: Value, call: &[Value]) {
        let task = Task::new(&mut self.heap, Reason::Start, identity, call.len(), |index| call[index]);
        self.spawn(task);
    }

    /// Makes a seeded run take its threads in turn instead of at random.
    pub fn take_turns(&mut self) {
        self.seeded.iter_mut().for_each(|seeded| seeded.in_turns = true);
    }

    /// How many threads have been made. Those of another worker count once it has been idle.
    pub fn created_threads(&self) -> u64 {
        self.scheduler.counts().threads + self.counts.threads
    }

    /// How many threads wait for their turn on this worker, if it is the only one.
    pub fn runnable_threads(&self) -> usize {
        self.queue.tasks().count()
    }

    /// Makes the next stop the end of the running thread's time slice.
    pub fn give_up_slice(&mut self) {
        self.slice_left = 0;
    }

    /// Whether the engine should tick at its next call, after something that may have allocated a lot.
    #[inline(always)]
    pub fn needs_tick(&self) -> bool {
        self.heap.shared().wants_collection()
    }

    /// Runs `code` with no safepoint and no switch, as a thread of its own. It must be short.
    pub fn uninterrupted<T>(&mut self, code: impl FnOnce(&mut Self) -> T) -> T {
        let saved = (self.is_uninterruptible, self.current, self.fuel);
        (self.is_uninterruptible, self.fuel) = (true, TICK_FUEL);
        let result = code(self);
        (self.is_uninterruptible, self.current, self.fuel) = saved;
        result
    }

    /// Refuels, and says whether the running thread may go on.
    #[inline(never)]
    pub fn tick(&mut self) -> bool {
        if self.is_uninterruptible {
            self.fuel = TICK_FUEL;
            return true;
        }
        // Stopping early would raise the next injected exception in the handler of the last.
        if self.queued == Queued::Exceptions && self.fuel > 1 {
            self.fuel -= 1;
            return true;
        }
        self.owes_pause = true;
        self.refuel();
        self.watch_core();
        self.is_surplus = self.scheduler.pool.is_overstaffed();
        if self.scheduler.is_culling() {
            self.supervisor.clone().cull(self);
        }
        self.take_woken();
        self.share();
        let favour = if self.was_woken { WOKEN_FAVOUR } else { 1 };
        let cost = match Identity::of(self.current).priority() {
            _ if self.seeded.is_some() => SLICE,
            Priority::High => 4 / favour,
            Priority::Medium => 40 / favour,
            Priority::Low => SLICE / favour,
        };
        let earlier = std::mem::replace(&mut self.allocated, self.heap.allocated());
        let weight = ((self.allocated - earlier) / BYTES_PER_WEIGHT).clamp(1, self.crowding());
        self.slice_left = self.slice_left.saturating_sub(cost * weight as u32);
        if self.slice_left == 0 && self.queue.is_empty() && !self.is_of_interest_to_brakes() {
            self.end_slice(None);
            if !self.queue.is_empty() {
                self.give_up_slice();
            }
        }
        self.slice_left > 0
            && !self.needs_tick()
            && !self.is_surplus
            && !self.scheduler.pool.is_closed()
            && !Handle::of(self.current).is_some_and(Handle::has_request)
    }

    /// From 1 for a few threads that compete for this worker, to 8 for dozens.
    pub(super) fn crowding(&self) -> usize {
        (1 + self.crowd / SLICES_PER_FORGETTING / THREADS_PER_CROWDING).min(MAX_CROWDING)
    }

    /// Makes the next tick come after this many more steps.
    fn fill_up(&mut self, fuel: u32) {
        self.tick_fuel = self.tick_fuel.saturating_sub(self.fuel) + fuel;
        self.fuel = fuel;
    }

    fn refuel(&mut self) {
        self.steps += u64::from(self.tick_fuel);
        if self.scheduler.options.max_steps.is_some_and(|limit| self.steps > limit) {
            self.scheduler.halt(Halt::Steps);
        }
        self.tick_fuel = match &mut self.seeded {
            Some(seeded) => {
                self.scheduler
                    .pool
                    .clock
                    .skip_to(self.scheduler.now().saturating_add(VIRTUAL_STEP * self.tick_fuel));
                seeded.random.u32(1..=seeded.longest_turn)
            }
            None => (self.heap.shared().options().nursery_bytes / NURSERY_PER_FUEL)
                .clamp(2, TICK_FUEL as usize) as u32,
        };
        self.fuel = self.tick_fuel;
    }

    /// After a switch within this tick, one waiting thread is kept: it is probably the partner of a
    /// thread in lockstep, which is about to park, and would only be slower on another core. So would a
    /// whole group of threads whose turns are shorter than moving their data takes.
    fn share(&mut self) {
        let keep = match std::mem::take(&mut self.switches) {
            0 => 0,
            switches if switches < TICK_FUEL / SHORT_TURN => 1,
            _ => CHATTY_GROUP,
        };
        if self.scheduler.pool.wants_threads() && self.queue.share(keep) {
            self.scheduler.pool.offer();
        }
    }

    #[inline(always)]
    pub(super) fn take_woken(&mut self) {
        for task in &self.heap.woken {
            self.queue.push_woken(*task);
        }
        self.heap.woken.clear();
    }

    fn end_slice(&mut self, preempted: Option<Task>) {
        (self.slice_left, self.was_woken) = (SLICE, false);
        while let Some(errand) = self.scheduler.pool.take_job() {
            (self.has_worked, self.owes_pause) = (true, true);
            match errand {
                Errand::Run(job) => job(self),
                Errand::Ring(alarm) => self.heap.fulfil(alarm.get(&self.heap), Value::UNIT),
            }
        }
        self.scheduler.pool.review_bar();
        self.tend_brakes();
        let threads = self.queue.private_len() + self.scheduler.holds.count();
        let crowd = threads.min(2 * MAX_CROWDING * THREADS_PER_CROWDING) * SLICES_PER_FORGETTING;
        self.crowd = crowd.max(self.crowd.saturating_sub(1));
        // A pause may allocate, so idle workers that repeated it could keep each other collecting.
        if std::mem::take(&mut self.owes_pause) {
            self.supervisor.clone().pause(self);
        }
        self.take_woken();
        self.queue.end_slice(preempted);
        if self.seeded.is_none() {
            self.shorten_some_slices(preempted.is_some());
        }
    }

    /// Threads that poll cells for their turn, as in Peterson's algorithm, can fall into step: each is only
    /// ever preempted while it waits for the other, and gets one turn for each time slice. So a few busy
    /// threads now and then get an extra round of some steps each, which leaves one in nobody's way.
    fn shorten_some_slices(&mut self, has_preempted: bool) {
        let are_few_and_busy =
            || self.crowding() <= 2 && self.queue.tasks().all(|task| task.reason() == Reason::Ready);
        self.short_slices = match self.short_slices {
            0 if has_preempted && are_few_and_busy() => self.queue.private_len() * self.jitter.usize(..2),
            left => left.saturating_sub(1),
        };
        if self.short_slices > 0 {
            // The engines' steps differ in size, so the scale is drawn too.
            let longest = 1 << self.jitter.u32(2..8);
            let steps = self.jitter.u32(1..=longest);
            self.fill_up(steps);
            self.slice_left = 1;
        }
    }
}
