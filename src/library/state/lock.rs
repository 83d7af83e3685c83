//! The module `Lock`, and the steps of a `lock` statement.
//!
//! `Kernel.withLock` always takes a turn. The fast engine, which can enter a `try` in the same step as it
//! takes a lock, calls `takeLock` and `releaseLock` instead.

use super::turn::{Lock, Turn};
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::errors;
use crate::library::params::{Determined, params};
use crate::library::stop::Stop;
use crate::scheduler::Handle;
use crate::store::Value;
use crate::sync;

params! {
    Lock, "Lock", |value| Self::of(value);
    Turn, "Turn", |value| Self::of(value);
}

/// About a microsecond. A lock that is held for longer is worth parking for.
const SPINS: usize = 64;

/// Whether a thread on another core has the lock to itself, and lets go of it within moments.
fn is_soon_free(lock: Lock) -> bool {
    let is_free = |_| {
        std::hint::spin_loop();
        lock.is_free()
    };
    !lock.has_line() && Handle::of(lock.owner()).is_none_or(Handle::is_running) && (0..SPINS).any(is_free)
}

/// `Kernel.takeLock`, for a lock that another thread holds.
#[cold]
fn compete(call: &mut Call, lock: Lock, thread: Value) -> Result<Value, Stop> {
    while is_soon_free(lock) {
        // Standing back spends no fuel, and this worker may have other threads.
        if sync::stand_back() {
            call.worker.note_contention();
            return Err(Stop::Yield);
        }
        if lock.take(call, thread) {
            return Ok(Value::TRUE);
        }
    }
    Ok(Turn::new(call, lock, thread).map_or(Value::FALSE, Turn::value))
}

builtins! {
    fn "Lock.is"(_, value: Determined) -> bool { Ok(Lock::of(value.0).is_some()) }
    fn "Lock.new"(call) -> Value { Ok(Lock::new(call).value()) }

    fn "Kernel.newTurn"(call, lock: Lock) -> Value {
        call.may_change(lock.object())?;
        let thread = call.worker.this_thread().value();
        Ok(Turn::new(call, lock, thread).map_or(Value::UNIT, Turn::value))
    }
    fn "Kernel.enterTurn"(call, turn: Turn) {
        if turn.should_step_aside(call) {
            call.worker.step_aside();
            return Err(Stop::Yield.into());
        }
        Ok(turn.enter(call).map_err(Stop::Wait)?)
    }
    fn "Kernel.leaveTurn"(call, turn: Turn) {
        turn.leave(call);
        Ok(())
    }

    // Gives `true` if it has taken the lock, `false` if the thread had it already, or a turn to enter.
    fn "Kernel.takeLock"(call, guard: Value) -> Value {
        let Some(lock) = Lock::of(call.determined(guard)?) else {
            // Both engines raise the same exception.
            return Err(Stop::Raise(errors::wrong_type(call, "Kernel.newTurn", &[guard], "Lock", 1)).into());
        };
        call.may_change(lock.object())?;
        let thread = call.worker.this_thread().value();
        if lock.owner() == thread {
            return Ok(Value::FALSE);
        }
        Ok(if lock.take(call, thread) { Value::TRUE } else { compete(call, lock, thread)? })
    }
    // Takes what `takeLock` gave. It never waits or raises, and a second call does nothing.
    fn "Kernel.releaseLock"(call, guard: Value, hold: Value) {
        if let (Some(lock), Value::TRUE) = (Lock::of(guard), hold) {
            let thread = call.worker.current();
            lock.release(call, thread);
        } else if let Some(turn) = Turn::of(hold) {
            turn.leave(call);
        }
        Ok(())
    }
}
