//! The modules `Literal`, `Atom`, `Name`, `Unit` and `Bool`.

use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::library::params::{Determined, Param};
use crate::library::text::{self, Chars};
use crate::store::Value;

/// A string is taken too, since Mozart 2 gives atoms where 1.4 gives strings.
fn characters(call: &mut Call, value: Value) -> Result<Value, Fault> {
    match value.as_atom() {
        Some(atom) => text::string(call, atom.text()),
        None => Chars::read(call, value)?.map(|_| value).ok_or(Fault::Type(1, "Atom")),
    }
}

builtins! {
    fn "Literal.is"(_, value: Determined) -> bool { Ok(value.0.is_literal()) }
    fn "Atom.is"(_, value: Determined) -> bool { Ok(value.0.as_atom().is_some()) }
    #[applies]
    fn "Atom.toString"(call, atom: Determined) -> Value { characters(call, atom.0) }
    #[applies]
    fn "Atom.toCompactString"(call, atom: Determined) -> Value { characters(call, atom.0) }
    fn "Name.is"(_, value: Determined) -> bool { Ok(value.0.is_name()) }
    fn "Name.new"(call) -> Value { Ok(call.new_name()) }
    fn "Unit.is"(_, value: Determined) -> bool { Ok(value.0 == Value::UNIT) }
    fn "Bool.is"(_, value: Determined) -> bool { Ok(value.0.as_bool().is_some()) }
    fn "Bool.not"(_, truth: bool) -> bool { Ok(!truth) }
    fn "Bool.and"(_, left: bool, right: bool) -> bool { Ok(left && right) }
    fn "Bool.or"(_, left: bool, right: bool) -> bool { Ok(left || right) }
}
