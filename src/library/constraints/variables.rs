//! Giving variables domains, reading those, and waiting for them to shrink.

use super::arguments::{Operand, Vector, range_spec};
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::library::stop::Stop;
use crate::library::{bulk, errors};
use crate::store::{CONS_WORDS, Domain, Value};

/// About what a variable's domain takes of the heap.
const DOMAIN_WORDS: usize = 8;

fn found(call: &mut Call, member: Option<i64>) -> Result<i64, Fault> {
    member.ok_or_else(|| Stop::Raise(errors::unsatisfiable(call)).into())
}

/// Waits until something holds of the operand, or never can.
fn watch(operand: &Operand, holds: bool, never_holds: bool) -> Result<bool, Fault> {
    if holds || never_holds { Ok(holds) } else { Err(Stop::Wait(operand.value).into()) }
}

builtins! {
    fn "FD.int"(call, domain: Domain, variable: Value) { Ok(call.constrain(variable, &domain)?) }
    fn "FD.decl"(call, variable: Value) { Ok(call.constrain(variable, &Domain::full())?) }
    fn "FD.bool"(call, variable: Value) { Ok(call.constrain(variable, &Domain::BOOLEAN)?) }
    fn "FD.dom"(call, domain: Domain, variables: Vector<Value>) {
        call.reserve(variables.0.len() * (DOMAIN_WORDS + domain.ranges().count()))?;
        Ok(variables.0.into_iter().try_for_each(|variable| call.constrain(variable, &domain))?)
    }
    fn "FD.is"(call, value: Value) -> bool {
        Ok(value.domain().is_some() || call.determined(value)?.domain().is_some())
    }

    fn "FD.reflect.min"(_, x: Operand) -> i64 { Ok(x.domain.min()) }
    fn "FD.reflect.max"(_, x: Operand) -> i64 { Ok(x.domain.max()) }
    fn "FD.reflect.mid"(_, x: Operand) -> i64 { Ok(x.domain.middle()) }
    fn "FD.reflect.size"(_, x: Operand) -> i64 { Ok(x.domain.size()) }
    fn "FD.reflect.width"(_, x: Operand) -> i64 { Ok(x.domain.max() - x.domain.min()) }
    fn "FD.reflect.nbSusps"(_, x: Operand) -> usize { Ok(x.suspensions()) }
    fn "FD.reflect.nextLarger"(call, x: Operand, limit: i64) -> i64 { found(call, x.domain.at_least(limit + 1)) }
    fn "FD.reflect.nextSmaller"(call, x: Operand, limit: i64) -> i64 { found(call, x.domain.at_most(limit - 1)) }
    fn "FD.reflect.dom"(call, x: Operand) -> Value {
        let ranges: Vec<_> = x.domain.ranges().collect();
        Ok(bulk::list(call, ranges.into_iter(), 3, range_spec, Value::NIL)?)
    }
    fn "FD.reflect.domList"(call, x: Operand) -> Value {
        call.reserve(x.domain.size() as usize * CONS_WORDS)?;
        let ranges: Vec<_> = x.domain.ranges().collect();
        let values = ranges.into_iter().flat_map(|(low, high)| low..=high);
        Ok(bulk::list(call, values, 0, |_, value| Value::small(value), Value::NIL)?)
    }

    fn "FD.watch.min"(_, x: Operand, limit: i64) -> bool { watch(&x, x.domain.min() > limit, x.domain.max() <= limit) }
    fn "FD.watch.max"(_, x: Operand, limit: i64) -> bool { watch(&x, x.domain.max() < limit, x.domain.min() >= limit) }
    fn "FD.watch.size"(_, x: Operand, limit: i64) -> bool { watch(&x, x.domain.size() < limit, limit <= 1) }
}
