//! A thread as an Oz value, through which other threads can watch, suspend or interrupt it.
//!
//! A request is left in the handle, and the thread's worker honours it when the thread next starts to
//! run, or at its next tick. A parked thread is woken for it through its ticket. The handle's lock makes
//! "no request, so park" and "leave a request, then claim the ticket" exclude each other.

use super::{Identity, Priority};
use crate::store::{Kind, Mutator, Object, Task, Ticket, Value};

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
    Raise(Value),
    /// Wait until this variable is bound.
    Suspend(Value),
}

const LOCK: usize = 0;
const IDENTITY: usize = 1;
/// The ticket of the latest park, or one of the three constants below.
const STATUS: usize = 2;
/// The variable that resuming binds, or `NONE`.
const SUSPENSION: usize = 3;
/// The list of injected exceptions, oldest first.
const EXCEPTIONS: usize = 4;

const RUNNING: Value = Value::small(0);
const QUEUED: Value = Value::small(1);
const ENDED: Value = Value::small(2);

impl Handle {
    /// For a thread that is running, or has not been queued yet.
    pub fn new(heap: &mut Mutator, identity: Identity) -> Self {
        Self(heap.object(Kind::Thread, &[Value::NONE, identity.word(), RUNNING, Value::NONE, Value::NIL]))
    }

    #[inline(always)]
    pub fn of(value: Value) -> Option<Self> {
        value.as_object(Kind::Thread).map(Self)
    }

    pub fn value(self) -> Value {
        self.0.value()
    }

    pub fn identity(self) -> Identity {
        Identity::of(self.0.get(IDENTITY))
    }

    pub fn set_priority(self, heap: &mut Mutator, priority: Priority) {
        self.0.set(heap, IDENTITY, self.identity().with_priority(priority).word());
    }

    pub fn state(self) -> ThreadState {
        match self.0.get(STATUS) {
            ENDED => ThreadState::Terminated,
            status if Ticket::of(status).and_then(Ticket::task).is_some() => ThreadState::Blocked,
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

    /// Whether the thread is on a core and has yet to notice a request. Its requester should yield
    /// until this is false, so that the thread takes no step after the request has returned.
    pub fn is_running_on(self) -> bool {
        self.0.get(STATUS) == RUNNING && self.has_request()
    }

    pub(super) fn has_request(self) -> bool {
        self.is_suspended() || self.0.get(EXCEPTIONS) != Value::NIL
    }

    /// Makes the thread raise the exception. Returns false if it has ended.
    pub fn inject(self, heap: &mut Mutator, exception: Value) -> bool {
        let _guard = self.0.lock(LOCK);
        let status = self.0.get(STATUS);
        if status == ENDED {
            return false;
        }
        let cells = std::iter::successors(self.0.get(EXCEPTIONS).as_cons(), |(_, rest)| rest.as_cons());
        let exceptions: Vec<Value> = cells.map(|(earlier, _)| earlier).chain([exception]).collect();
        let exceptions = heap.list(exceptions);
        self.0.set(heap, EXCEPTIONS, exceptions);
        if let Some(ticket) = Ticket::of(status) {
            ticket.claim(heap);
        }
        true
    }

    pub fn suspend(self, heap: &mut Mutator) {
        let _guard = self.0.lock(LOCK);
        if !self.is_suspended() {
            let resumed = heap.variable();
            self.0.set(heap, SUSPENSION, resumed);
        }
    }

    pub fn resume(self, heap: &mut Mutator) {
        let _guard = self.0.lock(LOCK);
        let resumed = self.0.swap(heap, SUSPENSION, Value::NONE);
        heap.fulfil(resumed, Value::UNIT);
    }

    pub(super) fn start_running(self, heap: &mut Mutator) -> Request {
        let _guard = self.0.lock(LOCK);
        if self.is_suspended() {
            return Request::Suspend(self.0.get(SUSPENSION));
        }
        self.0.set(heap, STATUS, RUNNING);
        let Some((exception, rest)) = self.0.get(EXCEPTIONS).as_cons() else { return Request::None };
        self.0.set(heap, EXCEPTIONS, rest);
        Request::Raise(exception)
    }

    /// The ticket to park with, or nothing if an exception is waiting and the thread must run again.
    pub(super) fn start_waiting(self, heap: &mut Mutator, task: Task) -> Option<Ticket> {
        let _guard = self.0.lock(LOCK);
        let must_raise = self.0.get(EXCEPTIONS) != Value::NIL && !self.is_suspended();
        let ticket = (!must_raise).then(|| Ticket::new(heap, task));
        self.0.set(heap, STATUS, ticket.map_or(QUEUED, Ticket::value));
        ticket
    }

    pub(super) fn stop_running(self, heap: &mut Mutator, ended: bool) {
        let _guard = self.0.lock(LOCK);
        self.0.set(heap, STATUS, if ended { ENDED } else { QUEUED });
    }
}
