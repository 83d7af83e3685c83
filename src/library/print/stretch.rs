//! The part of a list that is printed in one row.

use rustc_hash::FxHashMap;

use crate::store::{Spine, Value};

/// The beginning of a chain of list cells, as it is now.
pub struct Stretch {
    pub heads: Vec<Value>,
    /// What follows, resolved. Of a cyclic list, this is the cell where the cycle starts.
    pub rest: Value,
    /// Whether more elements follow than the limit allowed.
    pub is_cut: bool,
}

impl Stretch {
    /// Takes at most `limit` elements, and ends before any later cell that `is_known`.
    pub fn of(list: Value, limit: usize, is_known: impl Fn(Value) -> bool) -> Self {
        let (mut spine, mut heads) = (Spine::new(list), Vec::new());
        while spine.rest().is_cons() && (heads.is_empty() || !is_known(spine.rest())) {
            if heads.len() == limit {
                return Self { heads, rest: spine.rest(), is_cut: true };
            }
            let Some(head) = spine.next() else { return Self::of_cyclic(list, heads) };
            heads.push(head);
        }
        Self { heads, rest: spine.rest(), is_cut: false }
    }

    /// What leads up to the cycle, or one round of it if nothing does.
    #[cold]
    fn of_cyclic(list: Value, mut heads: Vec<Value>) -> Self {
        let (mut rest, mut positions) = (list.resolve(), FxHashMap::default());
        while let Some((_, tail)) = rest.as_cons().filter(|_| !positions.contains_key(&rest)) {
            positions.insert(rest, positions.len());
            rest = tail.resolve();
        }
        heads.truncate(positions.get(&rest).copied().filter(|entry| *entry > 0).unwrap_or(positions.len()));
        Self { heads, rest, is_cut: false }
    }
}
