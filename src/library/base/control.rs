//! The modules `Procedure` and `Exception`.

use crate::library::builtin::builtins;
use crate::library::errors;
use crate::library::params::{Determined, Items};
use crate::library::procedures::procedure_arity;
use crate::library::stop::Stop;
use crate::store::{Kind, Value};

builtins! {
    fn "Procedure.is"(_, value: Determined) -> bool { Ok(procedure_arity(value.0).is_some()) }
    fn "Procedure.arity"(_, procedure: Determined) -> usize {
        procedure_arity(procedure.0).ok_or(Fault::Type(1, "Procedure"))
    }
    #[applies]
    fn "Procedure.apply"(call, procedure: Determined, arguments: Items) {
        if procedure_arity(procedure.0).is_none() && !procedure.0.is(Kind::Instance) {
            return Err(Fault::Type(1, "Procedure or Object"));
        }
        // An engine would first make a frame for them all.
        if arguments.0.len() > usize::from(u16::MAX) {
            return Err(Stop::Raise(errors::wrong_arity(call, procedure.0, &arguments.0)).into());
        }
        Err(call.apply(procedure.0, &arguments.0).into())
    }

    fn "Exception.raise"(call, exception: Value) { Err(Stop::Raise(errors::with_debug(call, exception)).into()) }
    fn "Exception.raiseError"(call, cause: Value) { Err(Stop::Raise(errors::error(call, cause)).into()) }
    fn "Exception.error"(call, cause: Value) -> Value { Ok(errors::error(call, cause)) }
    fn "Exception.system"(call, cause: Value) -> Value { Ok(errors::system(call, cause)) }
    fn "Exception.failure"(call, reason: Value) -> Value { Ok(errors::failure_for(call, reason)) }
}
