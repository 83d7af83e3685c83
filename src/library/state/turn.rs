//! How threads take turns at a lock: first come, first served.
//!
//! A free lock is taken by one compare-and-swap, and released by another. A thread that finds it held
//! makes a *turn* and joins the lock's line, which passes a token. The turn swaps in its own token, a new
//! variable, and holds the lock once the token that it got in exchange is bound. It leaves by unifying the
//! two. For a holder that wakes the next in line. For a thread that gives up while it waits, it makes the
//! next one wait for the previous one instead.
//!
//! Whoever starts the line makes a first token for the holder to bind, and the last to leave ends the line.
//!
//! The native tier repeats the two swaps for a free lock in its own code.

use crate::store::{Kind, Mutator, Object, Value};

/// `FREE`, `HELD`, or the line as a cell `FirstToken|LastToken`.
pub const STATE: usize = 0;
/// The thread that holds the lock. Only the holder writes it, so only the holder can find itself there.
pub const OWNER: usize = 1;

pub const FREE: Value = Value::FALSE;
/// Held without a turn, and nobody waits.
pub const HELD: Value = Value::TRUE;

#[derive(Clone, Copy)]
pub struct Lock(Object);

impl Lock {
    pub fn new(heap: &mut Mutator) -> Self {
        Self(heap.situated(Kind::Lock, &[FREE, Value::NONE]))
    }

    #[inline(always)]
    pub fn of(value: Value) -> Option<Self> {
        value.as_object(Kind::Lock).map(Self)
    }

    pub fn value(self) -> Value {
        self.0.value()
    }

    pub fn object(self) -> Object {
        self.0
    }

    /// The thread that holds it, or `NONE`, which it also is for a moment while it changes hands.
    #[inline(always)]
    pub fn owner(self) -> Value {
        self.0.get(OWNER)
    }

    pub fn is_free(self) -> bool {
        self.0.get(STATE) == FREE
    }

    pub fn has_line(self) -> bool {
        self.0.get(STATE).is_cons()
    }

    /// Takes the lock without a turn, if it is free.
    #[inline(always)]
    pub fn take(self, heap: &mut Mutator, thread: Value) -> bool {
        let is_taken = self.0.replace(heap, STATE, FREE, HELD);
        if is_taken {
            self.0.set(heap, OWNER, thread);
        }
        is_taken
    }

    /// Undoes [`take`](Self::take). A second time it does nothing.
    #[inline(always)]
    pub fn release(self, heap: &mut Mutator, thread: Value) {
        if self.disown(heap, thread) && !self.0.replace(heap, STATE, HELD, FREE) {
            self.start_line_moving(heap);
        }
    }

    #[cold]
    fn start_line_moving(self, heap: &mut Mutator) {
        if let Some((first_token, _)) = self.0.get(STATE).as_cons() {
            heap.fulfil(first_token, Value::UNIT);
        }
    }

    /// Says whether the thread was the owner.
    #[inline(always)]
    fn disown(self, heap: &mut Mutator, thread: Value) -> bool {
        let is_owner = self.owner() == thread;
        if is_owner {
            self.0.set(heap, OWNER, Value::NONE);
        }
        is_owner
    }

    /// Makes this token the last, and gives the one before it.
    fn join(self, heap: &mut Mutator, token: Value) -> Value {
        loop {
            let state = self.0.get(STATE);
            let (first, previous) = state.as_cons().unwrap_or_else(|| {
                let first = if state == FREE { Value::UNIT } else { heap.variable() };
                (first, first)
            });
            let line = heap.cons(first, token);
            if self.0.replace(heap, STATE, state, line) {
                return previous;
            }
        }
    }

    /// Frees the lock if nobody is behind the holder of this token, or all who were have given up.
    fn end_line_at(self, heap: &mut Mutator, token: Value) {
        let line = self.0.get(STATE);
        if line.as_cons().is_some_and(|(_, last)| last.resolve() == token.resolve()) {
            self.0.replace(heap, STATE, line, FREE);
        }
    }
}

/// One thread's place in a lock's line. Only that thread touches it.
#[derive(Clone, Copy)]
pub struct Turn(Object);

/// The detail that tells a turn from other tables.
const IS_TURN: u16 = 1;

const LOCK: usize = 0;
const THREAD: usize = 1;
const TOKEN: usize = 2;
/// The token to wait for, or `NONE` before joining.
const PREVIOUS: usize = 3;
/// Whether it has yet to be asked if it [should step aside](Turn::should_step_aside).
const IS_NEW: usize = 4;

impl Turn {
    /// Nothing, if the thread holds the lock already.
    pub fn new(heap: &mut Mutator, lock: Lock, thread: Value) -> Option<Self> {
        (lock.owner() != thread).then(|| {
            let slots = [lock.value(), thread, heap.variable(), Value::NONE, Value::TRUE];
            Self(heap.object_with(Kind::Table, IS_TURN, slots.len(), |slot| slots[slot]))
        })
    }

    pub fn of(value: Value) -> Option<Self> {
        value.as_object(Kind::Table).filter(|table| table.detail() == IS_TURN).map(Self)
    }

    pub fn value(self) -> Value {
        self.0.value()
    }

    /// Whether the lock has been passed to a thread that has yet to run. It says so at most once.
    ///
    /// Threads that joined such a line straight after leaving it would keep it going for ever, at the price
    /// of a switch for each use of the lock. If they first let the others run, the line drains.
    pub fn should_step_aside(self, heap: &mut Mutator) -> bool {
        let lock = self.lock();
        self.0.swap(heap, IS_NEW, Value::FALSE) == Value::TRUE
            && lock.has_line()
            && lock.owner() == Value::NONE
    }

    /// Takes the lock, or names the variable to wait for before trying again.
    pub fn enter(self, heap: &mut Mutator) -> Result<(), Value> {
        if self.0.get(PREVIOUS) == Value::NONE {
            let previous = self.lock().join(heap, self.0.get(TOKEN));
            self.0.set(heap, PREVIOUS, previous);
        }
        let previous = self.0.get(PREVIOUS).resolve();
        if previous.is_variable() {
            return Err(previous);
        }
        self.lock().0.set(heap, OWNER, self.0.get(THREAD));
        Ok(())
    }

    /// Releases the lock or gives up waiting for it. Before joining or after leaving, it does nothing.
    pub fn leave(self, heap: &mut Mutator) {
        let previous = self.0.get(PREVIOUS);
        if previous == Value::NONE {
            return;
        }
        if self.lock().disown(heap, self.0.get(THREAD)) {
            self.lock().end_line_at(heap, self.0.get(TOKEN));
        }
        let passed = heap.unify(self.0.get(TOKEN), previous);
        debug_assert!(passed.is_ok(), "a token is only ever bound to a token or to unit");
    }

    fn lock(self) -> Lock {
        Lock::of(self.0.get(LOCK)).expect("a turn is made from a lock")
    }
}
