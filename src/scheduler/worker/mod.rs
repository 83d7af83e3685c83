//! A worker: one OS thread that runs Oz threads in turn.
//!
//! Running code spends fuel, one unit for each call. When it is gone there is a *tick*, at which the
//! worker looks at what others want: it shares threads with hungry workers, and stops the
//! running one for a collection or at the end of its time slice.

mod guests;
mod life;
mod slices;
mod spaces;
mod stage;
mod turn;

use std::time::Duration;

use super::brakes::Lookout;
use super::lost_cores::CoreWatch;
use super::queue::RunQueue;
use super::thefts::Thefts;
use super::{Counts, Errand, Halt, Handle, Identity, Queued, Rng, Scheduler, Supervisor};
use crate::store::{Mutator, Reason, Task, Value};
use crate::sync::plain::{Arc, Ordering};
use guests::Guests;
pub use guests::Visit;
use slices::Slices;
use stage::Cues;
pub use stage::{Actor, ActorId, Director, FEEDER, Stage};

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
    pub(super) slices: Slices,
    /// Since the last tick.
    switches: u32,
    /// The turns that ended before the last tick, or were preempted.
    earlier_turns: u32,
    guests: Guests,
    thefts: Thefts,
    /// The steps from which a search may split again, and whether one has since the last tick.
    next_split: u64,
    has_split: bool,
    /// It is one too many for a busy machine.
    is_surplus: bool,
    /// Since it last slept.
    has_worked: bool,
    owes_pause: bool,
    has_left: bool,
    is_uninterruptible: bool,
    seeded: Option<Seeded>,
    /// Only while a director chooses the steps.
    cues: Option<Box<Cues>>,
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
            slices: Slices::new(index as u64),
            switches: 0,
            earlier_turns: 0,
            guests: Guests::new(seeded.is_some()),
            thefts: Thefts::default(),
            next_split: 0,
            has_split: false,
            is_surplus: false,
            has_worked: false,
            owes_pause: false,
            has_left: false,
            is_uninterruptible: false,
            seeded,
            cues: None,
            counts: Counts::default(),
        }
    }

    #[inline(always)]
    pub fn scheduler(&self) -> &Arc<Scheduler> {
        &self.scheduler
    }

    /// The fuel that this worker has spent, as of its last tick.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The same, as of now.
    fn exact_steps(&self) -> u64 {
        self.steps + u64::from(self.tick_fuel.saturating_sub(self.fuel))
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
    #[inline]
    pub fn this_thread(&mut self) -> Handle {
        Handle::of(self.current).unwrap_or_else(|| self.make_handle())
    }

    #[cold]
    fn make_handle(&mut self) -> Handle {
        let handle = Handle::new(&mut self.heap, Identity::of(self.current));
        self.current = handle.value();
        handle
    }

    /// Makes a new thread runnable.
    #[inline(always)]
    pub fn spawn(&mut self, task: Task) {
        self.count_thread();
        if self.guests.note_spawn(self.queue.private_len()) {
            self.slices.end_with_turn();
        }
        if self.heap.is_in_space() { self.spawn_in_space(task, None) } else { self.queue.push(task) }
    }

    #[inline(always)]
    pub fn count_thread(&mut self) {
        self.counts.threads += 1;
    }

    /// Starts a thread that waits until `variable` is needed, without running it first.
    #[inline(always)]
    pub fn spawn_lazily(&mut self, task: Task, variable: Value) {
        if !self.spawn_on_fresh(task, variable) {
            self.spawn_on_any(task, variable);
        }
    }

    /// The usual case of that, which allocates nothing. In any other it does nothing, and returns false.
    #[inline(always)]
    pub fn spawn_on_fresh(&mut self, task: Task, variable: Value) -> bool {
        let is_parked = !self.scheduler.options.list_lazy_threads && self.heap.park_on_fresh(task, variable);
        if is_parked {
            self.count_thread();
            self.counts.suspensions += 1;
        }
        is_parked
    }

    #[inline(never)]
    fn spawn_on_any(&mut self, task: Task, variable: Value) {
        self.count_thread();
        if self.heap.is_in_space() {
            self.spawn_in_space(task, Some(variable))
        } else {
            self.park(task, variable)
        }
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
        self.queue.private_len()
            + self.scheduler.held.count()
            + self.cues.as_ref().map_or(0, |cues| cues.waiting)
    }

    /// A guess at how long the waiting threads will take, if the turns so far have taken `done`. There is one only
    /// just after a turn has ended, since a thread that is still starting others says nothing about them.
    #[cfg(native)]
    pub fn work_ahead(&self, done: Duration) -> Duration {
        const TELLING_TURNS: u32 = 4;
        let turns = self.earlier_turns.saturating_add(self.switches);
        let is_telling = (self.switches > 0 || self.slices.is_new()) && turns >= TELLING_TURNS;
        if is_telling {
            (done / turns).saturating_mul(self.queue.private_len() as u32)
        } else {
            Duration::ZERO
        }
    }

    /// Makes the next stop the end of the running thread's time slice.
    pub fn give_up_slice(&mut self) {
        self.slices.give_up();
    }

    /// When the running thread yields next, one that it has woken runs before the others that wait.
    pub fn step_aside(&mut self) {
        self.slices.favours_woken = true;
    }

    /// Ends the running thread's time slice at its next call.
    #[cold]
    pub fn end_turn_soon(&mut self) {
        self.give_up_slice();
        self.tick_soon();
    }

    /// Makes the next call tick.
    #[cold]
    pub fn tick_soon(&mut self) {
        self.fill_up(1);
    }

    /// Counts a built-in's work as so many steps.
    #[inline]
    pub fn spend(&mut self, steps: u32) {
        self.fuel = self.fuel.saturating_sub(steps).max(1);
    }

    /// Whether the engine should tick at its next call, after something that may have allocated a lot.
    #[inline(always)]
    pub fn needs_tick(&self) -> bool {
        self.heap.shared().wants_collection()
    }

    /// Runs `code` with no safepoint and no switch, as a thread of its own. It must be short.
    pub fn uninterrupted<T>(&mut self, code: impl FnOnce(&mut Self) -> T) -> T {
        let saved = (self.is_uninterruptible, self.current, self.fuel, self.cues.take());
        (self.is_uninterruptible, self.fuel) = (true, TICK_FUEL);
        let result = code(self);
        (self.is_uninterruptible, self.current, self.fuel, self.cues) = saved;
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
        let (priority, is_turn_new) = (Identity::of(self.current).priority(), self.switches > 0);
        self.share();
        match self.seeded {
            Some(_) => self.slices.give_up(),
            None => self.slices.charge(priority, self.heap.allocated(), is_turn_new),
        }
        if self.should_leave_space() {
            self.give_up_slice();
        } else if self.slices.is_over() && self.queue.is_empty() && !self.is_of_interest_to_brakes() {
            self.at_top_level(|worker| worker.end_slice(None));
            if !self.queue.is_empty() {
                self.give_up_slice();
            }
        }
        self.guests.note_tick()
            && !self.slices.is_over()
            && !self.needs_tick()
            && !self.is_surplus
            && !self.scheduler.pool.is_closed()
            && !Handle::of(self.current).is_some_and(Handle::has_request)
    }

    /// Makes the next tick come after this many more steps.
    fn fill_up(&mut self, fuel: u32) {
        self.tick_fuel = self.tick_fuel.saturating_sub(self.fuel) + fuel;
        self.fuel = fuel;
    }

    fn refuel(&mut self) {
        self.steps += u64::from(self.tick_fuel);
        self.scheduler.steps[self.index].store(self.steps, Ordering::Relaxed);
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
        self.earlier_turns = self.earlier_turns.saturating_add(self.switches);
        let keep = match std::mem::take(&mut self.switches) {
            _ if std::mem::take(&mut self.has_split) => 0,
            0 => 0,
            switches if switches < TICK_FUEL / SHORT_TURN => 1,
            _ => CHATTY_GROUP,
        };
        let Scheduler { pool, poor_thefts, .. } = &*self.scheduler;
        self.thefts.review(poor_thefts, self.steps, false);
        if pool.wants_threads()
            && self.thefts.is_offer_due(poor_thefts, || pool.clock.now())
            && self.queue.share(keep)
        {
            pool.offer();
        }
    }

    #[inline(always)]
    pub(super) fn take_woken(&mut self) {
        match self.heap.woken[..] {
            [] => return,
            [only] => self.queue.push_woken(only),
            ref several => several.iter().for_each(|task| self.queue.push_woken(*task)),
        }
        self.heap.woken.clear();
    }

    /// For what runs between threads. A handle would not survive a collection here.
    pub(super) fn forget_current(&mut self) {
        self.current = Identity::new(0).word();
    }

    fn end_slice(&mut self, preempted: Option<Task>) {
        while let Some(errand) = self.scheduler.pool.take_job() {
            (self.has_worked, self.owes_pause) = (true, true);
            match errand {
                Errand::Run(job) => job(self),
                Errand::Ring(alarm) => self.heap.fulfil(alarm.get(&self.heap), Value::UNIT),
                Errand::Tidy => self.tidy(),
            }
        }
        self.guests.begin_slice();
        self.review_bar();
        self.tend_brakes();
        let ticks = self.slices.begin(self.queue.private_len() + self.scheduler.held.count());
        // A pause may allocate, so idle workers that repeated it could keep each other collecting.
        if std::mem::take(&mut self.owes_pause) {
            self.supervisor.clone().pause(self);
        }
        self.take_woken();
        self.earlier_turns = self.earlier_turns.saturating_add(preempted.is_some().into());
        self.queue.end_slice(preempted, ticks);
        let are_all_busy =
            || preempted.is_some() && self.queue.tasks().all(|task| task.reason() == Reason::Ready);
        if self.seeded.is_none()
            && let Some(steps) = self.slices.shorten(|| are_all_busy().then(|| self.queue.private_len()))
        {
            self.fill_up(steps);
        }
    }
}
