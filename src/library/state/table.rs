//! A dictionary's hash table: open addressing in the heap, with reads that take no lock.
//!
//! Writers hold the dictionary's lock. A key is written once in a table's life, after its item, and
//! removing it only empties the item. A full or sparse table is replaced, and the old one never changes
//! again. So whichever table a reader probes, it finds an item that the key had during the read.
//! Each change shows through one write, of an item, a key or the table, and that one is an `assign`.

use crate::store::{Feature, Kind, Mutator, Object, Value};

#[derive(Clone, Copy)]
pub struct Dictionary(Object);

const LOCK: usize = 0;
const TABLE: usize = 1;
/// How many keys have an item.
const COUNT: usize = 2;
/// How many keys the table holds, removed ones included.
const USED: usize = 3;

const MIN_CAPACITY: usize = 4;

/// The table would have to outgrow the heap.
#[derive(Debug)]
pub struct TooLarge;

impl Dictionary {
    pub fn new(heap: &mut Mutator) -> Self {
        Self::with_entries(heap, &[])
    }

    /// The keys are distinct.
    pub fn with_entries(heap: &mut Mutator, entries: &[(Feature, Value)]) -> Self {
        let table = Table::with_entries(heap, entries);
        let count = Value::small(entries.len() as i64);
        Self(heap.situated(Kind::Dictionary, &[Value::NONE, table.0.value(), count, count]))
    }

    #[inline]
    pub fn of(value: Value) -> Option<Self> {
        value.as_object(Kind::Dictionary).map(Self)
    }

    pub fn value(self) -> Value {
        self.0.value()
    }

    pub fn object(self) -> Object {
        self.0
    }

    /// Waits for a writer, so that it agrees with what `get` has seen.
    pub fn is_empty(self) -> bool {
        let _guard = self.0.lock(LOCK);
        self.number(COUNT) == 0
    }

    #[inline]
    pub fn get(self, key: Feature) -> Option<Value> {
        let table = self.table();
        table.item(table.find(key).ok()?)
    }

    /// Gives the key this item, and returns the one that it had.
    pub fn put(self, heap: &mut Mutator, key: Feature, item: Value) -> Result<Option<Value>, TooLarge> {
        let _guard = self.0.lock(LOCK);
        let table = self.table();
        let old = match table.find(key) {
            Ok(place) => {
                let old = table.item(place);
                table.assign_item(heap, place, item);
                old
            }
            Err(place) if (self.number(USED) + 1) * 4 <= table.capacity() * 3 => {
                table.0.set(heap, item_slot(place), item);
                table.0.assign(heap, key_slot(place), key.word());
                self.add(heap, USED, 1);
                None
            }
            Err(_) if !heap.shared().has_room_for(2 * capacity_for(self.number(COUNT) + 1)) => {
                return Err(TooLarge);
            }
            Err(_) => {
                let entries: Vec<_> = table.entries().chain([(key, item)]).collect();
                self.rebuild(heap, &entries);
                return Ok(None);
            }
        };
        if old.is_none() {
            self.add(heap, COUNT, 1);
        }
        Ok(old)
    }

    /// Swaps the item of a key that has one.
    pub fn replace(self, heap: &mut Mutator, key: Feature, item: Value) -> Option<Value> {
        let _guard = self.0.lock(LOCK);
        let table = self.table();
        let place = table.find(key).ok()?;
        let old = table.item(place)?;
        table.assign_item(heap, place, item);
        Some(old)
    }

    pub fn remove(self, heap: &mut Mutator, key: Feature) {
        let _guard = self.0.lock(LOCK);
        let table = self.table();
        let Some(place) = table.find(key).ok().filter(|place| table.item(*place).is_some()) else { return };
        table.assign_item(heap, place, Value::NONE);
        self.add(heap, COUNT, -1);
        // Listing the entries costs as much as the table is large.
        if (self.number(COUNT) + MIN_CAPACITY) * 8 < table.capacity() {
            self.rebuild(heap, &table.entries().collect::<Vec<_>>());
        }
    }

    pub fn clear(self, heap: &mut Mutator) {
        let _guard = self.0.lock(LOCK);
        self.rebuild(heap, &[]);
    }

    /// The entries at one moment, in an order that no program may see.
    pub fn unordered_entries(self) -> Vec<(Feature, Value)> {
        let _guard = self.0.lock(LOCK);
        self.table().entries().collect()
    }

