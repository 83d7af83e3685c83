//! Each instruction for any operands, through the library's operators.

use super::{Core, Cursor};
use crate::kernel::Primitive;
use crate::library::{self, Call, Stop, errors, records};
use crate::store::Value;
use crate::vm::bytecode::{Op, Reg, STRIDE, Target};

/// What to do with an operator's result.
enum Afterwards {
    Store(Reg),
    Test(Target),
    Drop,
}

impl Core {
    /// Runs the instruction at the cursor and moves on.
    #[inline(always)]
    pub(in crate::vm) fn step_slowly(&mut self, call: &mut Call, cursor: &mut Cursor) -> Result<(), Stop> {
        let Cursor { at, frame } = *cursor;
        let get = |register: Reg| frame.resolve(register);
        let mut distance = STRIDE;
        match *at.op() {
            Op::Apply { count } => return self.apply(call, cursor, count),
            Op::Raise { a, .. } => {
                let exception = call.determined(get(a))?;
                return Err(Stop::Raise(errors::with_debug(call, exception)));
            }
            Op::NoMatch { a } => {
                return Err(Stop::Raise(call.no_else(at.site().span, Some(get(a)))));
            }
            Op::NoElse => return Err(Stop::Raise(call.no_else(at.site().span, None))),
            Op::If { a, otherwise } => match call.determined(get(a))? {
                Value::TRUE => {}
                Value::FALSE => distance = otherwise,
                other => return Err(Stop::Raise(call.bool_case_type(at.site().span, other))),
            },
            Op::ComputedRecord { dst, ref parts } => {
                let pairs: Vec<_> = parts[1..].chunks(2).map(|pair| (get(pair[0]), get(pair[1]))).collect();
                frame.set(dst, records::build(call, get(parts[0]), &pairs)?);
            }
            Op::Match { a, ref matcher, otherwise } => {
                let features: smallvec::SmallVec<[Value; 8]> =
                    matcher.features.iter().copied().map(get).collect();
                match records::matches(call, get(a), get(matcher.label), &features, matcher.open)? {
                    Some(values) => {
                        matcher.fields.iter().zip(values).for_each(|(dst, value)| frame.set(*dst, value))
                    }
                    None => distance = otherwise,
                }
            }
            ref op => {
                let (primitive, arguments, result) = as_operator(op, get);
                let value = library::primitive(call, primitive, &arguments)?;
                match result {
                    Afterwards::Store(dst) => frame.set(dst, value),
                    Afterwards::Test(otherwise) if value == Value::FALSE => distance = otherwise,
                    Afterwards::Test(_) | Afterwards::Drop => {}
                }
            }
        }
        cursor.at = at.jump(distance);
        Ok(())
    }
}

#[rustfmt::skip]
fn as_operator(op: &Op, get: impl Fn(Reg) -> Value) -> (Primitive, smallvec::SmallVec<[Value; 3]>, Afterwards) {
    use Primitive::*;
    use Afterwards::{Drop, Store, Test};
    let two = |primitive, a, b, result| (primitive, smallvec::smallvec![get(a), b], result);
    match *op {
        Op::Add { dst, a, b } => two(Add, a, get(b), Store(dst)),
        Op::Subtract { dst, a, b } => two(Subtract, a, get(b), Store(dst)),
        Op::Multiply { dst, a, b } => two(Multiply, a, get(b), Store(dst)),
        Op::Divide { dst, a, b } => two(Divide, a, get(b), Store(dst)),
        Op::Div { dst, a, b } => two(Div, a, get(b), Store(dst)),
        Op::Mod { dst, a, b } => two(Mod, a, get(b), Store(dst)),
        Op::AddSmall { is_swapped: true, dst, a, value } => (Add, smallvec::smallvec![value, get(a)], Store(dst)),
        Op::MultiplySmall { is_swapped: true, dst, a, value } => (Multiply, smallvec::smallvec![value, get(a)], Store(dst)),
        Op::AddSmall { dst, a, value, .. } => two(Add, a, value, Store(dst)),
        Op::SubtractSmall { dst, a, value } => two(Subtract, a, value, Store(dst)),
        Op::MultiplySmall { dst, a, value, .. } => two(Multiply, a, value, Store(dst)),
        Op::DivSmall { dst, a, divisor } => two(Div, a, Value::small(divisor.value.into()), Store(dst)),
        Op::ModSmall { dst, a, divisor } => two(Mod, a, Value::small(divisor.value.into()), Store(dst)),
        Op::Compare { op, dst, a, b } => two(op, a, get(b), Store(dst)),
        Op::Select { dst, a, feature, .. } => two(Select, a, feature.word(), Store(dst)),
        Op::Index { dst, a, b } => two(Select, a, get(b), Store(dst)),
        Op::PutIndex { a, b, item } => (PutField, smallvec::smallvec![get(a), get(b), get(item)], Drop),
        Op::Access { dst, a } => (Access, smallvec::smallvec![get(a)], Store(dst)),
        Op::Assign { a, b } => two(Assign, a, get(b), Drop),
        Op::GetAttribute { dst, a, name, .. } => two(AccessAttribute, a, name.word(), Store(dst)),
        Op::SetAttribute { a, b, name, .. } => (AssignAttribute, smallvec::smallvec![get(a), name.word(), get(b)], Drop),
        Op::IfLess { a, b, otherwise } => two(Less, a, get(b), Test(otherwise)),
        Op::IfLessEqual { a, b, otherwise } => two(LessEqual, a, get(b), Test(otherwise)),
        Op::IfGreater { a, b, otherwise } => two(Greater, a, get(b), Test(otherwise)),
        Op::IfGreaterEqual { a, b, otherwise } => two(GreaterEqual, a, get(b), Test(otherwise)),
        Op::IfEqual { a, b, otherwise } => two(Equal, a, get(b), Test(otherwise)),
        Op::IfNotEqual { a, b, otherwise } => two(NotEqual, a, get(b), Test(otherwise)),
        Op::IfLessSmall { a, value, otherwise } => two(Less, a, value, Test(otherwise)),
        Op::IfLessEqualSmall { a, value, otherwise } => two(LessEqual, a, value, Test(otherwise)),
        Op::IfGreaterSmall { a, value, otherwise } => two(Greater, a, value, Test(otherwise)),
        Op::IfGreaterEqualSmall { a, value, otherwise } => two(GreaterEqual, a, value, Test(otherwise)),
        _ => unreachable!("only operators have unusual operands"),
    }
}
