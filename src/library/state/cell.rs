//! The module `Cell`.

use crate::library::builtin::builtins;
use crate::library::params::{Determined, params};
use crate::store::{Kind, Object, Value};

/// The engines know this slot too.
pub const CONTENT: usize = 0;

struct Cell(Object);

params! {
    Cell, "Cell", |value| value.as_object(Kind::Cell).map(Self);
}

builtins! {
    fn "Cell.is"(_, value: Determined) -> bool { Ok(value.0.is(Kind::Cell)) }
    fn "Cell.new"(call, content: Value) -> Value { Ok(call.situated(Kind::Cell, &[content]).value()) }
    fn "Cell.access"(_, cell: Cell) -> Value { Ok(cell.0.get(CONTENT)) }
    fn "Cell.assign"(call, cell: Cell, new: Value) {
        call.may_change(cell.0)?;
        cell.0.assign(call, CONTENT, new);
        Ok(())
    }
    #[applies]
    fn "Cell.exchange"(call, cell: Cell, old: Value, new: Value) {
        call.may_change(cell.0)?;
        let content = cell.0.swap(call, CONTENT, new);
        Ok(call.tell_result(old, content)?)
    }
}
