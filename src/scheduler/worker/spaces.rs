//! The turns of threads that are in a computation space, and sharing out a search.
//!
//! Such a thread is queued like any other. Its worker takes the space's family for the turn, and afterwards tells
//! the space if it has one runnable thread fewer. It gets no brakes, and is not listed among the parked threads.

use super::{TICK_FUEL, Worker};
use crate::diagnostic::{FileId, Span};
use crate::scheduler::{Engine, Failure, Identity, Outcome, Place};
use crate::store::{
    Atom, Chore, Hold, Mutator, Permit, Reason, Space, Spine, TOP_LEVEL, Task, Ticket, Value,
};

/// Between two splits of a search a worker takes this many steps, which is about as long as waking another takes.
const STEPS_PER_SPLIT: u64 = 16 * TICK_FUEL as u64;

impl Worker {
    /// For a task whose identity names a home.
    #[inline(never)]
    pub(super) fn run_situated(&mut self, engine: &mut (impl Engine + ?Sized), task: Task) {
        let (space, outermost) = match Space::take_for(&mut self.heap, task) {
            Ok(Some(family)) => family,
            Ok(None) => {
                task.set_identity(&mut self.heap, task.thread());
                return self.queue.push_next(task);
            }
            Err(_) => return,
        };
        let permit = outermost.permit();
        if permit == Permit::Refused {
            outermost.fail(&mut self.heap);
        }
        space.catch_up(&mut self.heap);
        let mut preempted = None;
        if !space.outwards().any(Space::has_failed) {
            self.heap.move_to(space.value());
            let hold = outermost.hold_on(&mut self.heap, task);
            let obstacle = match (hold, permit) {
                (Hold::KeptBack(release), _) => Some(release),
                // A branch that may never be wanted must not be what fills the memory.
                (_, Permit::Pending(variable)) if self.heap.shared().is_crowded() => Some(variable),
                _ => None,
            };
            match obstacle {
                Some(variable) => {
                    self.park_unchanged(task, variable);
                    space.deactivate(&mut self.heap);
                }
                None => preempted = self.take_turn_in(space, engine, task),
            }
            hold.end(&mut self.heap);
            self.heap.move_to(TOP_LEVEL);
        }
        outermost.let_go(&mut self.heap);
        match preempted {
            Some(task) => self.requeue(task),
            None => self.finish_turn(),
        }
    }

    /// Returns the thread if it can run on.
    fn take_turn_in(
        &mut self,
        space: Space,
        engine: &mut (impl Engine + ?Sized),
        task: Task,
    ) -> Option<Task> {
        self.begin_turn(task.thread(), task);
        self.heap.allow_stop_for_witness(true);
        let outcome = self.run_thread(engine, task);
        self.heap.allow_stop_for_witness(false);
        self.heap.take_passed_brake();
        let mut preempted = None;
        match outcome {
            Outcome::Stopped(after, variable) => {
                self.heap.situate(after);
                match after.reason() {
                    Reason::Ready => preempted = Some(after),
                    Reason::Quiet if space.outermost().is_permit(variable) => {
                        space.outermost().hold_for(&mut self.heap, after);
                        self.park_in_space(after, variable);
                    }
                    _ => self.park_in_space(after, variable),
                }
            }
            Outcome::Ended => self.end_in_space(task),
            Outcome::Failed(failure) if failure.exception.is_failure() => space.fail(&mut self.heap),
            Outcome::Failed(failure) if !self.supervisor.is_termination(failure.exception) => {
                self.end_in_space(task);
                self.fail_in_order(space, Identity::of(self.current), *failure);
            }
            // The search was interrupted. The space stays running for good, so that nobody takes it for solved.
            Outcome::Failed(_) if self.scheduler.is_culling() => return None,
            Outcome::Failed(_) => self.end_in_space(task),
        }
        if preempted.is_none() {
            space.deactivate(&mut self.heap);
        }
        if space.is_active() {
            space.pass_on_needs(&mut self.heap);
        }
        preempted
    }

    fn park_in_space(&mut self, task: Task, variable: Value) {
        self.counts.suspensions += 1;
        let variable = self.heap.localise(variable);
        if variable == Value::NONE {
            self.awaited.iter_mut().for_each(|awaited| *awaited = self.heap.localise(*awaited));
        }
        self.heap.note_witness(task);
        match task.thread().is_small() && variable != Value::NONE {
            true => self.heap.park(task, variable),
            false => self.park_with_ticket(task, variable),
        };
    }

