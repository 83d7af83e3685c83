//! A brake: a waiter that marks a stream's end. What it means is the scheduler's matter.
//!
//! Any worker may change its numbers. They only steer guesses, so a change that is lost in a race does no harm.

use super::{Kind, Mutator, Object, Value};

#[derive(Clone, Copy)]
pub struct Brake(pub(super) Object);

const CONSUMER: usize = 1;
const GATE: usize = 2;
const BACKLOG: usize = 3;
const EXPIRY: usize = 4;

impl Brake {
    pub fn new(heap: &mut Mutator, consumer: Value) -> Self {
        let zero = Value::small(0);
        Self(heap.object(Kind::BrakeWaiter, &[Value::NONE, consumer, Value::UNIT, zero, zero]))
    }

    pub fn of(value: Value) -> Option<Self> {
        value.as_object(Kind::BrakeWaiter).map(Self)
    }

    pub fn consumer(self) -> Value {
        self.0.get(CONSUMER)
    }

    /// The variable that held threads wait for, which is bound if there are none.
    pub fn gate(self) -> Value {
        self.0.get(GATE).resolve()
    }

    /// The gate, after making it an unbound variable if it is none. Only one worker at a time may call this.
    pub fn shut_gate(self, heap: &mut Mutator) -> Value {
        if !self.gate().is_variable() {
            let gate = heap.variable();
            self.0.set(heap, GATE, gate);
        }
        self.gate()
    }

    pub fn backlog(self) -> usize {
        self.0.get(BACKLOG).as_small().unwrap_or(0) as usize
    }

    pub fn set_backlog(self, heap: &mut Mutator, backlog: usize) {
        self.0.set(heap, BACKLOG, Value::small(backlog as i64));
    }

    /// The backlog at which it is dropped, or zero if it has been.
    pub fn expiry(self) -> usize {
        self.0.get(EXPIRY).as_small().unwrap_or(0) as usize
    }

    pub fn set_expiry(self, heap: &mut Mutator, expiry: usize) {
        self.0.set(heap, EXPIRY, Value::small(expiry as i64));
    }
}
