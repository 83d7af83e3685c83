//! The module `Lock`, and the steps that `Kernel.withLock` takes.

use super::turn::{Turn, new_lock};
use crate::library::builtin::builtins;
use crate::library::params::{Determined, params};
use crate::library::stop::Stop;
use crate::store::{Kind, Object, Value};

struct Lock(Object);

params! {
    Lock, "Lock", |value| value.as_object(Kind::Lock).map(Self);
    Turn, "Turn", |value| Self::of(value);
}

builtins! {
    fn "Lock.is"(_, value: Determined) -> bool { Ok(value.0.is(Kind::Lock)) }
    fn "Lock.new"(call) -> Value { Ok(new_lock(call).value()) }

    fn "Kernel.newTurn"(call, lock: Lock) -> Value {
        let thread = call.worker.this_thread().value();
        Ok(Turn::new(call, lock.0, thread).map_or(Value::UNIT, Turn::value))
    }
    fn "Kernel.enterTurn"(call, turn: Turn) { Ok(turn.enter(call).map_err(Stop::Wait)?) }
    fn "Kernel.leaveTurn"(call, turn: Turn) {
        turn.leave(call);
        Ok(())
    }
}
