//! Roots: values that code outside the heap holds across safepoints.

use super::Mutator;
use crate::store::Value;
use crate::sync::plain::{Arc, Mutex};

/// Keeps a value alive and follows it when it moves. Any OS thread may hold or drop one, but only a
/// worker can read it.
pub struct Root {
    table: Arc<RootTable>,
    index: usize,
}

#[derive(Default)]
pub(super) struct RootTable(Mutex<Slots>);

#[derive(Default)]
struct Slots {
    values: Vec<Value>,
    free: Vec<usize>,
    /// Filled since the last collection. A minor one looks at no others.
    recent: Vec<usize>,
}

impl Root {
    pub fn get(&self, heap: &Mutator) -> Value {
        assert!(self.belongs_to(heap), "a root was read by another runtime");
        self.table.0.lock().values[self.index]
    }

    pub fn belongs_to(&self, heap: &Mutator) -> bool {
        Arc::ptr_eq(&self.table, &heap.shared().roots)
    }
}

impl Drop for Root {
    fn drop(&mut self) {
        let mut slots = self.table.0.lock();
        slots.values[self.index] = Value::NONE;
        slots.free.push(self.index);
    }
}

impl Mutator {
    pub fn root(&self, value: Value) -> Root {
        let table = self.shared().roots.clone();
        let mut slots = table.0.lock();
        let index = slots.free.pop().unwrap_or_else(|| {
            slots.values.push(Value::NONE);
            slots.values.len() - 1
        });
        slots.values[index] = value;
        slots.recent.push(index);
        drop(slots);
        Root { table, index }
    }
}

impl RootTable {
    pub fn count(&self) -> usize {
        let slots = self.0.lock();
        slots.values.len() - slots.free.len()
    }

    pub fn update(&self, major: bool, mut moved: impl FnMut(Value) -> Value) {
        let Slots { values, recent, .. } = &mut *self.0.lock();
        if major {
            values.iter_mut().for_each(|value| *value = moved(*value));
        } else {
            recent.iter().for_each(|&index| values[index] = moved(values[index]));
        }
        recent.clear();
    }
}
