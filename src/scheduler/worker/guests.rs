//! Waiting without stopping: a thread first lets the one that it probably waits for run in its place.
//!
//! The waiting thread is the *host*, and keeps its frames. Its *guest* is the lazy thread that will bind the variable,
//! or else the thread that would run next because it has just been woken, such as a server that was sent a question.
//! If the guest's turn binds the variable, the host goes on, and has never become a task. If not, it parks as usual.
//! A guest may be a host in turn.
//!
//! No other thread can tell: a host has no handle, and might just as well have been slow to reach its instruction.
//! A collection needs every thread in a task. It stops the guest, and then the hosts park or reach a tick themselves.

use super::Worker;
use crate::scheduler::{Identity, Outcome};
use crate::store::{Reason, Task, Value, Variable};

/// How deep guests may nest.
const MOST_HOSTS: usize = 4096;
/// More hosts than this are not looked at in every tick.
const HOSTS_PER_TICK: usize = 64;
/// Hosts that run out of room must park after all, which costs twice as much as parking at once. So guests are then
/// refused for a while: a tick for this many hosts.
const HOSTS_PER_CLOSED_TICK: usize = 8;
/// The threads that lazy ones start mostly read ahead, as in a bounded buffer, and each waits for the one before. They
/// get their turn before there are enough to share: on another core they would fall behind, and keep the whole stream.
const MOST_STARTED: usize = 3 * super::CHATTY_GROUP / 4;
/// Beside a turn of more steps than this, stopping the host would have cost nothing.
const SHORT_VISIT: u64 = 64;
/// Each woken guest that was of no use doubles the number that are then passed over, up to this.
const MOST_PASSES: u32 = 256;

pub(super) struct Guests {
    /// What each host waits for, the outermost first.
    awaited: Vec<Value>,
    /// That of the first host that had something to do at the last look, and the ticks since.
    due: Option<Value>,
    unwatched_ticks: usize,
    /// Until there may be guests again.
    closed_ticks: u64,
    /// Threads that they have started in this time slice.
    started: usize,
    passes_left: u32,
    passes: u32,
}

impl Guests {
    /// A seeded run has none, since its schedule must stay as it is.
    pub fn new(is_seeded: bool) -> Self {
        let closed_ticks = if is_seeded { u64::MAX } else { 0 };
        Self {
            awaited: Vec::new(),
            due: None,
            unwatched_ticks: 0,
            closed_ticks,
            started: 0,
            passes_left: 0,
            passes: 0,
        }
    }

    /// Counts a tick, and says whether the running thread may go on. A guest may not if a host has had something to do
    /// since the last look: to go on, or to make its variable needed. A host cannot be woken or stolen.
    pub fn note_tick(&mut self) -> bool {
        self.closed_ticks = self.closed_ticks.saturating_sub(1);
        if self.unwatched_ticks < self.awaited.len() / HOSTS_PER_TICK {
            self.unwatched_ticks += 1;
            return true;
        }
        self.unwatched_ticks = 0;
        let only_waits = |awaited: Value| awaited.unchanged().is_some_and(Variable::is_needed);
        let due = self.awaited.iter().copied().find(|awaited| !only_waits(*awaited));
        std::mem::replace(&mut self.due, due) != due || due.is_none()
    }

    /// Counts a new thread, and says whether the time slice should end for the sake of those that guests have started.
    /// It should not if others are among the `waiting` threads, since the host would lose its share to them.
    #[inline(always)]
    pub fn note_spawn(&mut self, waiting: usize) -> bool {
        self.started += usize::from(!self.awaited.is_empty());
        self.started >= MOST_STARTED && waiting <= self.started
    }

    pub fn begin_slice(&mut self) {
        self.started = 0;
    }

    fn judge(&mut self, was_of_use: bool) {
        self.passes = if was_of_use { 0 } else { (2 * self.passes).clamp(1, MOST_PASSES) };
        self.passes_left = self.passes;
    }
}

/// A guest's turn, from its invitation to [`Worker::see_off`]. Meanwhile the guest is the running thread.
#[derive(Clone, Copy)]
pub struct Visit {
    pub guest: Task,
    host: Value,
    /// For a guest that is only a guess, the worker's steps when it came.
    guessed_at: Option<u64>,
}

/// Nobody holds a handle on it or hears of its end, and it is in no space.
#[inline(always)]
fn is_ordinary(task: Task) -> bool {
    let identity = task.identity();
    identity.is_small() && !Identity::of(identity).is_unit()
}

