//! What each instruction reads, writes and jumps to, for the passes that treat them all alike.

use crate::vm::bytecode::{Op, Reg, Target};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Read,
    /// Written only when the instruction goes on to the next one.
    Write,
}

impl Op {
    #[rustfmt::skip]
    pub(super) fn each_register(&mut self, mut visit: impl FnMut(&mut Reg, Role)) {
        use Op::*;
        use Role::{Read, Write};
        let mut all = |registers: &mut [Reg], role| registers.iter_mut().for_each(|register| visit(register, role));
        macro_rules! roles {
            ($($role:ident $register:expr),*) => {{ $(all(std::slice::from_mut($register), $role);)* }};
        }
        match self {
            Enter { .. } | Jump { .. } | CallKnown { .. } | CallSelf { .. } | TailCallKnown { .. } | TailCallSelf
            | Return | NoElse | Checkpoint | Heed { .. } | Apply { .. } | Underflow => {}
            Load { dst, .. } | NewVariable { dst } | Resume { dst, .. } | Catch { dst } => roles!(Write dst),
            If { a, .. } | IfLessSmall { a, .. } | IfLessEqualSmall { a, .. } | IfGreaterSmall { a, .. }
            | IfGreaterEqualSmall { a, .. } | IfIs { a, .. } | IfIsNot { a, .. }
            | IfPrivate { a, .. } | IfLabel { a, .. }
            | Switch { a, .. } | Call { a, .. } | TailCall { a, .. } | ReturnConstant { a, .. }
            | ReturnResultOf { a } | Raise { a, .. } | NoMatch { a } | WaitNeeded { a } => roles!(Read a),
            Move { dst, a } | Expose { dst, a } | AddSmall { dst, a, .. } | SubtractSmall { dst, a, .. }
            | MultiplySmall { dst, a, .. } | DivSmall { dst, a, .. } | ModSmall { dst, a, .. }
            | MatchField { dst, a, .. } | Select { dst, a, .. } | Access { dst, a } | GetAttribute { dst, a, .. } => roles!(Read a, Write dst),
            Assign { a, b } | SetAttribute { a, b, .. } | SetCapture { a, b, .. } | Bind { a, b }
            | IfLess { a, b, .. } | IfLessEqual { a, b, .. } | IfGreater { a, b, .. } | IfGreaterEqual { a, b, .. }
            | IfSmall { a, b, .. } | IfFloat { a, b, .. }
            | IfEqual { a, b, .. } | IfNotEqual { a, b, .. } | ReturnValue { a, b } => roles!(Read a, Read b),
            Add { dst, a, b } | Subtract { dst, a, b } | Multiply { dst, a, b } | Divide { dst, a, b }
            | Div { dst, a, b } | Mod { dst, a, b } | Compare { dst, a, b, .. } | Cons { dst, a, b }
            | Index { dst, a, b } | BindRecord { tail: dst, a, b, .. } => {
                roles!(Read a, Read b, Write dst);
            }
            Move2 { dst, a, second_dst: tail, b } | BindCons { a, b, dst, tail, .. } => {
                roles!(Read a, Read b, Write dst, Write tail);
            }
            PutIndex { a, b, item } => roles!(Read a, Read b, Read item),
            MatchCons { a, head, tail, .. } => roles!(Read a, Write head, Write tail),
            Primitive { count, dst, arguments, .. } => { all(&mut arguments[..usize::from(*count)], Read); roles!(Write dst); }
            Builtin { dst, call } => { all(&mut call.arguments, Read); roles!(Write dst); }
            Record { dst, fields } => { all(&mut fields.registers, Read); roles!(Write dst); }
            ComputedRecord { dst, parts } => { all(parts, Read); roles!(Write dst); }
            Closure { dst, captures, .. } => { all(&mut captures.registers, Read); roles!(Write dst); }
            Spawn { captures, .. } => all(&mut captures.registers, Read),
            SpawnLazily { a, captures, .. } => { all(&mut captures.registers, Read); roles!(Read a); }
            MatchRecord { a, fields, .. } => { roles!(Read a); all(&mut fields.registers, Write); }
            Match { a, matcher, .. } => {
                roles!(Read a, Read &mut matcher.label);
                all(&mut matcher.features, Read);
                all(&mut matcher.fields, Write);
            }
        }
    }

    #[rustfmt::skip]
    pub(super) fn each_target(&mut self, mut visit: impl FnMut(&mut Target)) {
        use Op::*;
        match self {
            Jump { to: otherwise } | If { otherwise, .. } | IfLess { otherwise, .. } | IfLessEqual { otherwise, .. }
            | IfGreater { otherwise, .. } | IfGreaterEqual { otherwise, .. } | IfEqual { otherwise, .. }
            | IfNotEqual { otherwise, .. } | IfLessSmall { otherwise, .. } | IfLessEqualSmall { otherwise, .. }
            | IfGreaterSmall { otherwise, .. } | IfGreaterEqualSmall { otherwise, .. } | IfIs { otherwise, .. }
            | IfIsNot { otherwise, .. } | IfSmall { otherwise, .. } | IfFloat { otherwise, .. }
            | IfPrivate { otherwise, .. } | IfLabel { otherwise, .. } | MatchField { otherwise, .. }
            | MatchCons { otherwise, .. } | MatchRecord { otherwise, .. } | Match { otherwise, .. } => visit(otherwise),
            Switch { targets, otherwise, .. } => targets.values_mut().chain([otherwise]).for_each(visit),
            _ => {}
        }
    }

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
