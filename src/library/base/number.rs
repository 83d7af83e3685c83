//! Arithmetic, and the modules `Number` and `Int`. All operands are determined.

use dashu_int::IBig;
use dashu_int::ops::{Abs, BitTest, UnsignedAbs};

use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::library::params::Determined;
use crate::library::patience::{self, SLOW_BITS};
use crate::library::stop::Stop;
use crate::library::{errors, text};
use crate::store::{Digits, Value};

enum Operands {
    Ints(IBig, IBig),
    Floats(f64, f64),
}

#[inline(always)]
fn operands(left: Value, right: Value) -> Result<Operands, Fault> {
    if let Some(left) = left.as_float() {
        Ok(Operands::Floats(left, right.as_float().ok_or(Fault::Type(2, "Float"))?))
    } else {
        let left = left.as_int().ok_or(Fault::Type(1, "Number"))?;
        Ok(Operands::Ints(left, right.as_int().ok_or(Fault::Type(2, "Int"))?))
    }
}

/// Computing a product takes scratch space beside the result and its copy in the heap.
const WORKING_COPIES: usize = 12;

fn reserve_bits(call: &Call, bits: usize) -> Result<(), Stop> {
    call.reserve((bits / 64).saturating_mul(WORKING_COPIES))
}

/// Two numbers of this many bits each take about as long to multiply or divide as two of these lengths.
fn effort(left: usize, right: usize) -> usize {
    let (short, long) = (left.min(right), left.max(right));
    if long < SLOW_BITS { short } else { (long as f64 * (short as f64).sqrt()).powf(2.0 / 3.0) as usize }
}

pub fn add(call: &mut Call, left: Value, right: Value) -> Result<Value, Fault> {
    if let Some(sum) = left.small_add(right).or_else(|| call.sum(&left.as_digits()?, &right.as_digits()?)) {
        return Ok(sum);
    }
    Ok(match operands(left, right)? {
        Operands::Ints(left, right) => call.big(&(left + right)),
        Operands::Floats(left, right) => call.float(left + right),
    })
}

pub fn subtract(call: &mut Call, left: Value, right: Value) -> Result<Value, Fault> {
    let in_place = || call.sum(&left.as_digits()?, &right.as_digits()?.negated());
    if let Some(difference) = left.small_sub(right).or_else(in_place) {
        return Ok(difference);
    }
    Ok(match operands(left, right)? {
        Operands::Ints(left, right) => call.big(&(left - right)),
        Operands::Floats(left, right) => call.float(left - right),
    })
}

pub fn multiply(call: &mut Call, left: Value, right: Value) -> Result<Value, Fault> {
    let in_place = || call.product(&left.as_digits()?, &right.as_digits()?);
    if let Some(product) = left.small_mul(right).or_else(in_place) {
        return Ok(product);
    }
    Ok(match operands(left, right)? {
        Operands::Ints(left, right) => {
            reserve_bits(call, left.bit_len() + right.bit_len())?;
            let product = call.compute(effort(left.bit_len(), right.bit_len()), || left * right)?;
            call.big(&product)
        }
        Operands::Floats(left, right) => call.float(left * right),
    })
}

pub fn divide(call: &mut Call, left: Value, right: Value) -> Result<Value, Fault> {
    let left = left.as_float().ok_or(Fault::Type(1, "Float"))?;
    Ok(call.float(left / right.as_float().ok_or(Fault::Type(2, "Float"))?))
}

pub fn quotient(call: &mut Call, dividend: Value, divisor: Value) -> Result<Value, Fault> {
    if let Some(quotient) = dividend.as_small().zip(divisor.as_small()).and_then(|(a, b)| a.checked_div(b)) {
        return Ok(call.int(quotient));
    }
    if let Some(quotient) =
        dividend.as_digits().zip(divisor.as_digits()).and_then(|(a, b)| call.quotient(&a, &b))
    {
        return Ok(quotient);
    }
    match integer_operands(dividend, divisor)? {
        (_, divisor) if divisor.is_zero() => Err(Stop::Raise(errors::div_by_zero(call, dividend)).into()),
        (dividend, divisor) => {
            let result =
                call.compute(effort(dividend.bit_len(), divisor.bit_len()), || dividend / divisor)?;
            Ok(call.big(&result))
        }
    }
}

pub fn remainder(call: &mut Call, dividend: Value, divisor: Value) -> Result<Value, Fault> {
    if let Some(remainder) = dividend.as_small().zip(divisor.as_small()).and_then(|(a, b)| a.checked_rem(b)) {
        return Ok(Value::small(remainder));
    }
    if let Some(remainder) =
        dividend.as_digits().zip(divisor.as_digits()).and_then(|(a, b)| call.remainder(&a, &b))
    {
        return Ok(remainder);
    }
    match integer_operands(dividend, divisor)? {
        (_, divisor) if divisor.is_zero() => Err(Stop::Raise(errors::mod_by_zero(call, dividend)).into()),
        (dividend, divisor) => {
            let result =
                call.compute(effort(dividend.bit_len(), divisor.bit_len()), || dividend % divisor)?;
            Ok(call.big(&result))
        }
    }
}

