//! One turn of one thread: running it, then parking, requeueing or ending it.

use super::Worker;
use crate::scheduler::handle::Request;
use crate::scheduler::{Engine, Failure, Handle, Identity, Outcome};
use crate::store::{Reason, Task, Ticket, Value};
use crate::sync;

impl Worker {
    #[inline(always)]
    pub(super) fn run(&mut self, engine: &mut dyn Engine, task: Task) {
        (self.current, self.has_worked, self.owes_pause) = (task.identity(), true, true);
        self.was_woken |= matches!(task.reason(), Reason::Value | Reason::Message);
        let steps = self.steps;
        let outcome = match Handle::of(self.current).map(|handle| handle.start_running(&mut self.heap)) {
            None | Some(Request::None) => engine.run(self, task, None),
            Some(Request::Raise(exception)) => engine.run(self, task, Some(exception)),
            Some(Request::Suspend(resumed)) => {
                Outcome::Stopped(task.with_reason(&mut self.heap, Reason::Quiet), resumed)
            }
        };
        let gate = self.heap.take_gate();
        match (outcome, gate) {
            (Outcome::Stopped(after, variable), _) if after.reason() != Reason::Ready => {
                // It may wait for one stream and be far behind on another. Turns with a tick are a sample.
                if self.steps != steps && after.reason() == Reason::Value {
                    self.brake_producers(task, after, None);
                }
                self.park(after, variable);
            }
            (Outcome::Stopped(after, _), gate) => {
                let (true, Some(gate)) = (self.brake_producers(task, after, gate), gate) else {
                    return self.requeue(after);
                };
                let after = after.with_reason(&mut self.heap, Reason::Outside);
                self.park(after, gate);
            }
            (Outcome::Ended, _) => self.end_thread(None),
            (Outcome::Failed(failure), _) => self.end_thread(Some(*failure)),
        }
        self.take_woken();
        (self.switches, self.was_woken) = (self.switches + 1, false);
        // A switch costs fuel too, so that threads that never call anything still reach a tick.
        self.fuel -= 1;
        if self.fuel == 0 {
            self.current = Identity::of(self.current).word();
            if !self.tick() && self.slice_left == 0 {
                self.end_slice(None);
            }
        }
    }

    fn requeue(&mut self, task: Task) {
        if let Some(handle) = Handle::of(self.current) {
            handle.stop_running(&mut self.heap, false);
        }
        self.take_woken();
        if self.slice_left == 0 && !self.scheduler.pool.is_closed() {
            self.end_slice(Some(task));
        } else {
            self.queue.push_next(task);
        }
    }

    #[inline(always)]
    pub(super) fn park(&mut self, task: Task, variable: Value) {
        self.counts.suspensions += 1;
        self.arrive(task, variable);
        let is_unit = Identity::of(task.identity()).is_unit();
        if task.reason() != Reason::Need || is_unit || self.scheduler.options.list_lazy_threads {
            self.heap.list_parked(task, is_unit);
        }
        if task.identity().is_small() && variable != Value::NONE {
            self.heap.park(task, variable);
            // Another core was quicker. A consumer at its producer's heels takes each cache line from it.
            if self.heap.woken.last() == Some(&task) && task.reason() != Reason::Need && self.queue.is_empty()
            {
                sync::stand_back();
            }
        } else {
            self.park_with_ticket(task, variable);
        }
    }

    #[cold]
    fn park_with_ticket(&mut self, task: Task, variable: Value) {
        let ticket = match Handle::of(task.identity()) {
            Some(handle) => handle.start_waiting(&mut self.heap, task),
            None => Some(Ticket::new(&mut self.heap, task)),
        };
        for index in (0..self.awaited.len()).filter(|_| variable == Value::NONE) {
            self.arrive(task, self.awaited[index]);
        }
        let variables = if variable == Value::NONE { &self.awaited[..] } else { &[variable] };
        match ticket {
            Some(ticket) => self.heap.park_on_any(ticket, task.reason(), variables),
            None => self.queue.push(task),
        }
    }

    #[inline(always)]
    fn end_thread(&mut self, failure: Option<Failure>) {
        if let Some(handle) = Handle::of(self.current) {
            handle.stop_running(&mut self.heap, true);
        }
        let identity = Identity::of(self.current);
        if identity.is_unit() || failure.is_some() {
            self.supervisor.clone().thread_ended(self, identity, failure);
        }
    }
}
