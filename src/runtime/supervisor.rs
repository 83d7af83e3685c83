//! What a program does when its workers call: a thread has ended, none can run, or all must stop.

use super::bulletin::Bulletin;
use super::culling::Culling;
use super::ending::Ending;
use super::inspector::Inspector;
use super::messages::Messages;
use super::stack_watch::StackWatch;
use super::units::{Owner, Running, Units};
use crate::library::{self, Services};
use crate::report;
use crate::scheduler::{self, Failure, Halt, Identity, Prospect, Worker};
use crate::store::{Mutator, Task, Value};
use crate::sync::plain::Arc;

/// Whoever drives a program. It is called on workers.
pub trait Observer: Send + Sync {
    /// No thread can run, and no unit can start.
    fn came_to_rest(&self, worker: &mut Worker, prospect: Prospect);

    /// This exception is about to stop the program.
    fn fatal_exception(&self, heap: &mut Mutator, exception: Value);

    /// The scheduler has halted. Each worker says so.
    fn halted(&self);
}

/// Only the workers hold it, so the observer lives as long as they do.
pub(super) struct Supervisor {
    pub services: Arc<Services>,
    pub units: Arc<Units>,
    pub inspector: Arc<Inspector>,
    pub culling: Arc<Culling>,
    pub ending: Arc<Ending>,
    pub messages: Messages,
    pub stack_watch: Option<StackWatch>,
    pub bulletin: Option<Arc<Bulletin>>,
    pub observer: Arc<dyn Observer>,
    pub survives_exceptions: bool,
    pub survives_full_heap: bool,
}

impl Supervisor {
    /// Deals with an exception that has ended a thread.
    fn fail(&self, worker: &mut Worker, identity: Identity, failure: Failure, owner: Option<Arc<dyn Owner>>) {
        let diagnostic =
            self.messages.in_style(self.inspector.uncaught(identity, &failure), failure.exception);
        if self.inspector.is_started_in(identity, library::widgets::ACTIONS_SOURCE) {
            // As in Mozart, an exception in a window's action ends only that action.
            return self.messages.report(&[diagnostic]);
        }
        let goes_on = self.survives_exceptions;
        if goes_on {
            self.ending.note_failure(&diagnostic);
        }
        match owner {
            Some(owner) => owner.thread_failed(&mut worker.heap, failure.exception, diagnostic, goes_on),
            None if goes_on => {}
            None => {
                if self.ending.note_fatal(diagnostic) {
                    self.observer.fatal_exception(&mut worker.heap, failure.exception);
                }
                worker.scheduler().halt(Halt::Uncaught);
            }
        }
    }
}

impl scheduler::Supervisor for Supervisor {
    fn thread_ended(&self, worker: &mut Worker, identity: Identity, failure: Option<Failure>) {
        let failure = failure.filter(|failure| !library::is_termination(failure.exception));
        if !identity.is_unit() {
            return failure.into_iter().for_each(|failure| self.fail(worker, identity, failure, None));
        }
        // The failure first, so that no other worker starts the next unit of a program that it stops.
        let (running, has_failed) = (self.units.running(identity), failure.is_some());
        if let Some(failure) = failure {
            self.fail(worker, identity, failure, running.as_ref().and_then(|running| running.owner.clone()));
        }
        self.units.end(identity);
        // The result of a call that failed stays unbound.
        if let Some(Running { owner: Some(owner), is_call, .. }) = running
            && !(is_call && has_failed)
        {
            owner.thread_ended(&mut worker.heap);
        }
        self.units.start(worker, false);
    }

    fn is_termination(&self, exception: Value) -> bool {
        library::is_termination(exception)
    }

    fn pause(&self, worker: &mut Worker) {
        self.services.pause(worker);
    }

    fn idle(&self, worker: &mut Worker, prospect: Prospect) {
        if self
            .services
            .sleepers
            .as_ref()
            .is_some_and(|sleepers| self.culling.cull_sleepers(worker, sleepers))
        {
            return;
        }
        self.culling.end();
        if !self.units.start(worker, true) {
            self.bulletin.iter().for_each(|bulletin| bulletin.publish(worker));
            self.observer.came_to_rest(worker, prospect);
        }
    }

    fn has_waiting_units(&self) -> bool {
        self.units.has_waiting()
    }

    fn would_start_unit(&self, heap: &Mutator) -> bool {
        self.units.waits_for_suspended(heap)
    }

    fn watched(&self, heap: &Mutator) -> Vec<Value> {
        self.services.browsed_variables(heap)
    }

    fn cull(&self, worker: &mut Worker) {
        self.culling.cull_running_thread(worker);
    }

    fn collected(&self, runnable: &mut dyn Iterator<Item = Task>) {
        if let Some(watch) = &self.stack_watch
            && let Some(task) = watch.find(&self.inspector.scheduler.heap, runnable)
        {
            let (sources, calls) = (self.messages.sources(), self.inspector.calls(task));
            self.messages.report(&[report::large_stack(sources, watch.threshold_bytes, &calls)]);
        }
    }

    fn survives_full_heap(&self) -> bool {
        let announce = |limit_bytes| self.ending.note_failure(&report::busy_threads_stopped(limit_bytes));
        self.survives_full_heap && self.culling.survive_full_heap(announce)
    }

    fn halted(&self, runnable: &[Task]) {
        self.ending.note_cut_short(runnable);
        self.observer.halted();
    }
}
