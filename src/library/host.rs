//! The built-ins through which an Oz thread does something for the host, or the host for it.

use super::builtin::builtins;
use crate::store::{Kind, Object, Value};
use crate::sync::plain::Weak;

struct State(Object);

super::params::params! {
    State, "Cell", |value| value.as_object(Kind::Cell).map(Self);
}

builtins! {
    fn "Kernel.resumeOperation"(call, number: i64) {
        let host = call.services.host.as_ref().and_then(Weak::upgrade);
        Ok(host.map_or(Ok(()), |host| host.resume_operation(call, number as u64))?)
    }
    #[applies]
    fn "Kernel.callHost"(call, index: Value, arguments: Value) -> Value {
        let state = call.situated(Kind::Cell, &[arguments]).value();
        Err(call.continue_with("Kernel.resumeHostCall", &[index, arguments, state]).into())
    }
    fn "Kernel.resumeHostCall"(call, index: i64, arguments: Value, state: State) -> Value {
        let host = call.services.host.as_ref().and_then(Weak::upgrade);
        Ok(host.map_or(Ok(Value::UNIT), |host| host.call_function(call, index as usize, arguments, state.0))?)
    }
}
