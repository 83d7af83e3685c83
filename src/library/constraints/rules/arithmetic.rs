//! Products, powers, quotients, remainders, minima and maxima, by bounds. The last operand is the result.

use super::operands::{Failed, Operands, Progress, assign, bounds, keep_between, require};
use crate::store::Domain;

pub fn times(_: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    if operands.are_same(0, 1) {
        return operands.settle(|operands| power_pass(2, 2, operands));
    }
    operands.settle(|operands| {
        for (factor, other) in [(0, 1), (1, 0)] {
            if operands.are_same(factor, 2) {
                return zero_or_one(factor, other, &mut operands.domains);
            }
        }
        let domains = &mut operands.domains;
        let (lowest, highest) = (domains[0].min() * domains[1].min(), domains[0].max() * domains[1].max());
        keep_between(&mut domains[2], lowest, highest)?;
        let (low, high) = bounds(&domains[2]);
        for (factor, other) in [(0, 1), (1, 0)] {
            let (min, max) = bounds(&domains[other]);
            let least = (low + max - 1).checked_div(max).unwrap_or(0);
            keep_between(&mut domains[factor], least, high.checked_div(min).unwrap_or(Domain::SUP))?;
        }
        Ok(lowest == highest)
    })
}

/// A product that equals one of its factors.
fn zero_or_one(factor: usize, other: usize, domains: &mut [Domain]) -> Result<bool, Failed> {
    if domains[factor].min() > 0 {
        assign(&mut domains[other], 1)?;
    } else if domains[other].min() > 1 || domains[other].max() < 1 {
        assign(&mut domains[factor], 0)?;
    }
    Ok(domains[factor].max() == 0 || domains[other].as_single() == Some(1))
}

/// The constant is the exponent, which is not negative.
pub fn power(constants: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    // With this exponent or any larger, all powers but those of 0 and 1 are out of range.
    let exponent = constants[0].min(32) as u32;
    operands.settle(|operands| power_pass(exponent, 1, operands))
}

fn power_pass(exponent: u32, result: usize, operands: &mut Operands) -> Result<bool, Failed> {
    if exponent == 0 {
        return assign(&mut operands.domains[result], 1).map(|()| true);
    }
    if operands.are_same(0, result) {
        let greatest = if exponent == 1 { Domain::SUP } else { 1 };
        return keep_between(&mut operands.domains[0], 0, greatest).map(|()| true);
    }
    let domains = &mut operands.domains;
    let (min, max) = bounds(&domains[0]);
    keep_between(&mut domains[result], min.saturating_pow(exponent), max.saturating_pow(exponent))?;
    let (low, high) = bounds(&domains[result]);
    keep_between(&mut domains[0], first_above(low - 1, exponent), first_above(high, exponent) - 1)?;
    Ok(min == max)
}

/// The least natural number whose power exceeds the limit.
fn first_above(limit: i64, exponent: u32) -> i64 {
    let (mut low, mut high) = (0, limit + 1);
    while low < high {
        let middle = (low + high) / 2;
        (low, high) =
            if middle.saturating_pow(exponent) > limit { (low, middle) } else { (middle + 1, high) };
    }
    low
}

/// The constant of a quotient or a remainder, which is not negative. All that are out of range act alike.
pub fn divisor(constants: &[i64]) -> Result<i64, Failed> {
    require(constants[0] > 0).map(|()| constants[0].min(Domain::SUP + 1))
}

pub fn quotient(constants: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    let divisor = divisor(constants)?;
    operands.settle(|operands| {
        let is_identity = divisor == 1 && operands.are_same(0, 1);
        let domains = &mut operands.domains;
        let (min, max) = bounds(&domains[0]);
        keep_between(&mut domains[1], min / divisor, max / divisor)?;
        let (low, high) = bounds(&domains[1]);
        keep_between(&mut domains[0], low * divisor, (high + 1) * divisor - 1)?;
        Ok(low == high || is_identity)
    })
}

pub fn remainder(constants: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    let divisor = divisor(constants)?;
    keep_between(&mut operands.domains[1], 0, divisor - 1)?;
    if divisor == 1 || operands.are_same(0, 1) {
        return Ok(Progress::Entailed);
    }
    operands.settle(|operands| {
        let domains = &mut operands.domains;
        let (min, max) = bounds(&domains[0]);
        let (first, last) = (min % divisor, max % divisor);
        if min - first == max - last {
            keep_between(&mut domains[1], first, last)?;
        }
        let (low, high) = bounds(&domains[1]);
        let least = min - first + if first > high { divisor + low } else { first.max(low) };
        let greatest = max - last + if last < low { high - divisor } else { last.min(high) };
        keep_between(&mut domains[0], least, greatest)?;
        Ok(min == max)
    })
}

pub fn minimum(_: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    extremum(-1, operands)
}

pub fn maximum(_: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    extremum(1, operands)
}

/// The maximum, of numbers that have been multiplied by the sign.
fn extremum(sign: i64, operands: &mut Operands) -> Result<Progress, Failed> {
    if operands.are_same(0, 1) {
        return operands.unify(0, 2).map(|()| Progress::Entailed);
    }
    let signed = |(low, high): (i64, i64)| if sign > 0 { (low, high) } else { (-high, -low) };
    let narrow = |domain: &mut Domain, range| {
        let (low, high) = signed(range);
        keep_between(domain, low, high)
    };
    operands.settle(|operands| {
        let [x, y] = [0, 1].map(|index| signed(bounds(&operands.domains[index])));
        narrow(&mut operands.domains[2], (x.0.max(y.0), x.1.max(y.1)))?;
        let (low, high) = signed(bounds(&operands.domains[2]));
        let mut is_entailed = false;
        for (index, own, other) in [(0, x, y), (1, y, x)] {
            narrow(&mut operands.domains[index], (if other.1 < low { low } else { own.0 }, high))?;
            let is_result = operands.are_same(index, 2) || own == (low, low) && low == high;
            is_entailed |= is_result && other.1 <= own.0;
        }
        Ok(is_entailed)
    })
}
