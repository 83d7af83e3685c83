//! A thread as an Oz value, through which other threads can watch, suspend or interrupt it.
//!
//! A request is left in the handle, and the thread's worker honours it when the thread next starts to
//! run, or at its next tick. A parked thread is woken for it through its ticket. The handle's lock makes
//! "no request, so park" and "leave a request, then claim the ticket" exclude each other.
//!
//! Injected exceptions queue, and each turn raises one. [`Queued`] says how soon the next must follow.

use super::{Identity, Priority};
use crate::store::{Kind, Mutator, Object, Reason, Spine, Task, Ticket, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Handle(Object);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ThreadState {
    Runnable,
    Blocked,
    Terminated,
}

/// What a thread that is about to run must do instead, or first.
pub(super) enum Request {
    None,
    Raise(Value, Queued),
    /// Wait until this variable is bound.
    Suspend(Value),
}

/// What waits behind the injected exception that the running thread has raised.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Queued {
    Nothing,
    /// The handler of the first gets to run. The next is raised when the thread would wait, leave the body
    /// of one of the program's `try`s, or end, and after a tick at the latest.
    Exceptions,
    /// No handler of the program gets to run before the termination has been raised.
    Termination,
}

const LOCK: usize = 0;
const IDENTITY: usize = 1;
/// The ticket of the latest park, or one of the three constants below.
const STATUS: usize = 2;
/// The list of the variables that the ticket waits for.
const AWAITED: usize = 3;
/// The variable that resuming binds, or `NONE`.
const SUSPENSION: usize = 4;
/// A stream of cells `Exception|Receipt`, and its end. The receipt is bound when the exception is raised.
const INJECTIONS: usize = 5;
const INJECTIONS_END: usize = 6;
/// The receipt of the latest termination.
const TERMINATION: usize = 7;
/// For the brakes: how many steps it takes before it is looked at again, or `NONE` if it was never behind.
const RESPITE: usize = 8;

const RUNNING: Value = Value::small(0);
const QUEUED: Value = Value::small(1);
const ENDED: Value = Value::small(2);

impl Handle {
    /// For a thread that is running, or has not been queued yet.
    pub fn new(heap: &mut Mutator, identity: Identity) -> Self {
        let (none, stream) = (Value::NONE, heap.variable());
        let slots = [none, identity.word(), RUNNING, Value::NIL, none, stream, stream, Value::UNIT, none];
        Self(heap.situated(Kind::Thread, &slots))
    }

    #[inline(always)]
    pub fn of(value: Value) -> Option<Self> {
        value.as_object(Kind::Thread).map(Self)
    }

    pub fn value(self) -> Value {
        self.0.value()
    }

    pub fn object(self) -> Object {
        self.0
    }

    pub fn identity(self) -> Identity {
        Identity::of(self.0.get(IDENTITY))
    }

    pub fn set_priority(self, heap: &mut Mutator, priority: Priority) {
        self.0.assign(heap, IDENTITY, self.identity().with_priority(priority).word());
    }

    pub(super) fn respite(self) -> Option<u64> {
        self.0.get(RESPITE).as_small().map(|steps| steps as u64)
    }

    pub(super) fn set_respite(self, heap: &mut Mutator, steps: u64) {
        self.0.set(heap, RESPITE, Value::small(steps as i64));
    }

    pub fn state(self) -> ThreadState {
        let _guard = self.0.lock(LOCK);
        // The ticket is out before its variables are needed, and a binding shows before the ticket is claimed.
        let is_blocked = |task: Task| {
            let is_awaited = |variable: Value| {
                variable.unbound().is_ok_and(|variable| match task.reason() {
                    Reason::Value | Reason::Message => variable.is_needed(),
                    Reason::Need => !variable.is_needed(),
                    _ => true,
                })
            };
            Spine::new(self.0.get(AWAITED)).all(is_awaited)
        };
        match self.parked_task() {
            Some(task) if is_blocked(task) => ThreadState::Blocked,
            _ if self.0.get(STATUS) == ENDED => ThreadState::Terminated,
            _ => ThreadState::Runnable,
        }
    }

    /// The thread, while it is parked.
    pub fn parked_task(self) -> Option<Task> {
        Ticket::of(self.0.get(STATUS))?.task()
    }

    pub fn is_suspended(self) -> bool {
        self.0.get(SUSPENSION) != Value::NONE
    }

