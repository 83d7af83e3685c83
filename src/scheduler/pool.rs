//! Where workers sleep, wake, meet for a collection, and find that nothing is left to do.
//!
//! One mutex guards all of it, and no worker takes it to run or switch threads. Three facts make the
//! protocol small:
//!
//! - A worker sleeps only with empty queues, and only its owner fills a queue. So no runnable thread
//!   is ever stranded, and a missed [`Pool::offer`] costs parallelism until the next tick, no more.
//! - Everything else that can make a thread runnable (a job, a timer, a hold) is recorded under the
//!   mutex, and a worker checks for it under the mutex before it sleeps.
//! - So when the last worker that is awake finds none of these, nothing can move: quiescence is exact.
//!
//! On a [busy](super::lost_cores) machine only so many workers may be awake, and always at least one. A
//! sleeper then leaves what comes to those, who poll for it and look again under the mutex before they sleep.
//!
//! The atomics only let workers poll without the mutex. Apart from `meetings` they are relaxed hints,
//! and whoever acts on one takes the mutex first or needs no data behind it.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use super::clock::{Clock, NEVER, micros};
use super::lost_cores::Bar;
use crate::sync::plain::CachePadded;
use crate::sync::{self, AtomicBool, AtomicU64, AtomicUsize, Condvar, Mutex, MutexGuard, Ordering};

/// Looking at this many at each idle moment costs less than the sleep that follows.
const FEW_TIMERS: usize = 32;

pub struct Pool<J> {
    pub clock: Clock,
    workers: usize,
    state: Mutex<State<J>>,
    work: Condvar,
    met: Condvar,
    /// Workers that are searching or asleep.
    hungry: CachePadded<AtomicUsize>,
    searching: CachePadded<AtomicUsize>,
    /// How many workers must stay asleep. Written under the mutex.
    barred: AtomicUsize,
    /// The clock's microseconds from which a job or a timer is due.
    due_at: AtomicU64,
    is_closed: AtomicBool,
    /// Counts completed meetings. Written under the mutex.
    meetings: AtomicUsize,
}

struct State<J> {
    awake: usize,
    /// A worker has offered threads, and a sleeper should come for them.
    offered: bool,
    jobs: VecDeque<J>,
    /// By deadline, then by the order in which they were set.
    timers: BTreeMap<(Duration, u64), J>,
    timers_set: u64,
    /// The timer that last made a [`Prospect`] one of progress, and most likely still does.
    witness: (Duration, u64),
    bar: Bar,
    /// How many workers that bar keeps asleep.
    coreless: usize,
    /// Until then all but one are kept asleep, for [contention](super::contention).
    alone_until: Duration,
    /// The earliest deadline that some sleeper will wake for by itself.
    alarm: Option<Duration>,
    holds: usize,
    /// Something has happened since idleness was last reported.
    unreported: bool,
    stopping: bool,
    /// A tracer has work to spare, and a sleeper should come for it.
    summoned: bool,
    arrived: usize,
    closed: bool,
}

/// Why [`Pool::rest`] returned. Except after `Closed`, the worker counts as awake.
#[derive(Debug, PartialEq, Eq)]
pub enum Call {
    Work,
    /// The others wait for this worker in [`Pool::stop_the_world`].
    Stop,
    /// This worker is the only one awake, and has nothing to do.
    Idle,
    Closed,
}

/// What may still happen, when no thread can run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prospect {
    /// Something may, by itself: a timer is set, or a job has come.
    Progress,
    /// Only what the owner of a hold may do.
    Outside,
    Quiescence,
}

impl<J> Pool<J> {
    /// All workers start out awake.
    pub fn new(workers: usize, clock: Clock) -> Self {
        let state = State {
            awake: workers,
            offered: false,
            jobs: VecDeque::new(),
            timers: BTreeMap::new(),
            timers_set: 0,
            witness: Default::default(),
            bar: Bar::default(),
            coreless: 0,
            alone_until: Duration::ZERO,
            alarm: None,
            holds: 0,
            unreported: false,
            stopping: false,
            summoned: false,
            arrived: 0,
            closed: false,
        };
        Self {
            clock,
            workers,
            state: Mutex::new(state),
            work: Condvar::default(),
            met: Condvar::default(),
            hungry: CachePadded::new(AtomicUsize::new(0)),
            searching: CachePadded::new(AtomicUsize::new(0)),
            barred: AtomicUsize::new(0),
            due_at: AtomicU64::new(NEVER),
            is_closed: AtomicBool::new(false),
            meetings: AtomicUsize::new(0),
        }
    }

    /// Has a worker run the job. Any OS thread may call this.
    pub fn post(&self, job: J) {
        let mut state = self.state.lock();
        if !state.closed {
            state.jobs.push_back(job);
            self.publish_due(&state);
            self.work.notify_one();
        }
    }

