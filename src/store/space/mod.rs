//! Computation spaces: stores within the store, whose bindings of outer variables nobody outside can see.
//!
//! | module | answers |
//! | --- | --- |
//! | [`home`] | where the running thread is, and where each variable and object belongs |
//! | [`custody`] | which worker may touch a space |
//! | [`links`] | how a space binds, narrows and waits for an outer variable |
//! | [`stability`] | when a space has come to rest, and what it then says |
//! | [`permit`] | when a branch of a parallel search may have effects |
//! | [`operations`] | making, choosing, committing and merging |
//! | [`copy`] | cloning, and what a message may take out |
//!
//! A space and the spaces below it are a *family*, whose outermost member is a child of the top level. All that
//! is in this module runs with the family in the worker's custody, so it reads and writes slots as it likes. Only
//! the top level's variables can change meanwhile.

mod copy;
mod custody;
mod home;
mod links;
#[cfg(all(test, feature = "loom"))]
mod models;
mod operations;
mod permit;
mod stability;

pub(super) use copy::Copying;
pub use home::{Chore, Home, TOP_LEVEL};
pub use links::Link;
pub(super) use links::proxy_in_view;
pub use permit::{Hold, Permit};
pub use stability::Status;

use super::layout::Fixed;
use super::{Kind, Mutator, Object, Value};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Space(Fixed<SLOTS>);

// The first slot ends the waiter list of a new variable, which points at its space.

/// `NONE`, [`FAILED`], or the home that it was merged into.
const FATE: usize = 1;
const ROOT: usize = 2;
/// How many of its threads can run, plus how many of its children have such a thread in or below them.
const ACTIVE: usize = 3;
/// How many threads and propagators it holds.
const RESIDENTS: usize = 4;
/// The variable that the pending choice binds, or `NONE`. Then the first and last alternatives that are left.
const CHOICE: usize = 5;
const FIRST: usize = 6;
const LAST: usize = 7;
/// The parent's variable that is bound when the space next comes to rest, or `NONE`.
const NEWS: usize = 8;
/// The first of its [links], or `NONE`.
const LINKS: usize = 9;
/// The list of the names that it has made.
const NAMES: usize = 10;
/// See [`Permit`].
const PERMIT: usize = 11;
/// `Task|Release`, while a thread [waits with an effect](Space::hold_for).
const HOLD: usize = 12;
const CUSTODY: usize = 13;
const PARENT: usize = 14;
const SLOTS: usize = 15;

const FAILED: Value = Value::FALSE;

impl Space {
    /// A child of the current space, with no root yet.
    fn empty(heap: &mut Mutator) -> Self {
        let parent = heap.home();
        Self::made(heap.object_with(Kind::Space, 0, SLOTS, |slot| match slot {
            ACTIVE | RESIDENTS => Value::small(0),
            NAMES => Value::NIL,
            PERMIT => Value::TRUE,
            PARENT => parent,
            _ => Value::NONE,
        }))
    }

    #[inline(always)]
    pub fn of(value: Value) -> Option<Self> {
        Fixed::of(value, Kind::Space).map(Self)
    }

    #[inline(always)]
    fn made(object: Object) -> Self {
        Self::of(object.value()).expect("a space has all its slots")
    }

    #[inline(always)]
    fn slots(self) -> Object {
        self.0.object()
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        self.slots().value()
    }

    pub fn root(self) -> Value {
        self.slots().get(ROOT)
    }

    #[inline(always)]
    pub fn has_failed(self) -> bool {
        self.slots().get(FATE) == FAILED
    }

    #[inline(always)]
    pub fn is_merged(self) -> bool {
        !matches!(self.slots().get(FATE), Value::NONE | FAILED)
    }

    /// Where the things of this home belong now, after all merges.
    #[inline(always)]
    pub fn resolve(mut home: Home) -> Home {
        while let Some(space) = Self::of(home).filter(|space| space.is_merged()) {
            home = space.slots().get(FATE);
        }
        home
    }

    #[inline(always)]
    pub fn parent(self) -> Home {
        Self::resolve(self.slots().get(PARENT))
    }

    /// This space, and then each that it is nested in.
    #[inline(always)]
    pub fn outwards(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |space| Self::of(space.parent()))
    }

    #[inline(always)]
    pub fn outermost(self) -> Self {
        self.outwards().last().unwrap_or(self)
    }

    /// Whether the resolved home is this space or one below it.
    #[inline(always)]
    pub fn encloses(self, home: Home) -> bool {
        home == self.value()
            || Self::of(home).is_some_and(|inner| inner.outwards().any(|space| space == self))
    }

    #[inline(always)]
    fn number(self, slot: usize) -> i64 {
        self.slots().get(slot).as_small().unwrap_or(0)
    }

    /// Returns the sum.
    #[inline(always)]
    fn add(self, heap: &mut Mutator, slot: usize, change: i64) -> i64 {
        let sum = self.number(slot) + change;
        self.slots().set(heap, slot, Value::small(sum));
        sum
    }

    /// For a space that has failed or is merged: lets go of all that it held, and tells whoever asks.
    fn close(self, heap: &mut Mutator, fate: Value) {
        let parent = self.parent();
        self.cut_links(heap);
        for slot in [ROOT, CHOICE, NAMES, HOLD] {
            self.slots().set(heap, slot, Value::NONE);
        }
        self.slots().assign(heap, FATE, fate);
        self.announce(heap, parent);
    }
}
