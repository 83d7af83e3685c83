//! The built-ins that post a function of one or two operands: arithmetic and the connectives.
//!
//! One argument of each may be free, so that they nest as functions do.

use super::agenda;
use super::arguments::{Boolean, Candidate};
use super::posting::{confine, post, term};
use super::rules::{Comparison, Relation, Rule, truth_table};
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::store::{Domain, Value};

/// `X + Y =: Z`
fn addition(call: &mut Call, arguments: [Candidate; 3]) -> Result<Comparison<Value>, Fault> {
    let [x, y, z] = confine(call, arguments, &Domain::full())?;
    Ok(Comparison { terms: vec![term(1, [x]), term(1, [y]), term(-1, [z])], relation: Relation::Equal })
}

fn binary(call: &mut Call, rule: Rule, arguments: [Candidate; 3]) -> Result<(), Fault> {
    let operands = confine(call, arguments, &Domain::full())?;
    Ok(agenda::post(call, rule, &[], &operands)?)
}

fn with_constant(
    call: &mut Call,
    rule: Rule,
    constant: usize,
    arguments: [Candidate; 2],
) -> Result<(), Fault> {
    let operands = confine(call, arguments, &Domain::full())?;
    Ok(agenda::post(call, rule, &[constant as i64], &operands)?)
}

fn connect(
    call: &mut Call,
    connective: fn(bool, bool) -> bool,
    arguments: [Boolean; 3],
) -> Result<(), Fault> {
    let operands = confine(call, arguments.map(|argument| argument.0), &Domain::BOOLEAN)?;
    Ok(agenda::post(call, Rule::Logic, &[truth_table(connective)], &operands)?)
}

builtins! {
    fn "FD.plus"(call, x: Candidate, y: Candidate, z: Candidate) {
        addition(call, [x, y, z]).and_then(|sum| post(call, sum.by_bounds()))
    }
    fn "FD.plusD"(call, x: Candidate, y: Candidate, z: Candidate) {
        addition(call, [x, y, z]).and_then(|sum| post(call, sum.exactly()))
    }
    fn "FD.minus"(call, x: Candidate, y: Candidate, z: Candidate) {
        addition(call, [z, y, x]).and_then(|sum| post(call, sum.by_bounds()))
    }
    fn "FD.minusD"(call, x: Candidate, y: Candidate, z: Candidate) {
        addition(call, [z, y, x]).and_then(|sum| post(call, sum.exactly()))
    }
    fn "FD.times"(call, x: Candidate, y: Candidate, z: Candidate) { binary(call, Rule::Times, [x, y, z]) }
    fn "FD.timesD"(call, x: Candidate, y: Candidate, z: Candidate) { binary(call, Rule::TimesExact, [x, y, z]) }
    fn "FD.min"(call, x: Candidate, y: Candidate, z: Candidate) { binary(call, Rule::Minimum, [x, y, z]) }
    fn "FD.max"(call, x: Candidate, y: Candidate, z: Candidate) { binary(call, Rule::Maximum, [x, y, z]) }

    fn "FD.power"(call, x: Candidate, by: usize, z: Candidate) { with_constant(call, Rule::Power, by, [x, z]) }
    fn "FD.divI"(call, x: Candidate, by: usize, z: Candidate) { with_constant(call, Rule::Quotient, by, [x, z]) }
    fn "FD.modI"(call, x: Candidate, by: usize, z: Candidate) { with_constant(call, Rule::Remainder, by, [x, z]) }
    fn "FD.divD"(call, x: Candidate, by: usize, z: Candidate) {
        with_constant(call, Rule::QuotientExact, by, [x, z])
    }
    fn "FD.modD"(call, x: Candidate, by: usize, z: Candidate) {
        with_constant(call, Rule::RemainderExact, by, [x, z])
    }

    fn "FD.conj"(call, a: Boolean, b: Boolean, c: Boolean) { connect(call, |a, b| a && b, [a, b, c]) }
    fn "FD.disj"(call, a: Boolean, b: Boolean, c: Boolean) { connect(call, |a, b| a || b, [a, b, c]) }
    fn "FD.exor"(call, a: Boolean, b: Boolean, c: Boolean) { connect(call, |a, b| a != b, [a, b, c]) }
    fn "FD.equi"(call, a: Boolean, b: Boolean, c: Boolean) { connect(call, |a, b| a == b, [a, b, c]) }
    fn "FD.impl"(call, a: Boolean, b: Boolean, c: Boolean) { connect(call, |a, b| !a || b, [a, b, c]) }
    fn "FD.nega"(call, a: Boolean, c: Boolean) {
        let [a, c] = confine(call, [a.0, c.0], &Domain::BOOLEAN)?;
        Ok(agenda::post(call, Rule::Logic, &[truth_table(|a, b| a != b)], &[a, Value::small(1), c])?)
    }
}
