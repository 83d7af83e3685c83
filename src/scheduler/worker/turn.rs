//! One turn of one thread: running it, then parking, requeueing or ending it.

use super::{TICK_FUEL, Worker};
use crate::scheduler::handle::Request;
use crate::scheduler::{Engine, Failure, Handle, Identity, Outcome, Queued};
use crate::store::{Reason, Task, Ticket, Value};
use crate::sync;

impl Worker {
    #[inline(always)]
    pub(super) fn run(&mut self, engine: &mut (impl Engine + ?Sized), task: Task) {
        if !task.identity().is_small() {
            return self.run_unusual(engine, task);
        }
        self.begin_turn(task.identity(), task);
        let (steps, outcome) = (self.steps, engine.run(self, task, None));
        self.deal_with(outcome, task, steps);
    }

    /// For a thread that has a handle, or is in a space.
    #[inline(never)]
    fn run_unusual(&mut self, engine: &mut (impl Engine + ?Sized), task: Task) {
        if task.identity().is_cons() {
            return self.run_situated(engine, task);
        }
        self.begin_turn(task.identity(), task);
        let (steps, outcome) = (self.steps, self.run_thread(engine, task));
        self.deal_with(outcome, task, steps);
    }

    /// The turn began with this task, when the worker had taken so many steps.
    #[inline(always)]
    fn deal_with(&mut self, outcome: Outcome, task: Task, steps: u64) {
        let passed = self.heap.take_passed_brake();
        match outcome {
            Outcome::Stopped(after, variable) => {
                // Turns with a tick are a sample of those in which it may have fallen behind.
                let is_examined = passed.is_some() || self.steps != steps;
                let unless_held = match is_examined {
                    true => self.apply_brakes((task, after), self.steps - steps, variable, passed),
                    false => Some(after),
                };
                match unless_held {
                    Some(after) if after.reason() == Reason::Ready => return self.requeue(after),
                    Some(after) => self.park(after, variable),
                    None => self.pass_on_slice(),
                }
            }
            Outcome::Ended => self.end_thread(None),
            Outcome::Failed(failure) => self.end_thread(Some(*failure)),
        }
        self.finish_turn();
    }

    #[inline(always)]
    pub(super) fn begin_turn(&mut self, thread: Value, task: Task) {
        (self.current, self.has_worked, self.owes_pause) = (thread, true, true);
        self.slices.was_woken |= matches!(task.reason(), Reason::Value | Reason::Message);
    }

    #[inline(always)]
    pub(super) fn run_thread(&mut self, engine: &mut (impl Engine + ?Sized), task: Task) -> Outcome {
        match Handle::of(self.current) {
            None => engine.run(self, task, None),
            Some(handle) => self.run_with_handle(engine, task, handle),
        }
    }

    /// For a thread that has parked or ended.
    #[inline(always)]
    pub(super) fn finish_turn(&mut self) {
        self.take_woken();
        (self.switches, self.slices.was_woken) = (self.switches + 1, false);
        // A switch costs fuel too, so that threads that never call anything still reach a tick.
        self.fuel -= 1;
        if self.fuel == 0 || self.slices.is_in_overtime() {
            self.pause_between_turns();
        }
    }

    #[inline(never)]
    fn pause_between_turns(&mut self) {
        self.current = Identity::of(self.current).word();
        if self.fuel == 0 {
            self.tick();
        }
        if self.slices.is_over() || self.slices.is_in_overtime() {
            self.end_slice(None);
        }
    }

