//! The module `Value`: the operators as procedures, and the status and type of any value.

use std::cmp::Ordering;

use crate::library::builtin::builtins;
use crate::library::operators::{field, holds, select, wait_needed};
use crate::library::params::Determined;
use crate::library::print::{Limits, is_bit_array};
use crate::library::stop::Stop;
use crate::library::text;
use crate::store::{Atom, Kind, Value, atom};

fn type_of(value: Value) -> Value {
    Value::atom(Atom::new(match (value.kind(), value.as_record()) {
        _ if value.is_int() => "int",
        _ if value.is_name() => "name",
        _ if value.is_literal() => "atom",
        (_, Some(record)) if record.is_tuple() => "tuple",
        (_, Some(_)) => "record",
        (Some(Kind::Float), _) => "float",
        (Some(Kind::ByteString), _) => "byteString",
        (Some(Kind::BitString), _) => "bitString",
        (Some(Kind::Closure | Kind::Builtin), _) => "procedure",
        (Some(Kind::Cell), _) => "cell",
        (Some(Kind::Array), _) => "array",
        (Some(Kind::Dictionary), _) => "dictionary",
        (Some(Kind::WeakDictionary), _) => "weakDictionary",
        (Some(Kind::Port), _) => "port",
        (Some(Kind::Lock), _) => "lock",
        (Some(Kind::Class), _) => "class",
        (Some(Kind::Instance), _) => "object",
        (Some(Kind::Thread), _) => "thread",
        (Some(Kind::Space), _) => "space",
        _ if is_bit_array(value) => "bitArray",
        _ => "chunk",
    }))
}

builtins! {
    fn "Value.="(call, left: Value, right: Value) { Ok(call.tell(left, right)?) }
    fn "Value.=="(call, left: Value, right: Value) -> bool { Ok(call.equal(left, right)?) }
    fn "Value.\\="(call, left: Value, right: Value) -> bool { Ok(!call.equal(left, right)?) }
    fn "Value.<"(_, left: Determined, right: Determined) -> bool { holds(left.0, right.0, Ordering::is_lt) }
    fn "Value.=<"(_, left: Determined, right: Determined) -> bool { holds(left.0, right.0, Ordering::is_le) }
    fn "Value.>"(_, left: Determined, right: Determined) -> bool { holds(left.0, right.0, Ordering::is_gt) }
    fn "Value.>="(_, left: Determined, right: Determined) -> bool { holds(left.0, right.0, Ordering::is_ge) }
    fn "Value.max"(_, left: Determined, right: Determined) -> Value {
        Ok(if holds(left.0, right.0, Ordering::is_lt)? { right.0 } else { left.0 })
    }
    fn "Value.min"(_, left: Determined, right: Determined) -> Value {
        Ok(if holds(left.0, right.0, Ordering::is_gt)? { right.0 } else { left.0 })
    }

    fn "Value.."(call, subject: Determined, feature: Determined) -> Value { select(call, subject.0, feature.0) }
    fn "Value.hasFeature"(call, subject: Determined, feature: Determined) -> bool {
        Ok(field(call, subject.0, feature.0)?.is_some())
    }
    fn "Value.condSelect"(call, subject: Determined, feature: Determined, default: Value) -> Value {
        Ok(field(call, subject.0, feature.0)?.unwrap_or(default))
    }

    fn "Value.!!"(call, source: Value) -> Value { Ok(call.read_only_view(source)) }
    fn "Value.failed"(call, exception: Value) -> Value { Ok(call.object(Kind::Failed, &[exception]).value()) }
    fn "Value.byNeedFail"(call, exception: Value) -> Value { Ok(call.object(Kind::Failed, &[exception]).value()) }
    fn "Value.makeNeeded"(call, value: Value) {
        call.make_needed(value);
        Ok(())
    }

    fn "Value.wait"(_, _value: Determined) { Ok(()) }
    fn "Value.waitNeeded"(_, value: Value) { Ok(wait_needed(value)?) }
    fn "Value.waitQuiet"(_, value: Value) {
        if value.is_variable() { Err(Stop::WaitQuiet(value).into()) } else { Ok(()) }
    }
    fn "Value.waitOr"(call, first: Value, second: Value) {
        if first.is_variable() && second.is_variable() { Err(call.wait_for_any([first, second]).into()) } else { Ok(()) }
    }

    fn "Value.isDet"(_, value: Value) -> bool { Ok(!value.is_variable() && value.failure().is_none()) }
    fn "Value.isFailed"(_, value: Value) -> bool { Ok(value.failure().is_some()) }
    fn "Value.isFree"(_, value: Value) -> bool { Ok(value.unbound().is_ok_and(|variable| !variable.is_read_only() && !variable.has_domain())) }
    fn "Value.isFuture"(_, value: Value) -> bool { Ok(value.unbound().is_ok_and(|variable| variable.is_read_only())) }
    fn "Value.isNeeded"(_, value: Value) -> bool { Ok(wait_needed(value).is_ok()) }
    fn "Value.isKinded"(_, value: Value) -> bool { Ok(value.unbound().is_ok_and(|variable| variable.has_domain())) }
    fn "Value.status"(call, value: Value) -> Value {
        Ok(match value.unbound() {
            Ok(variable) if variable.is_read_only() => atom!("future"),
            Ok(variable) if variable.has_domain() => call.tuple(atom!("kinded"), &[atom!("int")]),
            Ok(_) => atom!("free"),
            Err(value) if value.failure().is_some() => atom!("failed"),
            Err(value) => call.tuple(atom!("det"), &[type_of(value)]),
        })
    }
    fn "Value.type"(_, value: Determined) -> Value { Ok(type_of(value.0)) }

    fn "Value.toVirtualString"(call, value: Value, depth: i64, width: i64) -> Value {
        // A negative limit is none.
        let [depth, width] = [depth, width].map(|limit| usize::try_from(limit).unwrap_or(usize::MAX));
        let printed = text::printed(call, value, Limits { depth, elements: width, fields: width, ..call.services.console.limits() })?;
        text::string(call, &printed)
    }
}
