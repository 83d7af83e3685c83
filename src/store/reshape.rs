//! From one shape to the next. Each OS thread remembers its latest steps, so that a program which keeps
//! taking the same ones sorts no features and touches no shared table.

use std::cell::Cell;

use super::{Feature, Shape, Value};

/// How a remembered shape was made.
#[derive(Clone, Copy)]
enum Step {
    Tuple,
    Features,
    Adding,
    Removing,
    Adjoining,
    Labelling,
}

type Key = (u64, u64);

const SLOT_BITS: u32 = 9;

thread_local! {
    static RECENT: [Cell<Option<(Key, &'static Shape)>>; 1 << SLOT_BITS] =
        const { [const { Cell::new(None) }; 1 << SLOT_BITS] };
}

/// Fibonacci hashing: the high bits of the result depend on all of the word.
#[inline(always)]
fn scramble(word: u64) -> u64 {
    word.wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

#[inline(always)]
fn with_slot<T>(key: Key, work: impl FnOnce(&Cell<Option<(Key, &'static Shape)>>) -> T) -> T {
    let index = scramble(scramble(key.0).rotate_left(32) ^ key.1) >> (u64::BITS - SLOT_BITS);
    RECENT.with(|slots| work(&slots[index as usize]))
}

#[inline(always)]
fn recall(key: Key) -> Option<&'static Shape> {
    with_slot(key, Cell::get).filter(|(own, _)| *own == key).map(|(_, shape)| shape)
}

#[cold]
fn remember(key: Key, make: impl FnOnce() -> &'static Shape) -> &'static Shape {
    let shape = make();
    with_slot(key, |slot| slot.set(Some((key, shape))));
    shape
}

impl Step {
    #[inline(always)]
    fn key(self, from: u64, by: u64) -> Key {
        (from << 3 | self as u64, by)
    }

    #[inline(always)]
    fn take(self, from: u64, by: u64, make: impl FnOnce() -> &'static Shape) -> &'static Shape {
        let key = self.key(from, by);
        recall(key).unwrap_or_else(|| remember(key, make))
    }
}

/// A label with some features, in whatever order. Different ones may have the same fingerprint.
#[derive(Clone, Copy)]
pub(super) struct Fingerprint(Key);

impl Fingerprint {
    #[inline]
    pub fn of(label: Value, features: impl Iterator<Item = Feature>) -> Self {
        let hash = |feature: Feature| scramble(scramble(feature.word().bits()).rotate_left(32));
        Self(Step::Features.key(features.map(hash).fold(0, u64::wrapping_add), label.bits()))
    }

    /// A shape with the label. The caller must check its features.
    #[inline]
    pub fn guess(self) -> Option<&'static Shape> {
        recall(self.0)
    }

    pub fn note(self, shape: &'static Shape) {
        remember(self.0, || shape);
    }
}

impl Shape {
    fn address(&'static self) -> u64 {
        std::ptr::from_ref(self).addr() as u64
    }

    #[inline]
    pub fn tuple(label: Value, width: usize) -> &'static Self {
        Step::Tuple.take(width as u64, label.bits(), || Self::positional(label, width))
    }

    #[inline]
    pub(super) fn with_label(&'static self, label: Value) -> &'static Self {
        Step::Labelling.take(self.address(), label.bits(), || Self::record(label, self.features().collect()))
    }

    /// With a feature that it lacks.
    #[inline]
    pub(super) fn adding(&'static self, feature: Feature) -> &'static Self {
        Step::Adding.take(self.address(), feature.word().bits(), || {
            let mut features = Vec::with_capacity(self.width() + 1);
            features.extend(self.features());
            features.insert(features.partition_point(|own| *own < feature), feature);
            Self::record(self.label(), features)
        })
    }

    /// Without the feature at this index.
    #[inline]
    pub(super) fn removing(&'static self, index: usize) -> &'static Self {
        Step::Removing.take(self.address(), index as u64, || {
            let mut features: Vec<Feature> = self.features().collect();
            features.remove(index);
            Self::record(self.label(), features)
        })
    }

    /// With the features of both, and the other's label.
    #[inline]
    pub(super) fn adjoining(&'static self, other: &'static Self) -> &'static Self {
        Step::Adjoining.take(self.address(), other.address(), || {
            let mut features: Vec<Feature> = self.features().chain(other.features()).collect();
            // This sort merges the two runs in linear time.
            features.sort();
            features.dedup();
            features.shrink_to_fit();
            Self::record(other.label(), features)
        })
    }
}