    /// Whether the thread is on a core. Whoever has left a request should yield until it is not or has
    /// heeded that, so that the thread takes no step after the request has returned.
    pub fn is_running(self) -> bool {
        self.0.get(STATUS) == RUNNING
    }

    pub(super) fn has_request(self) -> bool {
        self.is_suspended() || self.has_injection()
    }

    fn has_injection(self) -> bool {
        self.0.get(INJECTIONS).resolve().is_cons()
    }

    /// Makes the thread raise the exception, unless it has ended. Returns a variable that is bound when it does.
    pub fn inject(self, heap: &mut Mutator, exception: Value) -> Option<Value> {
        self.queue_injection(heap, exception, false)
    }

    /// The same for an exception that should end the thread.
    pub fn terminate(self, heap: &mut Mutator, exception: Value) -> Option<Value> {
        self.queue_injection(heap, exception, true)
    }

    fn queue_injection(self, heap: &mut Mutator, exception: Value, is_termination: bool) -> Option<Value> {
        let _guard = self.0.lock(LOCK);
        let status = Some(self.0.get(STATUS)).filter(|status| *status != ENDED)?;
        let receipt = heap.variable();
        let injection = heap.cons(exception, receipt);
        let (cell, end) = heap.open_cons(injection);
        let place = self.0.swap(heap, INJECTIONS_END, end);
        heap.fulfil(place, cell);
        if is_termination {
            self.0.set(heap, TERMINATION, receipt);
        }
        if let Some(ticket) = Ticket::of(status) {
            ticket.claim(heap);
        }
        Some(receipt)
    }

    /// Under the lock.
    fn take_injection(self, heap: &mut Mutator) -> Option<Value> {
        let (injection, rest) = self.0.get(INJECTIONS).resolve().as_cons()?;
        let (exception, receipt) = injection.as_cons()?;
        self.0.set(heap, INJECTIONS, rest);
        heap.fulfil(receipt, Value::UNIT);
        Some(exception)
    }

    pub fn suspend(self, heap: &mut Mutator) {
        let _guard = self.0.lock(LOCK);
        if !self.is_suspended() {
            let resumed = heap.variable();
            self.0.assign(heap, SUSPENSION, resumed);
        }
    }

    pub fn resume(self, heap: &mut Mutator) {
        let _guard = self.0.lock(LOCK);
        let resumed = self.0.swap(heap, SUSPENSION, Value::NONE);
        heap.fulfil(resumed, Value::UNIT);
    }

    pub(super) fn start_running(self, heap: &mut Mutator) -> Request {
        let _guard = self.0.lock(LOCK);
        self.0.set(heap, AWAITED, Value::NIL);
        if self.is_suspended() {
            return Request::Suspend(self.0.get(SUSPENSION));
        }
        self.0.set(heap, STATUS, RUNNING);
        let Some(exception) = self.take_injection(heap) else { return Request::None };
        let queued = match self.has_injection() {
            true if self.0.get(TERMINATION).resolve().is_variable() => Queued::Termination,
            true => Queued::Exceptions,
            false => Queued::Nothing,
        };
        Request::Raise(exception, queued)
    }

    /// The ticket to park with, or nothing if an exception is waiting and the thread must run again.
    pub(super) fn start_waiting(self, heap: &mut Mutator, task: Task, variables: &[Value]) -> Option<Ticket> {
        let _guard = self.0.lock(LOCK);
        let must_raise = self.has_injection() && !self.is_suspended();
        let ticket = (!must_raise).then(|| Ticket::new(heap, task));
        let awaited = heap.list(variables.iter().copied());
        self.0.set(heap, AWAITED, awaited);
        self.0.set(heap, STATUS, ticket.map_or(QUEUED, Ticket::value));
        ticket
    }

    /// Whoever has injected an exception since the thread started running is still waiting, and learns of its end.
    pub(super) fn stop_running(self, heap: &mut Mutator, has_ended: bool) {
        let _guard = self.0.lock(LOCK);
        self.0.set(heap, STATUS, if has_ended { ENDED } else { QUEUED });
    }

    /// The next injected exception, for a thread that has nothing left to run.
    pub(super) fn take_due_injection(self, heap: &mut Mutator) -> Option<Value> {
        let _guard = self.0.lock(LOCK);
        self.take_injection(heap)
    }
}
