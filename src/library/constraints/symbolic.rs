//! The built-ins that post constraints on which values occur.

use super::agenda;
use super::arguments::{Operand, Vector};
use super::posting::{Truth, values};
use super::rules::{Relation, Rule};
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::store::{Domain, Value};

type Operands = Vector<Operand>;

fn distinct(call: &mut Call, rule: Rule, offsets: &[i64], xs: &Operands) -> Result<(), Fault> {
    Ok(agenda::post(call, rule, offsets, &values(&xs.0))?)
}

fn count(
    call: &mut Call,
    relation: Relation,
    limit: &Operand,
    xs: &Operands,
    value: i64,
) -> Result<(), Fault> {
    let operands = [vec![limit.value], values(&xs.0)].concat();
    Ok(agenda::post(call, Rule::Count, &[relation as i64, value], &operands)?)
}

fn member(call: &mut Call, set: &Domain, items: &[Value], truth: Truth) -> Result<(), Fault> {
    items.iter().try_for_each(|&item| call.constrain(item, &Domain::full()))?;
    let ends: Vec<i64> = set.ranges().flat_map(<[i64; 2]>::from).collect();
    Ok(agenda::post(call, Rule::Member, &ends, &[&[truth.0], items].concat())?)
}

builtins! {
    fn "FD.distinct"(call, xs: Operands) { distinct(call, Rule::Distinct, &[], &xs) }
    fn "FD.distinctB"(call, xs: Operands) { distinct(call, Rule::DistinctBounds, &[], &xs) }
    fn "FD.distinctD"(call, xs: Operands) { distinct(call, Rule::DistinctExact, &[], &xs) }
    fn "FD.distinctOffset"(call, xs: Operands, offsets: Vector<i64>) {
        offsets.require_length(xs.0.len(), 2)?;
        distinct(call, Rule::DistinctOffset, &offsets.0, &xs)
    }

    fn "FD.element"(call, place: Operand, table: Vector<i64>, entry: Operand) {
        Ok(agenda::post(call, Rule::Element, &table.0, &[place.value, entry.value])?)
    }
    fn "FD.exactly"(call, n: Operand, xs: Operands, value: i64) { count(call, Relation::Equal, &n, &xs, value) }
    fn "FD.atMost"(call, n: Operand, xs: Operands, value: i64) { count(call, Relation::AtMost, &n, &xs, value) }
    fn "FD.atLeast"(call, n: Operand, xs: Operands, value: i64) { count(call, Relation::AtLeast, &n, &xs, value) }

    fn "FD.reified.int"(call, set: Domain, item: Value, truth: Truth) { member(call, &set, &[item], truth) }
    fn "FD.reified.dom"(call, set: Domain, items: Vector<Value>, truth: Truth) { member(call, &set, &items.0, truth) }
}
