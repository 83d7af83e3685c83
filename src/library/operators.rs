//! The operators of the kernel language, in full. An engine may take shortcuts for common operands.

use std::cmp::Ordering;

use super::base::number;
use super::call::Call;
use super::catalogue::unsupported::unsupported_field;
use super::fault::Fault;
use super::params::{self, Arguments};
use super::patience::heed_if_large;
use super::stop::Stop;
use super::{errors, state};
use crate::kernel::Primitive;
use crate::store::{self, Atom, Feature, Value};

/// Runs an operator. One without a result gives `unit`. The engines raise `NoElse` themselves.
pub fn primitive(call: &mut Call, op: Primitive, args: &[Value]) -> Result<Value, Stop> {
    use Primitive as P;
    let (symbol, operation): (&str, Operation) = match (op, args) {
        (P::Equal, &[left, right]) => return call.equal(left, right).map(Value::bool),
        (P::NotEqual, &[left, right]) => return call.equal(left, right).map(|same| Value::bool(!same)),
        (P::ReadOnly, &[source]) => return Ok(call.read_only_view(source)),
        (P::WaitNeeded, &[value]) => return wait_needed(value).map(|()| Value::UNIT),
        (P::Negate, [_]) => ("~", |call, operand, _| number::negate(call, operand)),
        (P::Add, [_, _]) => ("+", number::add),
        (P::Subtract, [_, _]) => ("-", number::subtract),
        (P::Multiply, [_, _]) => ("*", number::multiply),
        (P::Divide, [_, _]) => ("/", number::divide),
        (P::Div, [_, _]) => ("div", number::quotient),
        (P::Mod, [_, _]) => ("mod", number::remainder),
        (P::Less, [_, _]) => ("<", |_, a, b| holds(a, b, Ordering::is_lt).map(Value::bool)),
        (P::LessEqual, [_, _]) => ("=<", |_, a, b| holds(a, b, Ordering::is_le).map(Value::bool)),
        (P::Greater, [_, _]) => (">", |_, a, b| holds(a, b, Ordering::is_gt).map(Value::bool)),
        (P::GreaterEqual, [_, _]) => (">=", |_, a, b| holds(a, b, Ordering::is_ge).map(Value::bool)),
        (P::Select, [_, _]) => (".", select),
        _ => return state::primitive(call, op, args),
    };
    Arguments::determine(call, args, &[true, true])?;
    args.iter().try_for_each(|operand| heed_if_large(call.worker, operand.resolve()))?;
    operation(call, args[0].resolve(), args[args.len() - 1].resolve())
        .map_err(|fault| fault.into_stop(call, symbol, args))
}

/// Takes determined operands.
type Operation = fn(&mut Call, Value, Value) -> Result<Value, Fault>;

pub(super) fn wait_needed(value: Value) -> Result<(), Stop> {
    match value.unbound() {
        Ok(variable) if !variable.is_needed() => Err(Stop::WaitNeeded(variable.value())),
        _ => Ok(()),
    }
}

/// Whether the order of two integers, two floats or two atoms passes the test. NaN passes none.
#[inline(always)]
pub(super) fn holds(left: Value, right: Value, test: fn(Ordering) -> bool) -> Result<bool, Fault> {
    Ok(match left.small_order(right) {
        Some((left, right)) => test(left.cmp(&right)),
        None => order(left, right)?.is_some_and(test),
    })
}

fn order(left: Value, right: Value) -> Result<Option<Ordering>, Fault> {
    Ok(if let Some(left) = left.as_float() {
        left.partial_cmp(&right.as_float().ok_or(Fault::Type(2, "Float"))?)
    } else if let Some(left) = left.as_atom() {
        Some(left.text().cmp(right.as_atom().ok_or(Fault::Type(2, "Atom"))?.text()))
    } else {
        let left = left.as_digits().ok_or(Fault::Type(1, "Comparable"))?;
        Some(left.compare(&right.as_digits().ok_or(Fault::Type(2, "Int"))?))
    })
}

/// The field of a determined record, chunk, object, array or dictionary, if it has this one.
pub(super) fn field(call: &mut Call, subject: Value, feature: Value) -> Result<Option<Value>, Fault> {
    let feature: Feature = params::part(call, feature, 2)?;
    match subject.as_record() {
        Some(record) => Ok(record.get(feature)),
        None if state::is_chunk(subject) => Ok(state::select(subject, feature)),
        None => Err(Fault::Type(1, "Record or Chunk")),
    }
}

pub(super) fn select(call: &mut Call, subject: Value, feature: Value) -> Result<Value, Fault> {
    field(call, subject, feature)?.map_or_else(|| refuse_selection(call, subject, feature), Ok)
}

#[cold]
fn refuse_selection(call: &mut Call, subject: Value, feature: Value) -> Result<Value, Fault> {
    if let Some(module) = subject.as_record().and_then(|record| record.label().as_atom()).map(Atom::text)
        && let Some(field) = feature.as_atom().map(Atom::text)
        && let Some(missing) = unsupported_field(module, field)
        && call.library(module) == Some(subject)
    {
        return errors::unsupported(call, missing, &format!("{module}.{field}"));
    }
    let missing = if matches!(subject.kind(), Some(store::Kind::Dictionary | store::Kind::WeakDictionary)) {
        errors::missing_key
    } else {
        errors::missing_feature
    };
    Err(Stop::Raise(missing(call, subject, feature)).into())
}
