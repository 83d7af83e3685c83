//! How threads take turns at a lock: first come, first served, by passing a token.
//!
//! A lock holds the token of the last turn that joined it. A turn joins by swapping in its own token, a
//! new variable, and holds the lock once the token that it got in exchange is bound. It leaves by
//! unifying the two. For a holder that wakes the next in line. For a thread that gives up while it
//! waits, it makes the next one wait for the previous one instead.

use crate::store::{Kind, Mutator, Object, Value};

const LAST_TOKEN: usize = 0;
/// The thread that holds the lock. Only the holder writes it, so only the holder can find itself there.
const OWNER: usize = 1;

pub fn new_lock(heap: &mut Mutator) -> Object {
    heap.object(Kind::Lock, &[Value::UNIT, Value::NONE])
}

/// One thread's use of a lock. Only that thread touches it.
#[derive(Clone, Copy)]
pub struct Turn(Object);

/// The detail that tells a turn from other tables.
const IS_TURN: u16 = 1;

const LOCK: usize = 0;
const THREAD: usize = 1;
const TOKEN: usize = 2;
/// The token to wait for, or `NONE` before joining.
const PREVIOUS: usize = 3;

impl Turn {
    /// Nothing, if the thread holds the lock already.
    pub fn new(heap: &mut Mutator, lock: Object, thread: Value) -> Option<Self> {
        (lock.get(OWNER) != thread).then(|| {
            let token = heap.variable();
            let slots = [lock.value(), thread, token, Value::NONE];
            Self(heap.object_with(Kind::Table, IS_TURN, slots.len(), |slot| slots[slot]))
        })
    }

    pub fn of(value: Value) -> Option<Self> {
        value.as_object(Kind::Table).filter(|table| table.detail() == IS_TURN).map(Self)
    }

    pub fn value(self) -> Value {
        self.0.value()
    }

    /// Takes the lock, or names the variable to wait for before trying again.
    pub fn enter(self, heap: &mut Mutator) -> Result<(), Value> {
        if self.0.get(PREVIOUS) == Value::NONE {
            let previous = self.lock().swap(heap, LAST_TOKEN, self.0.get(TOKEN));
            self.0.set(heap, PREVIOUS, previous);
        }
        let previous = self.0.get(PREVIOUS).resolve();
        if previous.is_variable() {
            return Err(previous);
        }
        self.lock().set(heap, OWNER, self.0.get(THREAD));
        Ok(())
    }

    /// Releases the lock or gives up waiting for it. Before joining or after leaving, it does nothing.
    pub fn leave(self, heap: &mut Mutator) {
        let previous = self.0.get(PREVIOUS);
        if previous == Value::NONE {
            return;
        }
        if self.lock().get(OWNER) == self.0.get(THREAD) {
            self.lock().set(heap, OWNER, Value::NONE);
        }
        let passed = heap.unify(self.0.get(TOKEN), previous);
        debug_assert!(passed.is_ok(), "a token is only ever bound to a token or to unit");
    }

    fn lock(self) -> Object {
        self.0.get(LOCK).as_object(Kind::Lock).expect("a turn is made from a lock")
    }
}
