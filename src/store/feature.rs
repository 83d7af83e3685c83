//! Features: the integers, names and atoms that select a field or key a dictionary.

use std::cmp::Ordering;

use dashu_int::IBig;

use super::{Mutator, Value};
use crate::sync::plain::{DashMap, LazyLock};

/// One word that is never a pointer, so it survives collections and hashes by its bits.
/// The order is that of an arity: integers, names, atoms.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(transparent)]
pub struct Feature(Value);

/// Big integers that have served as features, interned to get them a word.
#[derive(Default)]
struct BigFeatures {
    numbers: boxcar::Vec<IBig>,
    indices: DashMap<IBig, usize>,
}

static BIG: LazyLock<BigFeatures> = LazyLock::new(BigFeatures::default);

impl Feature {
    /// The feature that a resolved value is, if it is one.
    #[inline]
    pub fn of(value: Value) -> Option<Self> {
        if value.is_small() || value.is_literal() { Some(Self(value)) } else { Self::of_big(value) }
    }

    #[cold]
    fn of_big(value: Value) -> Option<Self> {
        let number = value.as_int()?;
        let index = *BIG.indices.entry(number.clone()).or_insert_with(|| {
            super::interned::note_entry(2 * size_of_val(number.as_sign_words().1));
            BIG.numbers.push(number)
        });
        Some(Self(Value::big_feature(index)))
    }

    /// The feature of a tuple's field at this index from 0.
    #[inline]
    pub fn position(index: usize) -> Self {
        Self(Value::small(index as i64 + 1))
    }

    #[inline]
    pub fn to_value(self, heap: &mut Mutator) -> Value {
        self.as_big().map_or(self.0, |number| heap.big(number))
    }

    #[inline]
    pub fn as_big(self) -> Option<&'static IBig> {
        self.0.as_big_feature().map(|index| &BIG.numbers[index])
    }

    /// The feature as a word to keep in an object. Unless it [is big](Self::as_big), this is its value.
    #[inline(always)]
    pub fn word(self) -> Value {
        self.0
    }

    /// The inverse of [`word`](Self::word).
    #[inline(always)]
    pub fn from_word(word: Value) -> Option<Self> {
        (word.is_small() || word.is_literal() || word.as_big_feature().is_some()).then_some(Self(word))
    }

    fn as_int(self) -> Option<IBig> {
        self.0.as_small().map(IBig::from).or_else(|| self.as_big().cloned())
    }
}

impl Ord for Feature {
    fn cmp(&self, other: &Self) -> Ordering {
        if let Some((a, b)) = self.0.small_order(other.0) {
            return a.cmp(&b);
        }
        if let (Some(a), Some(b)) = (self.0.as_atom(), other.0.as_atom()) {
            return a.text().cmp(b.text());
        }
        if let (Some(a), Some(b)) = (self.as_big(), other.as_big()) {
            return a.cmp(b);
        }
        let key =
            |Self(word): Self| (word.as_atom().is_some(), word.is_name(), Self(word).as_int(), word.bits());
        key(*self).cmp(&key(*other))
    }
}

impl PartialOrd for Feature {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
