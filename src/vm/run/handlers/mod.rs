//! Each instruction for its usual operands. One that meets others changes nothing and leaves the rest to
//! [`slow`](super::slow).

mod arithmetic;
mod binding;
mod branches;
mod calls;
mod data;

pub(super) use binding::{bind, exposed};
#[cfg(native)]
pub use {binding::bindable, calls::fitting_closure, data::Operation};

use super::dispatch::{self, Handler};
use crate::vm::bytecode::Op;

pub fn handler_of(op: &Op) -> Handler {
    let found = || {
        data::handler(op)
            .or_else(|| branches::handler(op))
            .or_else(|| calls::handler(op))
            .or_else(|| arithmetic::handler(op))
            .or_else(|| binding::handler(op))
    };
    found().unwrap_or(dispatch::slow)
}

/// Leaves, to come back when the worker's block has room for this many words.
macro_rules! reserve {
    ($step:ident, $words:expr) => {
        if !$step.call.has_free($words) {
            return $step.leave($crate::vm::run::Exit::NoHeap($words));
        }
    };
}

use reserve;
