//! Shapes: a record's label and arity, interned so that matching is one comparison.
//!
//! Like atoms, shapes belong to the process and are never freed.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Atom, Feature, Value};
use crate::sync::plain::{AtomicU32, DashMap, LazyLock, OnceLock, Ordering};

#[derive(Debug)]
pub struct Shape {
    label: Value,
    width: usize,
    /// The same for a tuple, and else zero. So one comparison tells machine code that a position is a feature.
    #[cfg_attr(not(native), expect(dead_code))]
    tuple_width: usize,
    /// In arity order. Empty for a tuple, whose features follow from its width.
    features: Vec<Feature>,
    /// Relaxed: it only decides when hashing starts to pay.
    searches: AtomicU32,
    /// Built for a wide record that is searched often.
    positions: OnceLock<FxHashMap<Feature, usize>>,
}

/// An inline cache: the index at which a feature was found, and above it how often that has changed.
/// Relaxed everywhere: a guess is checked before it is used.
#[derive(Default)]
pub struct Hint(AtomicU32);

impl Clone for Hint {
    fn clone(&self) -> Self {
        Self(self.0.load(Ordering::Relaxed).into())
    }
}

impl Hint {
    /// Code that meets many shapes stops writing, so that cores do not fight over its cache line.
    const MAX_CHANGES: u32 = 16;
}

/// Up to this width, comparing every feature is faster than hashing one.
pub(super) const SCAN_WIDTH: usize = 16;

/// A record that grows field by field has each shape only briefly, and a table for each would be a waste.
const UNHASHED_SEARCHES: u32 = 64;

static CONS: Shape = Shape::new(Value::atom(Atom::CONS), 2, Vec::new());

static SHAPES: LazyLock<DashMap<&'static Shape, (), FxBuildHasher>> = LazyLock::new(DashMap::default);

impl Shape {
    #[cfg(native)]
    pub const TUPLE_WIDTH_OFFSET: usize = std::mem::offset_of!(Self, tuple_width);

    const fn new(label: Value, width: usize, features: Vec<Feature>) -> Self {
        let tuple_width = if features.is_empty() { width } else { 0 };
        Self { label, width, tuple_width, features, searches: AtomicU32::new(0), positions: OnceLock::new() }
    }

    pub(super) fn positional(label: Value, width: usize) -> &'static Self {
        Self::new(label, width, Vec::new()).intern()
    }

    /// `features` are distinct and in order.
    pub fn record(label: Value, features: Vec<Feature>) -> &'static Self {
        debug_assert!(features.is_sorted_by(|a, b| a < b));
        if features.iter().enumerate().all(|(index, feature)| *feature == Feature::position(index)) {
            return Self::positional(label, features.len());
        }
        Self::new(label, features.len(), features).intern()
    }

    /// The shape of a list cell, which is not stored in it.
    pub fn cons() -> &'static Self {
        &CONS
    }

    fn intern(self) -> &'static Self {
        if self == CONS {
            return &CONS;
        }
        if let Some(entry) = SHAPES.get(&self) {
            return entry.key();
        }
        super::interned::note_entry(size_of::<Self>() + size_of_val(&*self.features));
        SHAPES.entry(Box::leak(Box::new(self))).or_default().key()
    }

    #[inline(always)]
    pub fn is(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }

    #[inline(always)]
    pub fn label(&self) -> Value {
        self.label
    }

    #[inline(always)]
    pub fn width(&self) -> usize {
        self.width
    }

    #[inline(always)]
    pub fn is_tuple(&self) -> bool {
        self.features.is_empty()
    }

    #[inline]
    pub fn feature(&self, index: usize) -> Feature {
        self.features.get(index).copied().unwrap_or(Feature::position(index))
    }

    pub fn features(&self) -> impl Iterator<Item = Feature> {
        (0..self.width).map(|index| self.feature(index))
    }

    /// [`Shape::index_of`], trying the hint first.
    #[inline(always)]
    pub fn find(&self, feature: Feature, hint: &Hint) -> Option<usize> {
        let guess = hint.0.load(Ordering::Relaxed) as u16 as usize;
        match self.features.get(guess) {
            Some(found) if *found == feature => Some(guess),
            _ if self.is_tuple() => self.index_of(feature),
            _ => self.search(feature, hint),
        }
    }

    #[inline(never)]
    fn search(&self, feature: Feature, hint: &Hint) -> Option<usize> {
        let (index, changes) = (self.index_of(feature)?, hint.0.load(Ordering::Relaxed) >> u16::BITS);
        if changes < Hint::MAX_CHANGES {
            hint.0.store((changes + 1) << u16::BITS | u32::from(index as u16), Ordering::Relaxed);
        }
        Some(index)
    }

    #[inline]
    pub fn index_of(&self, feature: Feature) -> Option<usize> {
        if self.is_tuple() {
            let index = (feature.word().as_small()? - 1) as usize;
            (index < self.width).then_some(index)
        } else if self.width <= SCAN_WIDTH {
            self.features.iter().position(|own| *own == feature)
        } else if self.positions.get().is_none()
            && self.searches.fetch_add(1, Ordering::Relaxed) < UNHASHED_SEARCHES
        {
            self.features.binary_search(&feature).ok()
        } else {
            let positions = self.positions.get_or_init(|| {
                super::interned::note_entry(4 * size_of_val(&*self.features));
                self.features.iter().copied().zip(0..).collect()
            });
            positions.get(&feature).copied()
        }
    }
}

impl PartialEq for Shape {
    fn eq(&self, other: &Self) -> bool {
        (self.label, self.width, &self.features) == (other.label, other.width, &other.features)
    }
}

impl Eq for Shape {}

impl Hash for Shape {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.label, self.width, &self.features).hash(state);
    }
}