fn integer_operands(left: Value, right: Value) -> Result<(IBig, IBig), Fault> {
    Ok((left.as_int().ok_or(Fault::Type(1, "Int"))?, right.as_int().ok_or(Fault::Type(2, "Int"))?))
}

pub fn negate(call: &mut Call, number: Value) -> Result<Value, Fault> {
    if let Some(small) = number.as_small() {
        return Ok(call.int(-small));
    }
    Ok(match operands(number, number)? {
        Operands::Ints(number, _) => call.big(&-number),
        Operands::Floats(number, _) => call.float(-number),
    })
}

fn power(call: &mut Call, base: IBig, exponent: IBig) -> Result<Value, Fault> {
    if exponent < IBig::ZERO {
        return Err(Fault::Type(2, "Nat"));
    }
    let magnitude = (&base).unsigned_abs();
    let exponent = match usize::try_from(&exponent) {
        // Of 0, 1 and ~1, every power equals one of the first three.
        _ if magnitude.bit_len() <= 1 && !exponent.is_zero() => 2 - usize::from(exponent.bit(0)),
        exponent => exponent.unwrap_or(usize::MAX),
    };
    let bits = magnitude.bit_len().saturating_mul(exponent);
    reserve_bits(call, bits)?;
    if bits > SLOW_BITS {
        let base = base.clone();
        if let Ok(result) =
            patience::offload(call.worker, move || base.pow(exponent), |heap, power| heap.big(&power))?
        {
            return if result.is_variable() { Err(call.continue_after(result).into()) } else { Ok(result) };
        }
    }
    let power = call.compute(bits, move || base.pow(exponent))?;
    Ok(call.big(&power))
}

/// A number as the string that Oz reads it from.
pub fn digits(call: &mut Call, number: Value) -> Result<Value, Fault> {
    if let Some(natural @ 0..) = number.as_small() {
        return text::string(call, itoa::Buffer::new().format(natural));
    }
    let digits = text::of_number(call, number, "~")?;
    text::string(call, &digits)
}

fn digits_of_int(call: &mut Call, number: Value) -> Result<Value, Fault> {
    if number.is_int() { digits(call, number) } else { Err(Fault::Type(1, "Int")) }
}

builtins! {
    fn "Number.+"(call, left: Determined, right: Determined) -> Value { add(call, left.0, right.0) }
    fn "Number.-"(call, left: Determined, right: Determined) -> Value { subtract(call, left.0, right.0) }
    fn "Number.*"(call, left: Determined, right: Determined) -> Value { multiply(call, left.0, right.0) }
    fn "Number.~"(call, number: Determined) -> Value { negate(call, number.0) }
    fn "Number.is"(_, value: Determined) -> bool { Ok(value.0.is_int() || value.0.as_float().is_some()) }
    fn "Number.abs"(call, number: Determined) -> Value {
        if let Some(small) = number.0.as_small() {
            return Ok(call.int(small.abs()));
        }
        Ok(match operands(number.0, number.0)? {
            Operands::Ints(number, _) => call.big(&number.abs()),
            Operands::Floats(number, _) => call.float(number.abs()),
        })
    }
    #[applies]
    fn "Number.pow"(call, base: Determined, exponent: Determined) -> Value {
        let short = || base.0.as_small()?.checked_pow(exponent.0.as_small()?.try_into().ok()?);
        if let Some(power) = short() {
            return Ok(call.int(power));
        }
        match operands(base.0, exponent.0)? {
            Operands::Ints(base, exponent) => power(call, base, exponent),
            Operands::Floats(base, exponent) => Ok(call.float(base.powf(exponent))),
        }
    }

    fn "Int.is"(_, value: Determined) -> bool { Ok(value.0.is_int()) }
    fn "Int.div"(call, left: Determined, right: Determined) -> Value { quotient(call, left.0, right.0) }
    fn "Int.mod"(call, left: Determined, right: Determined) -> Value { remainder(call, left.0, right.0) }
    fn "Int.isNat"(_, number: Digits) -> bool { Ok(!number.is_negative()) }
    fn "Int.isOdd"(_, number: Digits) -> bool { Ok(number.is_odd()) }
    fn "Int.isEven"(_, number: Digits) -> bool { Ok(!number.is_odd()) }
    fn "Int.toFloat"(_, number: Determined) -> f64 {
        let of_big = || Some(number.0.as_int()?.to_f64().value());
        number.0.as_small().map(|small| small as f64).or_else(of_big).ok_or(Fault::Type(1, "Int"))
    }
    fn "Int.toString"(call, number: Determined) -> Value { digits_of_int(call, number.0) }
    fn "Int.toCompactString"(call, number: Determined) -> Value { digits_of_int(call, number.0) }
}
