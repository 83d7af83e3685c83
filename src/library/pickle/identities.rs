//! Which name, chunk, procedure or class is which, in every process that loads it.
//!
//! Such a value gets a random identity when it is first saved. Loading looks that up before it makes a value.
//! The table forgets a value that nothing else reaches, since nobody could tell it from a new one.

use std::hash::{BuildHasher, RandomState};

use rustc_hash::FxHashMap;

use crate::diagnostic::FileId;
use crate::store::{Kind, Mutator, Root, Value, Weak};

pub type Identity = [u8; 16];

/// A permanent value, or a cell with a weak reference, which is emptied when the value is lost.
struct Entry(Root);

impl Entry {
    fn new(heap: &mut Mutator, value: Value) -> Self {
        if value.is_permanent() {
            return Self(heap.root(value));
        }
        let empty = |heap: &mut Mutator, cell: Value, _| {
            cell.as_object(Kind::Cell).into_iter().for_each(|cell| cell.set(heap, 0, Value::UNIT));
        };
        let cell = heap.situated(Kind::Cell, &[Value::UNIT]);
        let weak = heap.weak(value, Value::UNIT, cell.value(), empty);
        cell.set(heap, 0, weak.value());
        Self(heap.root(cell.value()))
    }

    fn get(&self, heap: &Mutator) -> Option<Value> {
        let held = self.0.get(heap);
        held.as_object(Kind::Cell).map_or(Some(held), |cell| Weak::of(cell.get(0)).map(Weak::target))
    }
}

/// One runtime's table.
#[derive(Default)]
pub struct Identities {
    /// The last identity that was given out. They count up from a random start.
    last: Option<u128>,
    /// A pickle chooses these keys, so their hash is one that it cannot foresee.
    values: std::collections::HashMap<Identity, Entry>,
    by_word: FxHashMap<Value, Identity>,
    /// The keys of `by_word` that the next collection moves.
    young: Vec<Value>,
    /// How many minor and major collections there had been when `by_word` was last right.
    collections: (u64, u64),
    /// The source files that loaded code comes from and whose texts are unknown, by name.
    pub absent_files: FxHashMap<Box<str>, FileId>,
}

impl Identities {
    pub fn find(&self, heap: &Mutator, identity: Identity) -> Option<Value> {
        self.values.get(&identity)?.get(heap)
    }

    pub fn enter(&mut self, heap: &mut Mutator, identity: Identity, value: Value) {
        self.follow_collections(heap);
        self.values.insert(identity, Entry::new(heap, value));
        self.by_word.insert(value, identity);
        self.young.extend(value.is_young().then_some(value));
    }

    pub fn of(&mut self, heap: &mut Mutator, value: Value) -> Identity {
        self.follow_collections(heap);
        self.by_word.get(&value).copied().unwrap_or_else(|| {
            let identity = self.next();
            self.enter(heap, identity, value);
            identity
        })
    }

    fn next(&mut self) -> Identity {
        // The standard hasher's keys come from the system's source of randomness.
        let random = |salt: u8| u128::from(RandomState::new().hash_one(salt));
        let last = self.last.get_or_insert_with(|| random(0) << 64 | random(1));
        *last = last.wrapping_add(1);
        last.to_le_bytes()
    }

    /// A collection moves values, which changes their words, and loses some.
    fn follow_collections(&mut self, heap: &Mutator) {
        let counts = heap.shared().collections();
        let (minor, major) = std::mem::replace(&mut self.collections, (counts.minor, counts.major));
        let moved: Vec<Identity> = if major != counts.major {
            self.young.clear();
            self.by_word.drain().map(|(_, identity)| identity).collect()
        } else if minor != counts.minor {
            self.young.drain(..).filter_map(|word| self.by_word.remove(&word)).collect()
        } else {
            return;
        };
        for identity in moved {
            let Some(value) = self.find(heap, identity) else {
                self.values.remove(&identity);
                continue;
            };
            self.by_word.insert(value, identity);
            self.young.extend(value.is_young().then_some(value));
        }
    }
}
