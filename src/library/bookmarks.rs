//! Where the long comparisons and unifications stand that had to wait.
//!
//! A statement that waits runs again from its start, and finds its bookmark by its two operands. The store
//! only grows, so a bookmark stays true, for any thread, and losing one costs only time. Nothing tells
//! when a waiting thread dies, so a bookmark is dropped once it has lain from one major collection to the
//! next. Those took as long as walking its operands again will.

use std::ops::DerefMut;

use rustc_hash::FxHashMap;

use crate::store::{Mutator, Root, Value, Visited};
use crate::sync::plain::{AtomicBool, Mutex, Ordering};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Walk {
    Comparison,
    Unification,
}

/// A walk and its resolved operands.
pub type Key = (Walk, Value, Value);

#[derive(Default)]
pub struct Bookmarks {
    /// So that most walks take no lock. Relaxed: a thread's own bookmark comes before its wake-up.
    has_any: AtomicBool,
    table: Mutex<Table>,
}

#[derive(Default)]
struct Table {
    /// How many minor and major collections there had been when the keys were right.
    collections: (u64, u64),
    marks: FxHashMap<Key, Mark>,
}

struct Mark {
    /// `(Left|Right)|Place`
    root: Root,
    visited: Visited,
    /// How many major collections there had been when it was left.
    major: u64,
}

impl Bookmarks {
    /// The place that the walk has reached, and what it has visited since the last collection.
    pub fn get(&self, heap: &Mutator, key: Key) -> Option<(Value, Visited)> {
        let mut table =
            (self.has_any.load(Ordering::Relaxed) && !heap.is_in_space()).then(|| self.table(heap))?;
        let mark = table.marks.get_mut(&key)?;
        Some((mark.root.get(heap).as_cons()?.1, std::mem::take(&mut mark.visited)))
    }

    pub fn put(&self, heap: &mut Mutator, key: Key, place: Value, visited: Visited) {
        // What a space has assumed is not true for any thread.
        if heap.is_in_space() {
            return;
        }
        let operands = heap.cons(key.1, key.2);
        let content = heap.cons(operands, place);
        let mut table = self.table(heap);
        let mark = Mark { root: heap.root(content), visited, major: table.collections.1 };
        table.marks.insert(key, mark);
        self.has_any.store(true, Ordering::Relaxed);
    }

    pub fn remove(&self, heap: &Mutator, key: Key) {
        self.table(heap).marks.remove(&key);
    }

    /// Lets go of those that are due.
    #[inline]
    pub fn tidy(&self, heap: &Mutator) {
        if self.has_any.load(Ordering::Relaxed) {
            let table = self.table(heap);
            self.has_any.store(!table.marks.is_empty(), Ordering::Relaxed);
        }
    }

    /// The table, with the addresses that the operands have now.
    fn table(&self, heap: &Mutator) -> impl DerefMut<Target = Table> {
        let (mut table, now) = (self.table.lock(), heap.shared().collections());
        if std::mem::replace(&mut table.collections, (now.minor, now.major)) != table.collections {
            let moved = |((walk, ..), mark): (Key, Mark)| {
                let (left, right) = mark.root.get(heap).as_cons()?.0.as_cons()?;
                (now.major - mark.major < 2)
                    .then(|| ((walk, left, right), Mark { visited: Visited::default(), ..mark }))
            };
            table.marks = std::mem::take(&mut table.marks).into_iter().filter_map(moved).collect();
        }
        table
    }
}
