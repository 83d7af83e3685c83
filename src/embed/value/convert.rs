//! Conversions between [`Value`] and Rust's own types.

use std::fmt;

use dashu_int::IBig;

use super::{List, Record, Value};
use crate::embed::{Error, ErrorKind, Handle, Variable};
use crate::sync::plain::Arc;

/// An integer that does not fit 64 bits. It displays in decimal, as Rust's integers do.
///
/// ```
/// let runtime = ozflow::Runtime::builder().build()?;
/// let ozflow::Value::BigInt(power) = runtime.feed("{Pow 2 70}")?.wait()? else { panic!("it is big") };
/// assert_eq!(power.to_string(), "1180591620717411303424");
/// # Ok::<(), ozflow::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct BigInt(pub(in crate::embed) Arc<IBig>);

impl fmt::Display for BigInt {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(&self.0, formatter)
    }
}

impl fmt::Debug for BigInt {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl Value {
    /// The integer of any size with these decimal digits, which may follow a `-`.
    ///
    /// ```
    /// use ozflow::Value;
    ///
    /// assert_eq!(Value::parse_int("-12"), Some(Value::Int(-12)));
    /// assert_eq!(Value::parse_int("18446744073709551616"), Some(Value::from(1_u128 << 64)));
    /// ```
    pub fn parse_int(digits: &str) -> Option<Self> {
        digits.parse().ok().map(Self::integer)
    }

    pub(in crate::embed) fn integer(number: IBig) -> Self {
        i64::try_from(&number).map_or_else(|_| Self::BigInt(BigInt(Arc::new(number))), Self::Int)
    }

    fn is_not(&self, expected: &str) -> Error {
        Error::plain(ErrorKind::Conversion, format!("expected {expected}, found {}", self.brief()))
    }
}

/// `TryFrom` for a value and for a reference to one.
macro_rules! try_from {
    ($($type:ty, $expected:expr, |$value:ident| $result:expr;)*) => {$(
        impl TryFrom<&Value> for $type {
            type Error = Error;

            fn try_from($value: &Value) -> Result<Self, Error> {
                $result.ok_or_else(|| $value.is_not($expected))
            }
        }

        impl TryFrom<Value> for $type {
            type Error = Error;

            fn try_from(value: Value) -> Result<Self, Error> {
                Self::try_from(&value)
            }
        }
    )*};
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl From<$type> for Value {
            fn from(number: $type) -> Self {
                i64::try_from(number).map_or_else(|_| Self::integer(number.into()), Self::Int)
            }
        }

        try_from! {
            $type, concat!("an integer that fits `", stringify!($type), "`"), |value| match value {
                Value::Int(number) => Self::try_from(*number).ok(),
                Value::BigInt(number) => Self::try_from(&*number.0).ok(),
                _ => None,
            };
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

/// Both directions for a type that is a variant's content.
macro_rules! variants {
    ($($variant:ident($type:ty), $expected:literal;)*) => {$(
        impl From<$type> for Value {
            fn from(content: $type) -> Self {
                Self::$variant(content)
            }
        }

        try_from! {
            $type, $expected, |value| match value {
                Value::$variant(content) => Some(Clone::clone(content)),
                _ => None,
            };
        }
    )*};
}

variants! {
    Float(f64), "a float";
    Bool(bool), "`true` or `false`";
    List(List), "a list";
    Record(Record), "a record";
    Variable(Variable), "an unbound variable";
    Handle(Handle), "a procedure, a port or another value that stays in the runtime";
}

fn character(value: &Value) -> Option<char> {
    let Value::Int(code) = value else { return None };
    char::from_u32(u32::try_from(*code).ok()?)
}

try_from! {
    char, "a character", |value| character(value);
    String, "a string, an atom or a byte string in UTF-8", |value| match value {
        Value::List(codes) => codes.iter().map(character).collect(),
        Value::Atom(text) => Some(text.to_string()),
        Value::Bytes(bytes) => Self::from_utf8(bytes.to_vec()).ok(),
        _ => None,
    };
}

impl From<()> for Value {
    fn from((): ()) -> Self {
        Self::Unit
    }
}

impl From<char> for Value {
    fn from(character: char) -> Self {
        u32::from(character).into()
    }
}

/// An Oz string. For an atom, see [`Value::atom`].
impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::list(text.chars())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<&Variable> for Value {
    fn from(variable: &Variable) -> Self {
        variable.handle().into()
    }
}

impl From<&Handle> for Value {
    fn from(handle: &Handle) -> Self {
        Self::Handle(handle.clone())
    }
}

impl<T: Into<Self>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::list(items)
    }
}

/// The pair `A#B`.
impl<A: Into<Self>, B: Into<Self>> From<(A, B)> for Value {
    fn from((first, second): (A, B)) -> Self {
        Self::tuple("#", [first.into(), second.into()])
    }
}

impl<T: TryFrom<Value, Error = Error>> TryFrom<Value> for Vec<T> {
    type Error = Error;

    fn try_from(value: Value) -> Result<Self, Error> {
        List::try_from(value)?.iter().map(|item| T::try_from(item.clone())).collect()
    }
}

impl<A: TryFrom<Value, Error = Error>, B: TryFrom<Value, Error = Error>> TryFrom<Value> for (A, B) {
    type Error = Error;

    fn try_from(value: Value) -> Result<Self, Error> {
        match &value {
            Value::Record(pair @ Record(parts)) if pair.is_infix("#") && pair.fields().len() == 2 => {
                Ok((A::try_from(parts[2].clone())?, B::try_from(parts[4].clone())?))
            }
            _ => Err(value.is_not("a pair `A#B`")),
        }
    }
}

/// The exception that a host function raises when it passes the error on with `?`: the error's own
/// [exception](Error::exception), or else `error(host(failed Summary))`.
impl From<Error> for Value {
    fn from(error: Error) -> Self {
        error.exception().cloned().unwrap_or_else(|| Self::host_error("failed", &error.summary()))
    }
}

impl Value {
    /// `error(host(Kind Message))`, where the message is a string.
    pub(in crate::embed) fn host_error(kind: &str, message: &str) -> Self {
        Self::tuple("error", [Self::tuple("host", [Self::atom(kind), message.into()])])
    }
}
