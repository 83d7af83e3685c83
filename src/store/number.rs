//! Floats and unbounded integers as values. An integer that fits a word is never boxed.

use dashu_int::{IBig, Sign, UBig};

use super::{Kind, Mutator, Value};

impl Value {
    pub fn is_int(self) -> bool {
        self.is_small() || self.is(Kind::BigInt)
    }

    /// The integer of any size.
    pub fn as_int(self) -> Option<IBig> {
        if let Some(small) = self.as_small() {
            return Some(IBig::from(small));
        }
        let (negative, words) = self.as_raw(Kind::BigInt)?;
        Some(IBig::from_parts(Sign::from(negative == 1), UBig::from_words(words)))
    }

    /// Whether two boxed numbers or byte strings are equal.
    pub(super) fn has_content_of(self, other: Self) -> bool {
        match self.kind() {
            Some(Kind::Float) => self.as_float() == other.as_float(),
            Some(kind) if kind.is_raw() => self.as_raw(kind) == other.as_raw(kind),
            _ => false,
        }
    }
}

impl Mutator {
    #[inline(always)]
    pub fn float(&mut self, number: f64) -> Value {
        self.raw(Kind::Float, 0, &[number.to_bits()])
    }

    #[inline]
    pub fn int(&mut self, number: i64) -> Value {
        Value::checked_small(number).unwrap_or_else(|| self.big(&IBig::from(number)))
    }

    pub fn big(&mut self, number: &IBig) -> Value {
        i64::try_from(number).ok().and_then(Value::checked_small).unwrap_or_else(|| {
            let (sign, words) = number.as_sign_words();
            self.raw(Kind::BigInt, u16::from(sign == Sign::Negative), words)
        })
    }
}
