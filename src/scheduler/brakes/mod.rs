//! Keeps an eager producer from running away from its consumer, by making their stream a bounded buffer.
//!
//! A thread that is found far behind on an open stream gets a *brake* on that stream's end. The brake moves
//! with the end and counts the elements since its consumer last waited there. When they are too many, whoever
//! extends the stream is *held* after its turn, until the consumer has caught up. A held thread is runnable as
//! far as any program or report can tell: it only has to wait for its next turn.
//!
//! The consumer may be one that nobody cares about, so every hold is a guess. The [`budget`] bounds what all
//! guesses together can cost, and holds also end when nothing else can run.

mod backlog;
mod budget;
mod held;

use smallvec::SmallVec;

pub(super) use backlog::{Lookout, Patrol};
pub(super) use held::HeldThreads;

use super::{Handle, ThreadState, Worker};
use crate::store::{Brake, Reason, Spine, Task, Value, Variable};

/// What a stream may hold when few threads run. That fits the cache, and a collection copies it quickly.
/// Among many it is less, so that their streams together hold about as much.
const CAPACITY: usize = 12 << 10;
/// From this crowding of the time slices on, the threads count as a network.
const NETWORK: usize = 3;
/// A thread takes this many steps for each cell that was walked in vain, before it is looked at again.
const STEPS_PER_IDLE_CELL: u64 = 8;
/// A brake is dropped when its consumer has not caught up for this many elements, or for as many again as it
/// was behind. One that is still reading gets a new brake.
const MIN_LIFETIME: usize = 256 << 10;

impl Worker {
    /// After a turn of so many steps that took a thread from `before` to `after`, where it may wait for a
    /// variable. `passed` is a brake on a stream that it has extended.
    /// Returns the thread, unless it is held.
    #[inline(never)]
    pub(super) fn apply_brakes(
        &mut self,
        (before, after): (Task, Task),
        steps: u64,
        awaited: Value,
        passed: Option<Brake>,
    ) -> Option<Task> {
        let scheduler = self.scheduler().clone();
        // A thread that reads its own stream cannot catch up while it is held.
        if let Some(own) = passed.filter(|brake| brake.consumer() == self.current()) {
            self.drop_brake(own);
        }
        let may_be_held = matches!(after.reason(), Reason::Ready | Reason::Value | Reason::Message);
        let full = passed.filter(|brake| may_be_held && brake.backlog() >= self.capacity());
        if full.is_some() {
            scheduler.heap.note_backlog();
        }
        let is_held =
            full.is_some_and(|brake| scheduler.held.are_allowed(&self.heap, scheduler.now(), brake));
        self.brake_inputs((before, after), steps, is_held.then_some(awaited));
        let identity = self.current();
        if let Some(brake) = full.filter(|_| is_held) {
            self.move_brakes();
            // An instruction that would have waited has had no effect, so the thread may as well be before it.
            let ready = after.restopped(&mut self.heap, Reason::Ready, identity);
            self.stop_running();
            if scheduler.held.hold(&mut self.heap, scheduler.now(), ready, brake) {
                return None;
            }
        }
        let has_new_handle = after.identity() != identity;
        Some(if has_new_handle { after.restopped(&mut self.heap, after.reason(), identity) } else { after })
    }

    /// Brakes the streams on which the running thread is far behind. If it is about to be held, with what it
    /// would have waited for, then all that it reads: they grow while it stands still.
    fn brake_inputs(&mut self, (before, after): (Task, Task), steps: u64, held_at: Option<Value>) {
        let mut respite =
            Handle::of(self.current()).and_then(Handle::respite).map(|left| left.saturating_sub(steps));
        let mut inputs = Vec::new();
        if respite.unwrap_or(0) == 0 && (held_at.is_some() || self.has_company()) {
            inputs = self.lookout.inputs(self.steps(), held_at.is_none().then_some(before), after);
        }
        inputs.extend(held_at.and_then(|awaited| awaited.unbound().ok()).map(|end| (0, Some(end))));
        for (backlog, end) in inputs {
            let is_long = backlog >= self.capacity();
            match end.filter(|end| end.brakes_of(self.current()).next().is_none()) {
                Some(end) if is_long || held_at.is_some() => {
                    let thread = self.this_thread().value();
                    self.set_brake(thread, backlog, end);
                    respite.get_or_insert(0);
                }
                None if is_long || respite.is_some() => {
                    *respite.get_or_insert(0) += backlog as u64 * STEPS_PER_IDLE_CELL;
                }
                _ => {}
            }
        }
        if let Some(respite) = respite {
            self.this_thread().set_respite(&mut self.heap, respite);
        }
    }

    /// After a collection, with what its [`Patrol`] has found. A thread that has no handle cannot be given one
    /// while it is parked, so its task stands in, and that brake lasts until it wakes.
    pub(super) fn brake_for_parked(&mut self, found: Vec<(Task, usize, Variable)>) {
        for (task, backlog, end) in found {
            let thread = Handle::of(task.identity());
            let consumer = thread.map_or(task.value(), Handle::value);
            if end.brakes_of(consumer).next().is_none() {
                thread.into_iter().for_each(|thread| thread.set_respite(&mut self.heap, 0));
                self.set_brake(consumer, backlog, end);
            }
        }
    }

