//! Classes: immutable tables of members, with inheritance worked out when the class is made.
//!
//! Each sort of member has a record from names to values, and one of the same shape that says which class
//! defined each. A member without a value holds `NONE`, so no program may get hold of these records.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::store::{Feature, Kind, Mutator, Object, Spine, Value, atom};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Class(Object);

#[derive(Clone, Copy)]
pub enum Sort {
    Method,
    Attribute,
    Feature,
}

const SORTS: [Sort; 3] = [Sort::Method, Sort::Attribute, Sort::Feature];

const NAME: usize = 0;
const PARENTS: usize = 1;
const MEMBERS: usize = 2;
#[cfg(native)]
pub const METHODS: usize = MEMBERS + Sort::Method as usize;
const DEFINERS: usize = MEMBERS + SORTS.len();
const HOME: usize = DEFINERS + SORTS.len();

const LOCKING: u16 = 1;
const FINAL: u16 = 2;

/// What a class says for itself.
pub struct Definition {
    pub name: Value,
    pub parents: Vec<Class>,
    /// For each [`Sort`], the names with their values. One that each object gets afresh has none.
    pub members: [Vec<(Feature, Option<Value>)>; 3],
    pub is_locking: bool,
    pub is_final: bool,
}

/// For each [`Sort`], the names that several ancestors define and none overrides, with those ancestors.
pub type Conflicts = [Vec<(Feature, Vec<Class>)>; 3];

impl Class {
    /// Inheriting can take long. It leaves members out once `go_on` says to stop.
    pub fn new(
        heap: &mut Mutator,
        definition: &Definition,
        go_on: &mut dyn FnMut() -> bool,
    ) -> Result<Self, Conflicts> {
        let Definition { name, parents, members, is_locking, is_final } = definition;
        let is_locking = *is_locking || parents.iter().any(|parent| parent.is_locking());
        let flags = if is_locking { LOCKING } else { 0 } | if *is_final { FINAL } else { 0 };
        let home = heap.home();
        let class = Self(
            heap.object_with(Kind::Class, flags, HOME + 1, |slot| if slot == HOME { home } else { *name }),
        );
        let parent_list = heap.list(parents.iter().map(|parent| parent.value()));
        class.0.set(heap, PARENTS, parent_list);
        let conflicts = SORTS.map(|sort| class.inherit(heap, sort, parents, &members[sort as usize], go_on));
        if conflicts.iter().all(Vec::is_empty) { Ok(class) } else { Err(conflicts) }
    }

    /// Fills in the members of one sort, and returns their conflicts.
    fn inherit(
        self,
        heap: &mut Mutator,
        sort: Sort,
        parents: &[Self],
        own: &[(Feature, Option<Value>)],
        go_on: &mut dyn FnMut() -> bool,
    ) -> Vec<(Feature, Vec<Self>)> {
        let mut candidates: BTreeMap<Feature, SmallVec<[(Self, Value); 1]>> = BTreeMap::new();
        for (name, definer, value) in
            parents.iter().flat_map(|parent| parent.definitions(sort)).take_while(|_| go_on())
        {
            let rivals = candidates.entry(name).or_default();
            if !rivals.iter().any(|(rival, _)| rival.descends_from(definer)) {
                rivals.retain(|(rival, _)| !definer.descends_from(*rival));
                rivals.push((definer, value));
            }
        }
        for &(name, value) in own {
            candidates.insert(name, SmallVec::from([(self, value.unwrap_or(Value::NONE))]));
        }
        let chosen = || candidates.iter().map(|(name, rivals)| (*name, rivals[0]));
        let values = chosen().map(|(name, (_, value))| (name, value)).collect();
        let definers = chosen().map(|(name, (definer, _))| (name, definer.value())).collect();
        for (slot, entries) in [(MEMBERS, values), (DEFINERS, definers)] {
            let record = heap.record_from(atom!("members"), entries);
            self.0.set(heap, slot + sort as usize, record);
        }
        let conflicts = candidates.into_iter().filter(|(_, rivals)| rivals.len() > 1);
        conflicts.map(|(name, rivals)| (name, rivals.into_iter().map(|(rival, _)| rival).collect())).collect()
    }

    fn definitions(self, sort: Sort) -> impl Iterator<Item = (Feature, Self, Value)> {
        let entries = |slot| self.0.get(slot).as_record().into_iter().flat_map(|record| record.entries());
        let pairs = entries(MEMBERS + sort as usize).zip(entries(DEFINERS + sort as usize));
        pairs.filter_map(|((name, value), (_, definer))| Some((name, Self::of(definer)?, value)))
    }

    /// What would make a class like this one.
    pub fn definition(self) -> Definition {
        let own = |sort| {
            let own = self.definitions(sort).filter(|(_, definer, _)| *definer == self);
            own.map(|(name, _, value)| (name, Some(value).filter(|value| *value != Value::NONE))).collect()
        };
        Definition {
            name: self.name(),
            parents: Spine::new(self.0.get(PARENTS)).filter_map(Self::of).collect(),
            members: SORTS.map(own),
            is_locking: self.is_locking(),
            is_final: self.is_final(),
        }
    }

    /// True for the class itself too.
    fn descends_from(self, ancestor: Self) -> bool {
        let (mut pending, mut seen) = (vec![self], FxHashSet::default());
        while let Some(class) = pending.pop() {
            if class == ancestor {
                return true;
            }
            pending
                .extend(Spine::new(class.0.get(PARENTS)).filter_map(Self::of).filter(|up| seen.insert(*up)));
        }
        false
    }

    #[inline(always)]
    pub fn of(value: Value) -> Option<Self> {
        value.as_object(Kind::Class).map(Self)
    }

    pub fn value(self) -> Value {
        self.0.value()
    }

    /// An atom, which is empty for an anonymous class.
    pub fn name(self) -> Value {
        self.0.get(NAME)
    }

    pub fn is_locking(self) -> bool {
        self.0.detail() & LOCKING != 0
    }

    pub fn is_final(self) -> bool {
        self.0.detail() & FINAL != 0
    }

    /// The record of members. It is a literal if there are none.
    #[inline(always)]
    pub(super) fn members(self, sort: Sort) -> Value {
        self.0.get(MEMBERS + sort as usize)
    }

    /// The names of the members of one sort, the inherited ones too.
    pub fn names(self, sort: Sort) -> Vec<Feature> {
        self.definitions(sort).map(|(name, ..)| name).collect()
    }

    /// The member's value, if the class has the member and gives it one.
    pub fn member(self, sort: Sort, name: Feature) -> Option<Value> {
        self.members(sort).as_record()?.get(name).filter(|value| *value != Value::NONE)
    }
}
