//! Which of the library's operators an instruction stands for, for what runs it on any operands.

use smallvec::{SmallVec, smallvec};

use super::bytecode::{Op, Reg, Target};
use crate::kernel::Primitive;
use crate::store::Value;

/// An operator with its operands.
pub struct Application<T> {
    pub primitive: Primitive,
    /// In the order in which the instruction names them.
    pub operands: SmallVec<[T; 3]>,
    /// Whether the program has them the other way round.
    is_swapped: bool,
    pub afterwards: Afterwards,
}

/// What to do with an operator's result.
#[derive(Clone, Copy)]
pub enum Afterwards {
    Store(Reg),
    /// Go on if it is true, and else jump.
    Test(Target),
    Drop,
}

impl<T> Application<T> {
    /// The operands as the library takes them, and as its errors show them.
    #[inline(always)]
    pub fn arguments(mut self) -> SmallVec<[T; 3]> {
        if self.is_swapped {
            self.operands.reverse();
        }
        self.operands
    }
}

impl Op {
    /// `get` and `constant` make the operands.
    #[rustfmt::skip]
    #[inline(always)]
    pub(super) fn as_application<T>(&self, get: impl Fn(Reg) -> T, constant: impl Fn(Value) -> T) -> Option<Application<T>> {
        use Afterwards::{Drop, Store, Test};
        use Primitive::*;
        let (two, with) = (|a, b| smallvec![get(a), get(b)], |a, value| smallvec![get(a), constant(value)]);
        let (primitive, operands, afterwards) = match *self {
            Op::Add { dst, a, b } => (Add, two(a, b), Store(dst)),
            Op::Subtract { dst, a, b } => (Subtract, two(a, b), Store(dst)),
            Op::Multiply { dst, a, b } => (Multiply, two(a, b), Store(dst)),
            Op::Divide { dst, a, b } => (Divide, two(a, b), Store(dst)),
            Op::Div { dst, a, b } => (Div, two(a, b), Store(dst)),
            Op::Mod { dst, a, b } => (Mod, two(a, b), Store(dst)),
            Op::AddSmall { dst, a, value, .. } => (Add, with(a, value), Store(dst)),
            Op::SubtractSmall { dst, a, value } => (Subtract, with(a, value), Store(dst)),
            Op::MultiplySmall { dst, a, value, .. } => (Multiply, with(a, value), Store(dst)),
            Op::DivSmall { dst, a, divisor } => (Div, with(a, Value::small(divisor.value.into())), Store(dst)),
            Op::ModSmall { dst, a, divisor } => (Mod, with(a, Value::small(divisor.value.into())), Store(dst)),
            Op::Compare { op, dst, a, b } => (op, two(a, b), Store(dst)),
            Op::Select { dst, a, feature, .. } => (Select, with(a, feature.word()), Store(dst)),
            Op::Index { dst, a, b } => (Select, two(a, b), Store(dst)),
            Op::PutIndex { a, b, item } => (PutField, smallvec![get(a), get(b), get(item)], Drop),
            Op::Access { dst, a } => (Access, smallvec![get(a)], Store(dst)),
            Op::Assign { a, b } => (Assign, two(a, b), Drop),
            Op::GetAttribute { dst, a, name, .. } => (AccessAttribute, with(a, name.word()), Store(dst)),
            Op::SetAttribute { a, b, name, .. } => (AssignAttribute, smallvec![get(a), constant(name.word()), get(b)], Drop),
            Op::Primitive { op, count, dst, ref arguments } => (op, arguments[..count.into()].iter().map(|a| get(*a)).collect(), Store(dst)),
            Op::IfLess { a, b, otherwise } => (Less, two(a, b), Test(otherwise)),
            Op::IfLessEqual { a, b, otherwise } => (LessEqual, two(a, b), Test(otherwise)),
            Op::IfGreater { a, b, otherwise } => (Greater, two(a, b), Test(otherwise)),
            Op::IfGreaterEqual { a, b, otherwise } => (GreaterEqual, two(a, b), Test(otherwise)),
            Op::IfEqual { a, b, otherwise } => (Equal, two(a, b), Test(otherwise)),
            Op::IfNotEqual { a, b, otherwise } => (NotEqual, two(a, b), Test(otherwise)),
            Op::IfLessSmall { a, value, otherwise } => (Less, with(a, value), Test(otherwise)),
            Op::IfLessEqualSmall { a, value, otherwise } => (LessEqual, with(a, value), Test(otherwise)),
            Op::IfGreaterSmall { a, value, otherwise } => (Greater, with(a, value), Test(otherwise)),
            Op::IfGreaterEqualSmall { a, value, otherwise } => (GreaterEqual, with(a, value), Test(otherwise)),
            _ => return None,
        };
        let is_swapped = matches!(self, Op::AddSmall { is_swapped: true, .. } | Op::MultiplySmall { is_swapped: true, .. });
        Some(Application { primitive, operands, is_swapped, afterwards })
    }
}