    fn set_brake(&mut self, consumer: Value, backlog: usize, end: Variable) {
        // A lazy producer cannot run away.
        if !end.parked_tasks().next().is_some_and(|task| task.reason() == Reason::Need) {
            let brake = Brake::new(&mut self.heap, consumer);
            self.renew(brake, backlog);
            self.move_brake(brake, end.value());
        }
    }

    fn renew(&mut self, brake: Brake, backlog: usize) {
        brake.set_backlog(&mut self.heap, backlog);
        brake.set_expiry(&mut self.heap, backlog + backlog.max(MIN_LIFETIME));
    }

    /// For a thread that is about to wait. It has caught up on each stream whose end it has reached, though it
    /// may wait for something else, such as the last element.
    pub(super) fn arrive(&mut self, thread: Handle, task: Task) {
        if thread.respite().is_none() {
            return;
        }
        for end in backlog::ends_reached(task) {
            let brakes: SmallVec<[Brake; 2]> = end.brakes_of(thread.value()).collect();
            // A second one was set while the first was on no variable.
            brakes.iter().skip(1).for_each(|spare| self.drop_brake(*spare));
            brakes.first().into_iter().for_each(|brake| self.catch_up(*brake));
        }
    }

    /// Among a few threads a backlog is soon found again, and a consumer that keeps up is better off without
    /// a brake. In a network the brake stays.
    fn catch_up(&mut self, brake: Brake) {
        let read = brake.backlog();
        if self.slices.crowding() < NETWORK {
            self.expire(brake);
        } else {
            self.renew(brake, 0);
        }
        self.release_from(brake, read);
    }

    fn drop_brake(&mut self, brake: Brake) {
        self.expire(brake);
        self.release_from(brake, 0);
    }

    /// Looking at the consumer is of use again from now on.
    fn expire(&mut self, brake: Brake) {
        Handle::of(brake.consumer()).into_iter().for_each(|thread| thread.set_respite(&mut self.heap, 0));
        brake.set_backlog(&mut self.heap, 0);
        brake.set_expiry(&mut self.heap, 0);
    }

    fn release_from(&mut self, brake: Brake, read: usize) {
        let scheduler = self.scheduler().clone();
        scheduler.held.release_from(&mut self.heap, scheduler.now(), brake, read);
    }

    /// Releases every held thread.
    pub(super) fn release_all(&mut self) {
        let scheduler = self.scheduler().clone();
        scheduler.held.release_all(&mut self.heap, scheduler.now());
    }

    /// At the end of a time slice.
    pub(super) fn tend_brakes(&mut self) {
        if self.heap.has_loose_brakes() {
            self.move_brakes();
            // Whenever all are released, a producer in a short queue would outrun consumers in a long one.
            self.even_out_queues();
        }
        let scheduler = self.scheduler();
        if scheduler.held.count() > 0 && scheduler.held.are_overdue(scheduler.now()) {
            self.release_all();
        }
    }

    /// Puts the brakes that this worker has passed on the new ends of their streams. That is left until a
    /// time slice is over, so that a brake costs little for each element.
    pub(super) fn move_brakes(&mut self) {
        while let Some((brake, rest)) = self.heap.take_loose_brake() {
            self.move_brake(brake, rest);
        }
    }

    fn move_brake(&mut self, brake: Brake, mut stream: Value) {
        let consumer = brake.consumer();
        let has_consumer = match Handle::of(consumer) {
            Some(thread) => thread.state() != ThreadState::Terminated,
            None => Task::of(consumer).is_some_and(Task::is_parked),
        };
        // A core that is extending the stream stops at the next collection, if not before.
        while has_consumer
            && brake.backlog() < brake.expiry()
            && let (length, Some(end)) = Spine::new(stream).open_end()
        {
            brake.set_backlog(&mut self.heap, brake.backlog() + length);
            if self.heap.put_brake(brake, end) {
                // It may have arrived while the brake was on no variable.
                let parked = Handle::of(consumer).and_then(Handle::parked_task);
                if parked.is_some_and(|task| backlog::holds_end(task, end)) {
                    self.catch_up(brake);
                }
                return;
            }
            stream = end.value();
        }
        self.drop_brake(brake);
    }

    pub(super) fn capacity(&self) -> usize {
        CAPACITY / self.slices.crowding()
    }

    /// Whether the running thread should stop after its slice although no other is waiting here: it may have to
    /// be held, or has been behind before.
    pub(super) fn is_of_interest_to_brakes(&self) -> bool {
        self.heap.has_passed_brake()
            || (Handle::of(self.current()).and_then(Handle::respite) == Some(0) && self.has_company())
    }

    /// A lone thread has no producer to wait for.
    fn has_company(&self) -> bool {
        let scheduler = self.scheduler();
        !self.queue.is_empty()
            || scheduler.pool.hungry_workers() + 1 < scheduler.options.workers
            || scheduler.held.count() > 0
    }
}
