//! The module `Port`.

use super::mailbox;
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::params::{Determined, params};
use crate::store::{Kind, Object, Value, atom};

#[derive(Clone, Copy)]
struct Port(Object);

params! {
    Port, "Port", |value| value.as_object(Kind::Port).map(Self);
}

#[inline(always)]
fn send(call: &mut Call, port: Port, message: Value) {
    if mailbox::send(call, port.0, message) {
        call.worker.note_contention();
        // Standing back spends no fuel, and the port's server may be waiting for this worker.
        call.worker.end_turn_soon();
    }
}

/// `Send` for a thread at the top level, where nothing can stop it.
#[cfg(native)]
#[inline(always)]
pub fn send_at_top_level(call: &mut Call, port: Object, message: Value) {
    send(call, Port(port), message);
}

builtins! {
    fn "Port.is"(_, value: Determined) -> bool { Ok(value.0.is(Kind::Port)) }
    fn "Port.new"(call, stream: Value) -> Value {
        let (port, messages) = mailbox::new(call);
        call.tell(stream, messages)?;
        Ok(port.value())
    }
    fn "Port.send"(call, port: Port, message: Value) {
        Ok(call.send_to(|| port.0.home(), message, |call, message| send(call, port, message))?)
    }
    fn "Port.sendRecv"(call, port: Port, question: Value) -> Value {
        Ok(call.send_to(|| port.0.home(), question, |call, question| {
            let answer = call.variable();
            let message = call.tuple(atom!("#"), &[question, answer]);
            send(call, port, message);
            answer
        })?)
    }
}