    #[inline(never)]
    fn run_with_handle(
        &mut self,
        engine: &mut (impl Engine + ?Sized),
        task: Task,
        handle: Handle,
    ) -> Outcome {
        match handle.start_running(&mut self.heap) {
            Request::None => engine.run(self, task, None),
            Request::Raise(exception, queued) => {
                // Filling up must not put the tick off for ever.
                if queued != Queued::Nothing && self.tick_fuel - self.fuel.min(self.tick_fuel) >= TICK_FUEL {
                    self.tick();
                }
                self.queued = queued;
                match queued {
                    Queued::Nothing => {}
                    Queued::Exceptions => self.fill_up(TICK_FUEL),
                    Queued::Termination => self.fill_up(1),
                }
                let outcome = engine.run(self, task, Some(exception));
                self.queued = Queued::Nothing;
                // What is still queued at the thread's end is raised where no handler can take it.
                if queued != Queued::Nothing
                    && matches!(outcome, Outcome::Ended)
                    && let Some(exception) = handle.take_due_injection(&mut self.heap)
                {
                    return Outcome::Failed(Box::new(Failure { exception, trace: Vec::new() }));
                }
                outcome
            }
            Request::Suspend(resumed) => {
                Outcome::Stopped(task.restopped(&mut self.heap, Reason::Quiet, handle.value()), resumed)
            }
        }
    }

    /// The thread is runnable, and not on a core.
    pub(in crate::scheduler) fn stop_running(&mut self) {
        if let Some(handle) = Handle::of(self.current) {
            handle.stop_running(&mut self.heap, false);
        }
    }

    pub(super) fn requeue(&mut self, task: Task) {
        self.stop_running();
        self.take_woken();
        if self.slices.is_over() && !self.scheduler.pool.is_closed() {
            let favoured = self.slices.favours_woken.then(|| self.queue.take_next()).flatten();
            self.end_slice(Some(task));
            favoured.into_iter().for_each(|woken| self.queue.push_next(woken));
        } else {
            self.queue.push_next(task);
        }
    }

    fn pass_on_slice(&mut self) {
        if self.slices.is_over() {
            self.end_slice(None);
        }
    }

    #[inline(always)]
    pub(super) fn park(&mut self, task: Task, variable: Value) {
        let (reason, identity) = (task.reason(), task.identity());
        let is_parked = match identity.is_small() && variable != Value::NONE {
            // The usual reason gets a copy of its own, which has nothing left to ask.
            true if reason == Reason::Value => self.heap.park(task, variable),
            true => self.heap.park(task, variable),
            false => self.park_with_ticket(task, variable),
        };
        self.counts.suspensions += 1;
        let is_unit = Identity::of(identity).is_unit();
        if reason != Reason::Need || is_unit || self.scheduler.options.list_lazy_threads {
            self.heap.list_parked(task, is_unit);
        }
        // Another core was quicker. A consumer at its producer's heels takes each cache line from it.
        if !is_parked && reason != Reason::Need && self.queue.is_empty() && self.heap.woken.len() == 1 {
            sync::stand_back();
        }
    }

    /// Returns false if the thread is runnable again already.
    #[cold]
    pub(super) fn park_with_ticket(&mut self, task: Task, variable: Value) -> bool {
        let awaited = std::mem::take(&mut self.awaited);
        let variables = if variable == Value::NONE { &awaited[..] } else { &[variable] };
        let ticket = match Handle::of(task.thread()) {
            Some(handle) => {
                self.arrive(handle, task);
                handle.start_waiting(&mut self.heap, task, variables)
            }
            None => Some(Ticket::new(&mut self.heap, task)),
        };
        if ticket.is_none() {
            task.activate_space(&mut self.heap);
            self.queue.push(task);
        }
        let is_parked = ticket.is_some_and(|ticket| self.heap.park_on_any(ticket, task.reason(), variables));
        self.awaited = awaited;
        is_parked
    }

    #[inline(always)]
    pub(super) fn end_handle(&mut self) {
        if let Some(handle) = Handle::of(self.current) {
            handle.stop_running(&mut self.heap, true);
        }
    }

    #[inline(always)]
    pub(super) fn end_thread(&mut self, failure: Option<Failure>) {
        self.end_handle();
        let identity = Identity::of(self.current);
        if identity.is_unit() || failure.is_some() {
            self.supervisor.clone().thread_ended(self, identity, failure);
        }
    }
}
