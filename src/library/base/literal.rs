//! The modules `Literal`, `Atom`, `Name`, `Unit` and `Bool`.

use crate::library::builtin::builtins;
use crate::library::params::Determined;
use crate::library::text;
use crate::store::{Atom, Value};

builtins! {
    fn "Literal.is"(_, value: Determined) -> bool { Ok(value.0.is_literal()) }
    fn "Atom.is"(_, value: Determined) -> bool { Ok(value.0.as_atom().is_some()) }
    fn "Atom.toString"(call, atom: Atom) -> Value { text::string(call, atom.text()) }
    fn "Name.is"(_, value: Determined) -> bool { Ok(value.0.is_name()) }
    fn "Name.new"(_) -> Value { Ok(Value::new_name()) }
    fn "Unit.is"(_, value: Determined) -> bool { Ok(value.0 == Value::UNIT) }
    fn "Bool.is"(_, value: Determined) -> bool { Ok(value.0.as_bool().is_some()) }
    fn "Bool.not"(_, truth: bool) -> bool { Ok(!truth) }
    fn "Bool.and"(_, left: bool, right: bool) -> bool { Ok(left && right) }
    fn "Bool.or"(_, left: bool, right: bool) -> bool { Ok(left || right) }
}
