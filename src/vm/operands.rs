//! What each instruction reads, writes and jumps to, for the passes that treat them all alike.

use crate::vm::bytecode::{Op, Reg, Target};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Read,
    /// Written only when the instruction goes on to the next one.
    Write,
}

/// Defines the two visitors, for changing the operands or for just reading them.
macro_rules! visitors {
    ($registers:ident, $targets:ident, $iter:ident, $values:ident, $from:ident $(, $mut:tt)?) => {
    #[rustfmt::skip]
    pub(super) fn $registers(&$($mut)? self, mut visit: impl FnMut(&$($mut)? Reg, Role)) {
        use Op::*;
        use Role::{Read, Write};
        let mut all = |registers: &$($mut)? [Reg], role| registers.$iter().for_each(|register| visit(register, role));
        let one = std::slice::$from;
        match self {
            Enter { .. } | Jump { .. } | CallKnown { .. } | CallSelf { .. } | TailCallKnown { .. } | TailCallSelf
            | Return | NoElse | Checkpoint | Heed { .. } | Apply { .. } | Underflow => {}
            Load { dst, .. } | NewVariable { dst } | Resume { dst, .. } | Catch { dst } => { all(one(dst), Write); }
            If { a, .. } | IfLessSmall { a, .. } | IfLessEqualSmall { a, .. } | IfGreaterSmall { a, .. }
            | IfGreaterEqualSmall { a, .. } | IfIs { a, .. } | IfIsNot { a, .. }
            | IfPrivate { a, .. } | IfLabel { a, .. }
            | Switch { a, .. } | Call { a, .. } | TailCall { a, .. } | ReturnConstant { a, .. }
            | ReturnResultOf { a } | Raise { a, .. } | NoMatch { a } | WaitNeeded { a } => { all(one(a), Read); }
            Move { dst, a } | Expose { dst, a } | AddSmall { dst, a, .. } | SubtractSmall { dst, a, .. }
            | MultiplySmall { dst, a, .. } | DivSmall { dst, a, .. } | ModSmall { dst, a, .. }
            | MatchField { dst, a, .. } | Select { dst, a, .. } | Access { dst, a } | GetAttribute { dst, a, .. } => { all(one(a), Read); all(one(dst), Write); }
            Assign { a, b } | SetAttribute { a, b, .. } | SetCapture { a, b, .. } | Bind { a, b }
            | IfLess { a, b, .. } | IfLessEqual { a, b, .. } | IfGreater { a, b, .. } | IfGreaterEqual { a, b, .. }
            | IfSmall { a, b, .. } | IfFloat { a, b, .. }
            | IfEqual { a, b, .. } | IfNotEqual { a, b, .. } | ReturnValue { a, b } => { all(one(a), Read); all(one(b), Read); }
            Add { dst, a, b } | Subtract { dst, a, b } | Multiply { dst, a, b } | Divide { dst, a, b }
            | Div { dst, a, b } | Mod { dst, a, b } | Compare { dst, a, b, .. } | Cons { dst, a, b }
            | Index { dst, a, b } | BindRecord { tail: dst, a, b, .. } => {
                all(one(a), Read); all(one(b), Read); all(one(dst), Write);
            }
            Move2 { dst, a, second_dst: tail, b } | BindCons { a, b, dst, tail, .. } => {
                all(one(a), Read); all(one(b), Read); all(one(dst), Write); all(one(tail), Write);
            }
            PutIndex { a, b, item } => { all(one(a), Read); all(one(b), Read); all(one(item), Read); }
            MatchCons { a, head, tail, .. } => { all(one(a), Read); all(one(head), Write); all(one(tail), Write); }
            Primitive { count, dst, arguments, .. } => { all(&$($mut)? arguments[..usize::from(*count)], Read); all(one(dst), Write); }
            Builtin { dst, call } => { all(&$($mut)? call.arguments, Read); all(one(dst), Write); }
            Record { dst, fields } => { all(&$($mut)? fields.registers, Read); all(one(dst), Write); }
            ComputedRecord { dst, parts } => { all(parts, Read); all(one(dst), Write); }
            Closure { dst, captures, .. } => { all(&$($mut)? captures.registers, Read); all(one(dst), Write); }
            Spawn { captures, .. } => all(&$($mut)? captures.registers, Read),
            SpawnLazily { a, captures, .. } => { all(&$($mut)? captures.registers, Read); all(one(a), Read); }
            MatchRecord { a, fields, .. } => { all(one(a), Read); all(&$($mut)? fields.registers, Write); }
            Match { a, matcher, .. } => {
                all(one(a), Read); all(one(&$($mut)? matcher.label), Read);
                all(&$($mut)? matcher.features, Read);
                all(&$($mut)? matcher.fields, Write);
            }
        }
    }

    #[rustfmt::skip]
    pub(super) fn $targets(&$($mut)? self, mut visit: impl FnMut(&$($mut)? Target)) {
        use Op::*;
        match self {
            Jump { to: otherwise } | If { otherwise, .. } | IfLess { otherwise, .. } | IfLessEqual { otherwise, .. }
            | IfGreater { otherwise, .. } | IfGreaterEqual { otherwise, .. } | IfEqual { otherwise, .. }
            | IfNotEqual { otherwise, .. } | IfLessSmall { otherwise, .. } | IfLessEqualSmall { otherwise, .. }
            | IfGreaterSmall { otherwise, .. } | IfGreaterEqualSmall { otherwise, .. } | IfIs { otherwise, .. }
            | IfIsNot { otherwise, .. } | IfSmall { otherwise, .. } | IfFloat { otherwise, .. }
            | IfPrivate { otherwise, .. } | IfLabel { otherwise, .. } | MatchField { otherwise, .. }
            | MatchCons { otherwise, .. } | MatchRecord { otherwise, .. } | Match { otherwise, .. } => visit(otherwise),
            Switch { targets, otherwise, .. } => targets.$values().chain([otherwise]).for_each(visit),
            _ => {}
        }
    }
    };
}

impl Op {
    visitors!(each_register, each_target, iter_mut, values_mut, from_mut, mut);
    #[cfg(native)]
    visitors!(registers, targets, iter, values, from_ref);

    pub(super) fn is_tail_call(&self) -> bool {
        matches!(self, Self::TailCall { .. } | Self::TailCallKnown { .. } | Self::TailCallSelf)
    }

    /// Whether the next instruction can follow this one.
    #[rustfmt::skip]
    pub(super) fn goes_on(&self) -> bool {
        use Op::*;
        !self.is_tail_call()
            && !matches!(
                self,
                Jump { .. } | Switch { .. } | Return | ReturnValue { .. } | ReturnConstant { .. }
                    | ReturnResultOf { .. } | Raise { .. } | NoMatch { .. } | NoElse
            )
    }

    /// Whether it can be dropped if nobody reads what it writes.
    pub(super) fn is_pure(&self) -> bool {
        use Op::*;
        matches!(
            self,
            Move { .. } | Load { .. } | NewVariable { .. } | Cons { .. } | Record { .. } | Closure { .. }
        )
    }

    /// Whether another thread can tell when it ran.
    #[rustfmt::skip]
    pub(super) fn is_observable(&self) -> bool {
        use Op::*;
        matches!(
            self,
            Select { .. } | Access { .. } | Assign { .. } | GetAttribute { .. } | SetAttribute { .. } | Primitive { .. }
                | Builtin { .. } | Bind { .. } | BindCons { .. } | BindRecord { .. } | ReturnValue { .. }
                | ReturnConstant { .. } | Index { .. } | PutIndex { .. } | WaitNeeded { .. } | Raise { .. }
        )
    }
}
