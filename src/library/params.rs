//! The types that a built-in's parameters can have. Each waits for its argument and checks it.

use dashu_int::IBig;

use super::call::Call;
use super::fault::Fault;
use super::lists;
use super::patience::heed_if_large;
use super::procedures::procedure_arity;
use super::stop::Stop;
use crate::store::{Atom, Digits, Feature, Record, Spine, Value};

pub trait Param: Sized {
    /// The type's name in a type error.
    const EXPECTED: &'static str;
    /// Whether the argument must be determined.
    const WAITS: bool = true;
    /// Whether `read` may give [`Fault::Unfinished`].
    const MAY_BE_UNFINISHED: bool = false;
    /// Whether an argument can be so large that the built-in must first [heed](Call::heed) a halt. A worker
    /// looks for itself only every thousand calls.
    const MAY_BE_LARGE: bool = Self::MAY_BE_UNFINISHED;

    /// Nothing, if the resolved value is of another type.
    fn read(call: &mut Call, value: Value) -> Result<Option<Self>, Fault>;
}

/// The arguments of one call, taken from left to right.
pub struct Arguments<'a> {
    values: &'a [Value],
    taken: usize,
}

impl<'a> Arguments<'a> {
    /// Waits for the values that `waits` marks. They become needed together.
    #[inline(always)]
    pub fn determine(call: &mut Call, values: &'a [Value], waits: &[bool]) -> Result<Self, Stop> {
        if values.iter().zip(waits).all(|(value, waits)| !waits || value.follow().is_determined()) {
            return Ok(Self { values, taken: 0 });
        }
        Self::wait_for(call, values, waits).map(|()| Self { values, taken: 0 })
    }

    #[cold]
    fn wait_for(call: &mut Call, values: &[Value], waits: &[bool]) -> Result<(), Stop> {
        let strict = values.iter().zip(waits).filter_map(|(value, waits)| waits.then_some(*value));
        if let Some(stop) = strict.clone().find_map(|value| call.determined(value).err()) {
            if let Stop::Wait(first) = stop {
                strict.filter(|value| value.resolve() != first).for_each(|value| call.make_needed(value));
            }
            return Err(stop);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn take<T: Param>(&mut self, call: &mut Call) -> Result<T, Fault> {
        let value = self.values[self.taken].resolve();
        self.taken += 1;
        if T::MAY_BE_LARGE {
            heed_if_large(call.worker, value)?;
        }
        T::read(call, value)?.ok_or(Fault::Type(self.taken, T::EXPECTED))
    }
}

/// Reads a part of the argument at `position`, such as an element of a list.
pub fn part<T: Param>(call: &mut Call, value: Value, position: usize) -> Result<T, Fault> {
    let value = if T::WAITS { call.determined(value)? } else { value.resolve() };
    T::read(call, value)?.ok_or(Fault::Type(position, T::EXPECTED))
}

/// Makes types into parameters that one look at a determined value decides. `#[large]` marks those of any size.
macro_rules! params {
    ($($(#[$large:ident])? $type:ty, $expected:literal, |$value:ident| $read:expr;)*) => {$(
        impl $crate::library::params::Param for $type {
            const EXPECTED: &'static str = $expected;
            $(const MAY_BE_LARGE: bool = { let $large = true; $large };)?

            #[inline(always)]
            fn read(
                _: &mut $crate::library::call::Call,
                $value: $crate::store::Value,
            ) -> Result<Option<Self>, $crate::library::fault::Fault> {
                Ok($read)
            }
        }
    )*};
}

pub(crate) use params;

/// Anything, even an unbound variable or a failed value.
impl Param for Value {
    const EXPECTED: &'static str = "Value";
    const WAITS: bool = false;

    #[inline(always)]
    fn read(_: &mut Call, value: Value) -> Result<Option<Self>, Fault> {
        Ok(Some(value))
    }
}

/// Any determined value.
pub struct Determined(pub Value);
pub struct Literal(pub Value);
pub struct Procedure(pub Value);

params! {
    #[large]
    Determined, "Value", |value| Some(Self(value));
    Literal, "Literal", |value| value.is_literal().then_some(Self(value));
    Procedure, "Procedure", |value| procedure_arity(value).map(|_| Self(value));
    #[large]
    Record<'_>, "Record", |value| value.as_record();
    #[large]
    Feature, "Feature", |value| Self::of(value);
    Atom, "Atom", |value| value.as_atom();
    bool, "Bool", |value| value.as_bool();
    char, "Char", |value| as_char(value);
    usize, "Nat", |value| value.as_small().and_then(|number| number.try_into().ok());
    i64, "Int", |value| value.as_small();
    #[large]
    IBig, "Int", |value| value.as_int();
    Digits<'_>, "Int", |value| value.as_digits();
    f64, "Float", |value| value.as_float();
    #[large]
    &[u8], "ByteString", |value| value.as_bytes();
}

pub fn as_char(value: Value) -> Option<char> {
    char::from_u32(u32::try_from(value.as_small()?).ok()?)
}

/// The elements of a complete list, not resolved.
pub struct Items(pub Vec<Value>);

impl Param for Items {
    const EXPECTED: &'static str = "List";
    const MAY_BE_UNFINISHED: bool = true;

    fn read(call: &mut Call, value: Value) -> Result<Option<Self>, Fault> {
        Ok(lists::items(call, value)?.map(Self))
    }
}

/// A complete list of features or of pairs `Feature#Value`, whose features are determined.
#[derive(Clone, Copy)]
pub struct Keyed(Value);

impl Keyed {
    pub fn items(self) -> Spine {
        Spine::new(self.0)
    }
}

impl Param for Keyed {
    const EXPECTED: &'static str = "List";
    const MAY_BE_UNFINISHED: bool = true;

    fn read(call: &mut Call, value: Value) -> Result<Option<Self>, Fault> {
        Ok(lists::await_keys(call, value)?.then_some(Self(value)))
    }
}