    /// Only for a worker that is awake: it polls the timers while it runs, and sees them before it
    /// sleeps, so nobody has to be woken.
    pub fn set_timer(&self, deadline: Duration, job: J) {
        let mut state = self.state.lock();
        state.timers_set += 1;
        let key = (deadline, state.timers_set);
        state.timers.insert(key, job);
        self.publish_due(&state);
    }

    pub fn has_timers(&self) -> bool {
        !self.state.lock().timers.is_empty()
    }

    /// For the worker that got [`Call::Idle`]. Timers for which `matters` says false are left out.
    pub fn prospect(&self, mut matters: impl FnMut(&J) -> bool) -> Prospect {
        let state = &mut *self.state.lock();
        if state.awake > 1 || state.unreported || !state.jobs.is_empty() {
            // It is idle no longer, and must be told again when it is.
            state.unreported = true;
            return Prospect::Progress;
        }
        // With a hold it is no quiescence either way, and each read must not pay for every timer.
        if state.holds > 0 && state.timers.len() > FEW_TIMERS {
            return Prospect::Progress;
        }
        let mut timers = state.timers.get_key_value(&state.witness).into_iter().chain(&state.timers);
        match timers.find(|(_, timer)| matters(timer)) {
            Some((key, _)) => {
                state.witness = *key;
                Prospect::Progress
            }
            None if state.holds > 0 => Prospect::Outside,
            None => Prospect::Quiescence,
        }
    }

    /// A job that was posted, or whose time has come.
    pub fn take_job(&self) -> Option<J> {
        let due_at = self.due_at.load(Ordering::Relaxed);
        if due_at == NEVER || due_at > micros(self.clock.now()) {
            return None;
        }
        let mut state = self.state.lock();
        let job = state.jobs.pop_front().or_else(|| {
            let timer = state.timers.first_entry()?;
            (timer.key().0 <= self.clock.now()).then(|| timer.remove())
        });
        self.publish_due(&state);
        job
    }

    fn publish_due(&self, state: &State<J>) {
        let due_at = if state.jobs.is_empty() { state.next_deadline().map_or(NEVER, micros) } else { 0 };
        self.due_at.store(due_at, Ordering::Relaxed);
    }

    /// Until the matching [`Pool::release`], idleness is not quiescence.
    pub fn hold(&self) {
        self.state.lock().holds += 1;
    }

    pub fn release(&self) {
        let mut state = self.state.lock();
        state.holds -= 1;
        if state.holds == 0 {
            state.unreported = true;
            if state.awake == 0 {
                self.work.notify_one();
            }
        }
    }

    #[inline]
    pub fn hungry_workers(&self) -> usize {
        self.hungry.load(Ordering::Relaxed)
    }

    /// Whether a worker would come for threads that are shared.
    #[inline]
    pub fn wants_threads(&self) -> bool {
        self.hungry_workers() > self.barred()
    }

    /// Whether more workers are busy than may be.
    #[inline]
    pub fn is_overstaffed(&self) -> bool {
        self.is_barring() && self.hungry_workers() < self.barred()
    }

    #[inline]
    fn barred(&self) -> usize {
        self.barred.load(Ordering::Relaxed)
    }

    /// Lets no more than this many workers be awake, for a while.
    pub fn allow_only(&self, workers: usize) {
        let mut state = self.state.lock();
        if state.coreless == 0 {
            state.bar.begin(self.clock.now());
        }
        state.coreless = state.coreless.max(self.workers - workers.max(1));
        self.barred.store(self.barred().max(state.coreless), Ordering::Relaxed);
    }

    /// Lets only one worker be awake, for just this long from now.
    pub fn allow_only_one(&self, length: Duration) {
        let mut state = self.state.lock();
        state.alone_until = self.clock.now() + length;
        self.barred.store(self.workers - 1, Ordering::Relaxed);
    }

    pub fn is_barring(&self) -> bool {
        self.barred() > 0
    }

    pub fn prolong_bar(&self) {
        let mut state = self.state.lock();
        if state.coreless > 0 {
            state.bar.prolong(self.clock.now());
        }
    }

    /// Lets the workers wake again whose time to sleep is over.
    pub fn review_bar(&self) {
        let (mut state, now) = (self.state.lock(), self.clock.now());
        if state.bar.is_over(now) {
            state.coreless = 0;
        }
        if now >= state.alone_until && self.barred() > state.coreless {
            self.barred.store(state.coreless, Ordering::Relaxed);
            self.work.notify_one();
        }
    }

    /// For a sleeper.
    fn may_wake(&self, state: &State<J>) -> bool {
        !state.stopping && state.awake + self.barred() < self.workers
    }

    /// Says that there are threads to steal. Wakes one sleeper, unless somebody is searching already.
    pub fn offer(&self) {
        if self.searching.load(Ordering::Relaxed) == 0
            && !std::mem::replace(&mut self.state.lock().offered, true)
        {
            self.work.notify_one();
        }
    }

    /// Counts the worker as hungry, so that others share with it, while it runs `wait`.
    pub fn while_hungry<T>(&self, wait: impl FnOnce() -> T) -> T {
        counting(&self.hungry, wait)
    }