impl Worker {
    /// For a running thread that needs this variable's value.
    #[inline(always)]
    pub fn invite(&mut self, awaited: Value) -> Option<Visit> {
        // A visit costs fuel, so that guests that never call anything still lead to a tick.
        if self.fuel == 1 {
            return None;
        }
        let visit = match self.invite_lazy(awaited, Some) {
            Some((visit, _)) => visit,
            None => self.invite_woken(awaited)?,
        };
        self.fuel -= 1;
        Some(visit)
    }

    /// Invites only a lazy thread, and only if the engine finds a way to run that. It charges no fuel.
    ///
    /// The thread is the variable's own, or else one that has just been woken: a lazy function's result is often a lazy call.
    #[inline(always)]
    pub fn invite_lazy<T>(
        &mut self,
        awaited: Value,
        way: impl FnOnce(Task) -> Option<T>,
    ) -> Option<(Visit, T)> {
        let own = awaited.lazy_thread();
        let guest = match own {
            Some(own) => own.task,
            None => self.heap.woken.last().copied().filter(|woken| woken.reason() == Reason::Need)?,
        };
        if !is_ordinary(guest) || !self.may_host() {
            return None;
        }
        let way = way(guest)?;
        match own {
            Some(own) if !self.heap.claim(own) => return None,
            Some(_) => {}
            None => _ = self.heap.woken.pop(),
        }
        Some((self.receive(guest, awaited, None), way))
    }

    #[inline(always)]
    fn invite_woken(&mut self, awaited: Value) -> Option<Visit> {
        let guest = self.queue.next().or(self.heap.woken.first().copied())?;
        let is_guess = guest.reason() != Reason::Need;
        if is_guess && self.guests.passes_left > 0 {
            self.guests.passes_left -= 1;
            return None;
        }
        if guest.reason() == Reason::Ready || !is_ordinary(guest) || !self.may_host() {
            return None;
        }
        if self.queue.take_next().is_none() {
            self.heap.woken.remove(0);
        }
        Some(self.receive(guest, awaited, is_guess.then_some(self.exact_steps())))
    }

    #[inline(always)]
    fn may_host(&self) -> bool {
        self.current.is_small()
            && self.guests.closed_ticks == 0
            && !self.slices.is_over()
            && !self.is_uninterruptible
            && !self.heap.is_in_space()
    }

    #[inline(always)]
    fn receive(&mut self, guest: Task, awaited: Value, guessed_at: Option<u64>) -> Visit {
        self.guests.awaited.push(awaited);
        if self.guests.awaited.len() >= MOST_HOSTS {
            self.refuse_guests();
        }
        Visit { guest, host: std::mem::replace(&mut self.current, guest.identity()), guessed_at }
    }

    /// For some ticks, the more the more hosts there are.
    #[cold]
    pub fn refuse_guests(&mut self) {
        let Guests { awaited, closed_ticks, .. } = &mut self.guests;
        *closed_ticks = (*closed_ticks).max(1 + (awaited.len() / HOSTS_PER_CLOSED_TICK) as u64);
    }

    /// Makes the host the running thread again. Returns false if that must stop, since the program has.
    ///
    /// A brake that the guest has passed is left for the host's turn: it is the host that drives that stream.
    #[inline(always)]
    pub fn see_off(&mut self, visit: Visit, outcome: Outcome) -> bool {
        let has_ended = matches!(outcome, Outcome::Ended);
        match outcome {
            Outcome::Stopped(task, _) if task.reason() == Reason::Ready => self.requeue_guest(task),
            Outcome::Stopped(task, variable) => self.park(task, variable),
            Outcome::Ended => self.end_handle(),
            Outcome::Failed(failure) => self.end_thread(Some(*failure)),
        }
        (self.current, self.switches) = (visit.host, self.switches + 1);
        // It would have parked, and so is no longer a woken thread that has to catch up.
        self.slices.was_woken = false;
        if let (Some(awaited), Some(steps)) = (self.guests.awaited.pop(), visit.guessed_at) {
            let is_short = self.exact_steps().saturating_sub(steps) <= SHORT_VISIT;
            self.guests.judge(is_short && awaited.binding().is_some());
        }
        let must_stop = !has_ended && self.scheduler.pool.is_closed();
        if must_stop {
            self.refuse_guests();
        }
        !must_stop
    }

    /// A guest cannot end the time slice, or its host would get the next one too.
    #[inline(never)]
    fn requeue_guest(&mut self, task: Task) {
        self.stop_running();
        self.take_woken();
        if self.slices.is_over() {
            self.slices.end_with_turn();
            self.queue.push(task);
        } else {
            self.queue.push_next(task);
        }
    }
}
