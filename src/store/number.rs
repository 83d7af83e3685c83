//! Floats and unbounded integers as values. An integer that fits a word is never boxed.

use dashu_int::{IBig, Sign, UBig};

use super::{Kind, Mutator, Value};

impl Value {
    #[inline]
    pub fn is_int(self) -> bool {
        self.is_small() || self.is(Kind::BigInt)
    }

    /// The integer of any size.
    #[inline]
    pub fn as_int(self) -> Option<IBig> {
        if let Some(small) = self.as_small() {
            return Some(IBig::from(small));
        }
        let (negative, words) = self.as_raw(Kind::BigInt)?;
        // Up to two words need no allocation.
        let magnitude = match *words {
            [only] => UBig::from(only),
            [low, high] => UBig::from(u128::from(high) << u64::BITS | u128::from(low)),
            _ => UBig::from_words(words),
        };
        Some(IBig::from_parts(Sign::from(negative == 1), magnitude))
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
        let (sign, words) = number.as_sign_words();
        self.int_of_words(sign == Sign::Negative, words)
    }

    /// The magnitude comes lowest word first, and does not end in a zero.
    #[inline]
    pub(super) fn int_of_words(&mut self, is_negative: bool, words: &[u64]) -> Value {
        let signed = |magnitude: i64| if is_negative { -magnitude } else { magnitude };
        let small = match *words {
            [] => Some(Value::small(0)),
            [only] => i64::try_from(only).ok().map(signed).and_then(Value::checked_small),
            _ => None,
        };
        small.unwrap_or_else(|| self.raw(Kind::BigInt, u16::from(is_negative), words))
    }
}
