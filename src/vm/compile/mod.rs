//! From the kernel language to bytecode.
//!
//! | pass | does |
//! | --- | --- |
//! | [`lower`] | statements to a list of [`Item`]s over virtual registers |
//! | [`jumps`] | shortens jumps and drops what cannot be reached |
//! | [`liveness`] | finds where each virtual register is live, and drops what is never read |
//! | [`registers`] | gives each a slot, if possible the one where a call wants it |
//! | [`emit`] | moves arguments into place, and writes instructions with their live sets |

mod emit;
mod jumps;
mod live_set;
mod liveness;
mod lower;
mod mentions;
mod registers;
mod section;

use std::sync::Arc;

use super::bytecode::{Op, Reg, Target};
use crate::backend::Name;
use crate::diagnostic::Span;

pub use emit::assemble;
pub use lower::Compiler;

/// A routine before its registers and labels are settled.
#[derive(Default)]
struct Draft {
    name: Option<Arc<str>>,
    /// The first so many virtual registers arrive in the frame's first slots.
    parameters: u32,
    /// So many of them are arguments.
    arity: u32,
    takes_none: bool,
    /// What the program calls each virtual register.
    names: Vec<Option<Name>>,
    labels: u32,
    items: Vec<Item>,
}

struct Item {
    step: Step,
    span: Span,
    handler: Option<Target>,
}

enum Step {
    Op(Op),
    /// A call instruction, and the registers that must first be moved into its arguments.
    Call(Op, Vec<Reg>),
    Label(Target),
    /// Ends the body of a `try`. What the handler reads is live up to here.
    EndTry,
}

impl Step {
    fn op(&mut self) -> Option<&mut Op> {
        match self {
            Self::Op(op) | Self::Call(op, _) => Some(op),
            Self::Label(_) | Self::EndTry => None,
        }
    }
}

impl Draft {
    fn finish(mut self) -> Box<[super::bytecode::Instruction]> {
        jumps::tidy(&mut self);
        let segments = liveness::analyse(&mut self);
        let slots = registers::allocate(&self, &segments);
        emit::emit(self, &segments, &slots)
    }
}
