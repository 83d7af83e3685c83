//! Arithmetic and comparison on small integers and floats.

use super::reserve;
use crate::kernel::Primitive;
use crate::store::{FLOAT_WORDS, Value};
use crate::vm::bytecode::{Op, Reg};
use crate::vm::run::dispatch::{Step, handlers, usually};

handlers! { |step|
    Add { dst, a, b } => step.on_numbers(dst, [a, b], Value::small_add, |a, b| a + b),
    Subtract { dst, a, b } => step.on_numbers(dst, [a, b], Value::small_sub, |a, b| a - b),
    Multiply { dst, a, b } => step.on_numbers(dst, [a, b], Value::small_mul, |a, b| a * b),
    Divide { dst, a, b } => step.on_numbers(dst, [a, b], |_, _| None, |a, b| a / b),
    Div { dst, a, b } => step.on_pair(dst, [a, b], |a, b| Some(Value::small(divide(a, b)?.0))),
    Mod { dst, a, b } => step.on_pair(dst, [a, b], |a, b| Some(Value::small(divide(a, b)?.1))),
    AddSmall { dst, a, value, .. } => step.on_one(dst, a, |a| a.small_add(value.known_small())),
    SubtractSmall { dst, a, value } => step.on_one(dst, a, |a| a.small_sub(value.known_small())),
    MultiplySmall { dst, a, value, .. } => step.on_one(dst, a, |a| a.small_mul(value.known_small())),
    DivSmall { dst, a, divisor } => step.on_one(dst, a, |a| Some(Value::small(divisor.divide(a.as_small()?)))),
    ModSmall { dst, a, divisor } => step.on_one(dst, a, |a| Some(Value::small(divisor.remainder(a.as_small()?)))),
    Compare { op, dst, a, b } => step.on_pair(dst, [a, b], |a, b| compare(op, a, b).map(Value::bool)),
}

impl Step<'_, '_> {
    #[inline(always)]
    fn on_one(self, dst: Reg, a: Reg, operation: impl FnOnce(Value) -> Option<Value>) {
        let result = usually!(operation(self.get(a)), self.unusual([a]));
        self.put(dst, result);
    }

    #[inline(always)]
    fn on_pair(self, dst: Reg, [a, b]: [Reg; 2], operation: impl FnOnce(Value, Value) -> Option<Value>) {
        let result = usually!(operation(self.get(a), self.get(b)), self.unusual([a, b]));
        self.put(dst, result);
    }

    #[inline(always)]
    fn on_numbers(
        mut self,
        dst: Reg,
        [a, b]: [Reg; 2],
        on_small: impl FnOnce(Value, Value) -> Option<Value>,
        on_floats: impl FnOnce(f64, f64) -> f64,
    ) {
        let (left, right) = (self.get(a), self.get(b));
        if let Some(result) = on_small(left, right) {
            return self.put(dst, result);
        }
        let (left, right) = usually!(floats(left, right), self.unusual([a, b]));
        reserve!(self, FLOAT_WORDS);
        let result = self.call.float(on_floats(left, right));
        self.put(dst, result);
    }
}

#[inline(always)]
pub(super) fn floats(a: Value, b: Value) -> Option<(f64, f64)> {
    Some((a.as_float()?, b.as_float()?))
}

/// Quotient and remainder for a positive divisor. Dividing in 32 bits is much faster on many processors.
#[inline(always)]
fn divide(a: Value, b: Value) -> Option<(i64, i64)> {
    let (a, b) = (a.as_small()?, b.as_small().filter(|divisor| *divisor > 0)?);
    Some(match (u32::try_from(a), u32::try_from(b)) {
        (Ok(a), Ok(b)) => (i64::from(a / b), i64::from(a % b)),
        _ => (a / b, a % b),
    })
}

/// `==` where the words decide it.
#[inline(always)]
pub(super) fn same(a: Value, b: Value) -> Option<bool> {
    if a.small_order(b).is_some() {
        return Some(a == b);
    }
    std::hint::black_box(());
    let tells_apart = |a: Value, b: Value| !a.is_pointer() && b.is_determined();
    (tells_apart(a, b) || tells_apart(b, a)).then_some(a == b)
}

#[inline(always)]
fn compare(op: Primitive, a: Value, b: Value) -> Option<bool> {
    let order = || match a.small_order(b) {
        Some((a, b)) => Some(a.cmp(&b)),
        None => floats(a, b).and_then(|(a, b)| a.partial_cmp(&b)),
    };
    Some(match op {
        Primitive::Equal => same(a, b)?,
        Primitive::NotEqual => !same(a, b)?,
        Primitive::Less => order()?.is_lt(),
        Primitive::LessEqual => order()?.is_le(),
        Primitive::Greater => order()?.is_gt(),
        _ => order()?.is_ge(),
    })
}
