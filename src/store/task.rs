//! A task is an Oz thread at rest: an ordinary heap object, made anew each time the thread stops.
//!
//! A task is complete before anyone else can see it, so a wake-up cannot overtake a suspension. It is
//! reachable only from a run queue or from the variables that it waits for, so a thread that waits for
//! an unreachable variable is garbage like any other.

use super::waiters::NEXT;
use super::{Kind, Mutator, Object, Value};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(transparent)]
pub struct Task(pub(super) Object);

/// Why a thread stopped.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(u8)]
pub enum Reason {
    /// It has not started. Its state is a procedure and the arguments to call it with.
    Start,
    /// It can run on.
    Ready,
    /// It needs a variable's value.
    Value,
    /// It needs the next message of a port, or another read-only variable.
    Message,
    /// It waits until a variable is needed.
    Need,
    /// It waits for a variable's value without making it needed.
    Quiet,
    /// It waits for a timer or a read, and so for no other thread.
    Outside,
}

const REASONS: [Reason; 7] = [
    Reason::Start,
    Reason::Ready,
    Reason::Value,
    Reason::Message,
    Reason::Need,
    Reason::Quiet,
    Reason::Outside,
];

const IDENTITY: usize = 1;
const STATE: usize = 2;

impl Task {
    /// `state` gives the `length` words that the engine needs to go on.
    #[inline(always)]
    pub fn new(
        heap: &mut Mutator,
        reason: Reason,
        identity: Value,
        length: usize,
        mut state: impl FnMut(usize) -> Value,
    ) -> Self {
        Self(heap.object_with(Kind::Task, reason as u16, STATE + length, |index| match index {
            NEXT => Value::TAKEN,
            IDENTITY => identity,
            _ => state(index - STATE),
        }))
    }

    /// The same, for a state that is some words followed by more.
    #[inline(always)]
    pub fn from_parts(
        heap: &mut Mutator,
        reason: Reason,
        identity: Value,
        [first, second, third]: [Value; 3],
        rest: impl ExactSizeIterator<Item = Value>,
    ) -> Self {
        Self(heap.object_from(
            Kind::Task,
            reason as u16,
            [Value::TAKEN, identity, first, second, third],
            rest,
        ))
    }

    #[inline(always)]
    pub fn reason(self) -> Reason {
        REASONS[usize::from(self.0.detail()).min(REASONS.len() - 1)]
    }

    /// Which thread this is, in the scheduler's terms.
    #[inline(always)]
    pub fn identity(self) -> Value {
        self.0.get(IDENTITY)
    }

    /// For a task that is on no list, and that no other worker has.
    #[inline(always)]
    pub fn set_identity(self, heap: &mut Mutator, identity: Value) {
        self.0.set(heap, IDENTITY, identity);
    }

    #[inline(always)]
    pub fn state<'a>(self) -> &'a [Value] {
        self.0.constant_slots(STATE)
    }

    /// A copy with another reason and identity.
    pub fn restopped(self, heap: &mut Mutator, reason: Reason, identity: Value) -> Self {
        let state = self.state();
        Self::new(heap, reason, identity, state.len(), |index| state[index])
    }

    #[inline(always)]
    pub fn is_parked(self) -> bool {
        self.0.get(NEXT) != Value::TAKEN
    }

    pub fn of(value: Value) -> Option<Self> {
        value.as_object(Kind::Task).map(Self)
    }

    pub fn value(self) -> Value {
        self.0.value()
    }
}
