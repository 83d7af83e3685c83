//! Making a stream's elements a tick's worth at a time.
//!
//! A loop that only computes, and extends a list, need not bind each tail as it goes. Its code builds a *draft*, a
//! plain list that no other thread can reach, and one binding publishes that when the code returns or departs.
//! That saves a variable and an atomic operation for each element, and keeps a consumer off its producer's heels.
//!
//! Such code has no effect, and reads only what stays as it is: bound variables, and immutable fields. So
//! publishing is as if the thread had done all of it at that moment. If another thread has bound the variable
//! meanwhile, the draft is dropped and the interpreter makes the call again, from its untouched frame.

use crate::library::Call;
use crate::store::Value;
use crate::vm::bytecode::Op;
use crate::vm::code::Address;
use crate::vm::run::bindable;

/// Whether the routine looks like such a loop. The [translation](super::translate) decides.
pub fn is_likely(entry: Address) -> bool {
    let has = |test: fn(&Op) -> bool| entry.instructions().any(|at| test(at.op()));
    entry.routine().has_result
        && has(|op| matches!(op, Op::BindCons { .. }))
        && has(|op| matches!(op, Op::TailCallSelf))
}

/// Binds the target to a draft, unless another thread has come first.
pub fn publish(call: &mut Call, target: Value, draft: Value) -> bool {
    while let Some(variable) = bindable(call, target) {
        // A draft with no element yet is the variable that the loop goes on with.
        if draft.is_variable() {
            return call.tell(target, draft).is_ok();
        }
        if call.try_fulfil(variable, draft) {
            return true;
        }
    }
    false
}