    /// For a task that has not had its turn.
    fn park_unchanged(&mut self, task: Task, variable: Value) {
        let (ticket, variable) = (Ticket::new(&mut self.heap, task), self.heap.localise(variable));
        self.heap.park_on_any(ticket, Reason::Quiet, &[variable]);
    }

    fn end_in_space(&mut self, task: Task) {
        self.end_handle();
        if task.thread() != Task::CHORE {
            self.heap.count_residents(-1);
        }
    }

    /// Makes a new thread one of the current space's, which is runnable unless it waits for a `trigger`.
    #[cold]
    pub(super) fn spawn_in_space(&mut self, task: Task, trigger: Option<Value>) {
        self.heap.settle_thread(task);
        match trigger {
            Some(trigger) => self.park_in_space(task, trigger),
            None => self.heap.wake(task),
        }
    }

    /// Reports an uncaught exception and fails the space, once that is in order.
    fn fail_in_order(&mut self, space: Space, identity: Identity, failure: Failure) {
        let Err(permit) = space.may_act() else { return self.fail_now(identity, failure) };
        let places: Vec<Value> = failure.trace.iter().map(|place| stored(&mut self.heap, place)).collect();
        let trace = self.heap.list(places);
        let task = self.heap.chore(Chore::Fail, &[identity.word(), failure.exception, trace]);
        let Some(permit) = permit else { return self.heap.wake(task) };
        space.outermost().hold_for(&mut self.heap, task);
        self.park_unchanged(task, permit);
    }

    /// What a [`Chore::Fail`] does with its arguments when its time has come.
    pub fn fail_late(&mut self, identity: Value, exception: Value, trace: Value) {
        let trace = Spine::new(trace).filter_map(restored).collect();
        self.fail_now(Identity::of(identity), Failure { exception, trace });
    }

    fn fail_now(&mut self, identity: Identity, failure: Failure) {
        let space = self.heap.space();
        self.supervisor.clone().thread_ended(self, identity, Some(failure));
        // If that has stopped the program, no search should go on to its next branch first.
        if !self.scheduler.pool.is_closed() {
            space.into_iter().for_each(|space| space.fail(&mut self.heap));
        }
    }

    /// At a tick: whether the running thread is in a space that another worker wants, or that nobody wants. One that
    /// may never be wanted stops after each slice, so that its stack counts towards a crowded heap.
    pub(super) fn should_leave_space(&self) -> bool {
        self.heap.space().map(Space::outermost).is_some_and(|space| match space.permit() {
            Permit::Refused => true,
            Permit::Pending(_) if self.slices.is_over() => true,
            _ => space.is_wanted(),
        })
    }

    /// Does the work as the top level, which sees nothing that a space has assumed.
    #[inline]
    pub fn at_top_level<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        if !self.heap.is_in_space() {
            return work(self);
        }
        let home = self.heap.move_to(TOP_LEVEL);
        let result = work(self);
        self.heap.move_to(home);
        result
    }

    /// Whether a search should now give some of its branches to a new thread, which then goes to another worker.
    pub fn should_split_search(&mut self) -> bool {
        let should = self.steps >= self.next_split
            && !self.heap.is_in_space()
            && self.scheduler.options.workers > 1
            && self.scheduler.pool.wants_threads();
        if should {
            (self.next_split, self.has_split) = (self.steps + STEPS_PER_SPLIT, true);
        }
        should
    }
}

fn stored(heap: &mut Mutator, Place { span, procedure }: &Place) -> Value {
    let [file, start, end] = [span.file.0, span.start, span.end].map(|number| Value::small(number.into()));
    let name = procedure.as_ref().map_or(Value::UNIT, |name| Value::atom(Atom::new(name)));
    heap.tuple(Value::UNIT, &[file, start, end, name])
}

fn restored(place: Value) -> Option<Place> {
    let &[file, start, end, name] = place.as_record()?.fields() else { return None };
    let number = |value: Value| u32::try_from(value.as_small()?).ok();
    let span = Span { file: FileId(number(file)?), start: number(start)?, end: number(end)? };
    Some(Place { span, procedure: name.as_atom().map(|name| name.text().into()) })
}
