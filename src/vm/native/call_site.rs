//! Where a call instruction has its arguments.

use crate::store::Value;
use crate::vm::bytecode::{Callee, FIRST_REGISTER, Op, RESULT, Reg};
use crate::vm::code::Address;

pub struct CallSite {
    /// There is none for a last call.
    pub callee: Option<Callee>,
    count: u32,
}

impl CallSite {
    /// A routine that calls itself also passes what it captured.
    pub fn of(at: Address) -> Option<Self> {
        let arity = |closure: Value| Address::of_closure(closure).routine().arity;
        let (callee, count) = match *at.op() {
            Op::Call { count, callee, .. } => (Some(callee), count),
            Op::TailCall { count, .. } => (None, count),
            Op::CallKnown { closure, callee } => (Some(callee), arity(closure)),
            Op::TailCallKnown { closure } => (None, arity(closure)),
            Op::CallSelf { callee } => (Some(callee), at.entry().routine().parameters),
            Op::TailCallSelf => (None, at.entry().routine().parameters),
            _ => return None,
        };
        Some(Self { callee, count })
    }

    /// Nothing stands for a result, whose slot is not written yet.
    pub fn registers(self) -> impl Iterator<Item = Option<Reg>> {
        let Callee { offset, none } = self.callee.unwrap_or(Callee { offset: 0, none: RESULT });
        (FIRST_REGISTER..FIRST_REGISTER + self.count).map(move |slot| (slot != none).then_some(offset + slot))
    }
}