    /// Polls `found` for a few microseconds.
    pub fn search(&self, found: impl FnMut() -> bool) -> bool {
        counting(&self.searching, || sync::spin_until(found))
    }

    /// Sleeps until there is a reason not to. `worked` says whether the worker has run anything since
    /// its last call. When it is [summoned](Pool::summon) it runs `help`, and still counts as asleep.
    pub fn rest(&self, worked: bool, mut help: impl FnMut()) -> Call {
        let mut state = self.state.lock();
        state.unreported |= worked;
        if state.stopping && state.awake + self.barred() <= self.workers {
            return Call::Stop;
        }
        state.awake -= 1;
        if state.stopping {
            // One that is too many leaves those who wait for it, or it might be late for every collection.
            self.met.notify_all();
        }
        loop {
            if state.closed {
                return Call::Closed;
            }
            if self.may_wake(&state)
                && let Some(call) = self.reason_to_wake(&mut state)
            {
                state.awake += 1;
                return call;
            }
            if std::mem::take(&mut state.summoned) {
                drop(state);
                help();
                state = self.state.lock();
            } else {
                self.sleep(&mut state);
            }
        }
    }

    /// During a collection: has one sleeper help. None may come in time.
    pub fn summon(&self) {
        if !std::mem::replace(&mut self.state.lock().summoned, true) {
            self.work.notify_one();
        }
    }

    fn reason_to_wake(&self, state: &mut State<J>) -> Option<Call> {
        let deadline = state.next_deadline();
        let is_due = deadline.is_some_and(|deadline| deadline <= self.clock.now());
        if std::mem::take(&mut state.offered) || !state.jobs.is_empty() || is_due {
            return Some(Call::Work);
        }
        if state.awake == 0 && std::mem::take(&mut state.unreported) {
            return Some(Call::Idle);
        }
        deadline.filter(|deadline| self.clock.skip_to(*deadline)).map(|_| Call::Work)
    }

    /// Only one sleeper waits for each deadline. The others sleep until they are notified.
    fn sleep(&self, state: &mut MutexGuard<'_, State<J>>) {
        let uncovered =
            |deadline: &Duration| self.may_wake(state) && state.alarm.is_none_or(|alarm| *deadline < alarm);
        let Some(deadline) = state.next_deadline().filter(uncovered) else { return self.work.wait(state) };
        state.alarm = Some(deadline);
        self.work.wait_for(state, deadline.saturating_sub(self.clock.now()));
        if state.alarm == Some(deadline) {
            state.alarm = None;
        }
    }

    /// Waits until every worker that is awake has called this, and keeps the sleepers asleep. Then one
    /// runs `begin` with their number, all run `together`, and one runs `finish`.
    pub fn stop_the_world(&self, begin: impl FnOnce(usize), together: impl FnOnce(), finish: impl FnOnce()) {
        self.meet(|state| begin(state.awake));
        together();
        self.meet(|state| {
            finish();
            (state.stopping, state.summoned) = (false, false);
            // A sleeper that was notified meanwhile has gone back to sleep.
            if state.offered || !state.jobs.is_empty() {
                self.work.notify_one();
            }
        });
    }

    fn meet(&self, when_all_are_here: impl FnOnce(&mut State<J>)) {
        let mut state = self.state.lock();
        state.stopping = true;
        state.arrived += 1;
        let meeting = self.meetings.load(Ordering::Relaxed);
        let is_over = || self.meetings.load(Ordering::Acquire) != meeting;
        if state.arrived < state.awake {
            drop(state);
            if sync::spin_until(is_over) {
                return;
            }
            state = self.state.lock();
            while !is_over() && state.arrived < state.awake {
                self.met.wait(&mut state);
            }
        }
        if !is_over() {
            state.arrived = 0;
            when_all_are_here(&mut state);
            // Release pairs with the acquire above: those who spin see what this one did.
            self.meetings.store(meeting + 1, Ordering::Release);
            self.met.notify_all();
        }
    }

    /// Sends every worker home, and drops the jobs and timers that are left.
    pub fn close(&self) {
        let mut state = self.state.lock();
        state.closed = true;
        self.is_closed.store(true, Ordering::Relaxed);
        let left = (std::mem::take(&mut state.jobs), std::mem::take(&mut state.timers));
        self.work.notify_all();
        // A job may own a hold, whose release takes the mutex.
        drop(state);
        drop(left);
    }

    #[inline]
    pub fn is_closed(&self) -> bool {
        self.is_closed.load(Ordering::Relaxed)
    }
}

impl<J> State<J> {
    fn next_deadline(&self) -> Option<Duration> {
        self.timers.first_key_value().map(|((deadline, _), _)| *deadline)
    }
}

fn counting<T>(counter: &AtomicUsize, during: impl FnOnce() -> T) -> T {
    counter.fetch_add(1, Ordering::Relaxed);
    let result = during();
    counter.fetch_sub(1, Ordering::Relaxed);
    result
}
