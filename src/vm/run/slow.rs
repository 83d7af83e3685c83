//! Each instruction for any operands, through the library's operators.

use super::{Core, Cursor};
use crate::library::{self, Call, Stop, errors, records};
use crate::store::Value;
use crate::vm::bytecode::{Op, Reg, STRIDE};
use crate::vm::operators::Afterwards;

impl Core {
    /// Runs the instruction at the cursor and moves on.
    #[inline(always)]
    pub(in crate::vm) fn step_slowly(&mut self, call: &mut Call, cursor: &mut Cursor) -> Result<(), Stop> {
        let Cursor { at, frame } = *cursor;
        let get = |register: Reg| frame.resolve(register);
        let mut distance = STRIDE;
        match *at.op() {
            Op::Apply { count } => return self.apply(call, cursor, count),
            Op::Raise { a, .. } => return Err(errors::raise(call, get(a))),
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
                let application = op
                    .as_application(get, |constant| constant)
                    .expect("only operators have unusual operands");
                let (primitive, afterwards) = (application.primitive, application.afterwards);
                let value = library::primitive(call, primitive, &application.arguments())?;
                match afterwards {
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
