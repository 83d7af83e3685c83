//! The module `Float`.

use dashu_int::IBig;

use super::number;
use crate::library::builtin::builtins;
use crate::library::params::{Determined, params};
use crate::store::Value;

struct AnyFloat(Value);

params! {
    AnyFloat, "Float", |value| value.as_float().map(|_| Self(value));
}

builtins! {
    fn "Float.is"(_, value: Determined) -> bool { Ok(value.0.as_float().is_some()) }
    fn "Float./"(_, dividend: f64, divisor: f64) -> f64 { Ok(dividend / divisor) }
    fn "Float.mod"(_, dividend: f64, divisor: f64) -> f64 { Ok(dividend % divisor) }
    fn "Float.toInt"(call, x: f64) -> Value {
        let whole = x.round_ties_even();
        if whole.abs() < Value::MAX_SMALL as f64 {
            return Ok(Value::small(whole as i64));
        }
        Ok(call.big(&IBig::try_from(whole).map_err(|_| Fault::Type(1, "Finite Float"))?))
    }
    fn "Float.toString"(call, x: AnyFloat) -> Value { number::digits(call, x.0) }
    fn "Float.toCompactString"(call, x: AnyFloat) -> Value { number::digits(call, x.0) }

    fn "Float.round"(_, x: f64) -> f64 { Ok(x.round_ties_even()) }
    fn "Float.log"(_, x: f64) -> f64 { Ok(x.ln()) }
    fn "Float.atan2"(_, y: f64, x: f64) -> f64 { Ok(y.atan2(x)) }
    fn "Float.floor"(_, x: f64) -> f64 { Ok(x.floor()) }
    fn "Float.ceil"(_, x: f64) -> f64 { Ok(x.ceil()) }
    fn "Float.sqrt"(_, x: f64) -> f64 { Ok(x.sqrt()) }
    fn "Float.exp"(_, x: f64) -> f64 { Ok(x.exp()) }
    fn "Float.sin"(_, x: f64) -> f64 { Ok(x.sin()) }
    fn "Float.cos"(_, x: f64) -> f64 { Ok(x.cos()) }
    fn "Float.tan"(_, x: f64) -> f64 { Ok(x.tan()) }
    fn "Float.asin"(_, x: f64) -> f64 { Ok(x.asin()) }
    fn "Float.acos"(_, x: f64) -> f64 { Ok(x.acos()) }
    fn "Float.atan"(_, x: f64) -> f64 { Ok(x.atan()) }
    fn "Float.sinh"(_, x: f64) -> f64 { Ok(x.sinh()) }
    fn "Float.cosh"(_, x: f64) -> f64 { Ok(x.cosh()) }
    fn "Float.tanh"(_, x: f64) -> f64 { Ok(x.tanh()) }
    // The standard library's own formulas for these overflow, or lose digits near the ends of their range.
    fn "Float.asinh"(_, x: f64) -> f64 { Ok(libm::asinh(x)) }
    fn "Float.acosh"(_, x: f64) -> f64 { Ok(libm::acosh(x)) }
    fn "Float.atanh"(_, x: f64) -> f64 { Ok(libm::atanh(x)) }
}
