//! What the built-ins that post propagators share.

use super::agenda;
use super::arguments::{Candidate, Operand};
use super::rules::{Propagator, Term};
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::library::params::Param;
use crate::store::{Domain, Value};

pub fn post(call: &mut Call, propagator: Propagator<Value>) -> Result<(), Fault> {
    Ok(agenda::post(call, propagator.rule, &propagator.constants, &propagator.operands)?)
}

/// A multiple of a product. Factors that are integers go into the coefficient, as long as they fit.
pub fn term(coefficient: i64, factors: impl IntoIterator<Item = Value>) -> Term<Value> {
    let mut term = Term { coefficient, factors: Default::default() };
    for factor in factors {
        let product = factor.as_small().and_then(|number| number.checked_mul(term.coefficient));
        match product.filter(|&product| product != i64::MIN) {
            Some(product) => term.coefficient = product,
            None => term.factors.push(factor),
        }
    }
    term
}

pub fn values(operands: &[Operand]) -> Vec<Value> {
    operands.iter().map(|operand| operand.value).collect()
}

/// Waits until at most one of the arguments is free, and then tells them all the domain.
pub fn confine<const COUNT: usize>(
    call: &mut Call,
    arguments: [Candidate; COUNT],
    domain: &Domain,
) -> Result<[Value; COUNT], Fault> {
    let free = arguments.iter().filter_map(|argument| match argument {
        Candidate::Free(variable) => Some(*variable),
        Candidate::Operand(_) => None,
    });
    if free.clone().count() > 1 {
        return Err(call.wait_for_any(free).into());
    }
    let values = arguments.map(|(Candidate::Free(value) | Candidate::Operand(Operand { value, .. }))| value);
    values.iter().try_for_each(|&value| call.constrain(value, domain))?;
    Ok(values.map(Value::resolve))
}

/// The result of a reified constraint: a 0/1 variable, which is made one here.
pub struct Truth(pub Value);

impl Param for Truth {
    const EXPECTED: &'static str = Value::EXPECTED;
    const WAITS: bool = false;

    fn read(call: &mut Call, value: Value) -> Result<Option<Self>, Fault> {
        call.constrain(value, &Domain::BOOLEAN)?;
        Ok(Some(Self(value.resolve())))
    }
}