    /// The entries at one moment, in arity order.
    #[cfg(all(test, not(feature = "loom")))]
    pub fn entries(self) -> Vec<(Feature, Value)> {
        let mut entries = self.unordered_entries();
        entries.sort_unstable_by_key(|(key, _)| *key);
        entries
    }

    fn rebuild(self, heap: &mut Mutator, entries: &[(Feature, Value)]) {
        let table = Table::with_entries(heap, entries);
        self.0.assign(heap, TABLE, table.0.value());
        for slot in [COUNT, USED] {
            self.0.set(heap, slot, Value::small(entries.len() as i64));
        }
    }

    #[inline]
    fn table(self) -> Table {
        Table(self.0.get(TABLE).as_object(Kind::Table).expect("a dictionary always has a table"))
    }

    fn number(self, slot: usize) -> usize {
        self.0.get(slot).as_small().unwrap_or(0) as usize
    }

    fn add(self, heap: &mut Mutator, slot: usize, change: i64) {
        self.0.set(heap, slot, Value::small(self.number(slot) as i64 + change));
    }
}

/// At most half full, so that a quarter of the table fills before the next rebuild.
fn capacity_for(entries: usize) -> usize {
    (entries * 2).next_power_of_two().max(MIN_CAPACITY)
}

/// A power of two of places, each a key and its item. At least one has no key.
#[derive(Clone, Copy)]
struct Table(Object);

const fn key_slot(place: usize) -> usize {
    2 * place
}

const fn item_slot(place: usize) -> usize {
    2 * place + 1
}

impl Table {
    fn with_entries(heap: &mut Mutator, entries: &[(Feature, Value)]) -> Self {
        let table = Self(heap.object_with(Kind::Table, 0, 2 * capacity_for(entries.len()), |_| Value::NONE));
        for &(key, item) in entries {
            let (Ok(place) | Err(place)) = table.find(key);
            table.0.set(heap, item_slot(place), item);
            table.0.set(heap, key_slot(place), key.word());
        }
        table
    }

    #[inline]
    fn capacity(self) -> usize {
        self.0.len() / 2
    }

    /// The key's place, or else the free one where it belongs.
    #[inline]
    fn find(self, key: Feature) -> Result<usize, usize> {
        /// 2^64 over the golden ratio, which spreads evenly spaced keys evenly.
        const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
        let hash = (key.word().bits() >> 1).wrapping_mul(MULTIPLIER);
        let mut place = (hash >> (u64::BITS - self.capacity().trailing_zeros())) as usize;
        loop {
            match self.0.get(key_slot(place)) {
                found if found == key.word() => return Ok(place),
                Value::NONE => return Err(place),
                _ => place = (place + 1) & (self.capacity() - 1),
            }
        }
    }

    #[inline]
    fn item(self, place: usize) -> Option<Value> {
        Some(self.0.get(item_slot(place))).filter(|item| *item != Value::NONE)
    }

    fn assign_item(self, heap: &mut Mutator, place: usize, item: Value) {
        self.0.assign(heap, item_slot(place), item);
    }

    fn entries(self) -> impl Iterator<Item = (Feature, Value)> {
        let entry = move |place| Some((Feature::from_word(self.0.get(key_slot(place)))?, self.item(place)?));
        (0..self.capacity()).filter_map(entry)
    }
}

#[cfg(all(test, not(feature = "loom")))]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::store::{Heap, HeapOptions};

    #[test]
    fn agrees_with_an_ordered_map_while_it_grows_and_shrinks() {
        let heap = &mut Mutator::new(Heap::new(HeapOptions::with_limit(1 << 30)));
        let (dictionary, mut model) = (Dictionary::new(heap), BTreeMap::new());
        let mut random = fastrand::Rng::with_seed(1);
        for step in 0..40_000 {
            let (key, item) = (Feature::position(random.usize(..500) * 64), Value::small(step));
            let is_growing = step / 5000 % 2 == 0;
            match random.u8(..10) {
                0 => assert_eq!(
                    dictionary.replace(heap, key, item),
                    model.get_mut(&key).map(|old| std::mem::replace(old, item))
                ),
                1..8 if is_growing => {
                    assert_eq!(dictionary.put(heap, key, item).unwrap(), model.insert(key, item));
                }
                _ => {
                    dictionary.remove(heap, key);
                    model.remove(&key);
                }
            }
            assert_eq!(dictionary.get(key), model.get(&key).copied());
            assert_eq!(dictionary.is_empty(), model.is_empty());
            if step % 500 == 0 {
                assert_eq!(dictionary.entries(), Vec::from_iter(model.clone()));
            }
        }
    }
}
