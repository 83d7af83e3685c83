//! Making lists and records whose size the program chose, within its limits.

use smallvec::SmallVec;

use super::call::Call;
use super::patience::LARGE;
use super::stop::Stop;
use crate::store::{Atom, CONS_WORDS, Feature, Value};

/// Making this many parts takes about a millisecond.
const PARTS_BETWEEN_LOOKS: usize = 1 << 16;
/// Sorting an entry takes about as long as arithmetic does for this many bits.
const BITS_PER_ENTRY: usize = 8;
/// A field and its feature, and the copies of both that a record is built from, count as this many words.
const ENTRY_WORDS: usize = 3;

/// A vector that takes no allocation while it is as short as most records are.
pub type Few<T> = SmallVec<[T; 12]>;

/// The list of a part for each item, and then the tail. `part_words` is the size of one.
#[inline]
pub fn list<T>(
    call: &mut Call,
    items: impl DoubleEndedIterator<Item = T>,
    part_words: usize,
    mut part: impl FnMut(&mut Call, T) -> Value,
    tail: Value,
) -> Result<Value, Stop> {
    let (least, most) = items.size_hint();
    let (is_short, mut rest) = (most.is_some_and(|most| most < LARGE), tail);
    for (count, item) in items.rev().enumerate() {
        if !is_short && count % PARTS_BETWEEN_LOOKS == 0 {
            call.reserve(least.max(count) * (CONS_WORDS + part_words))?;
        }
        let head = part(call, item);
        rest = call.cons(head, rest);
    }
    Ok(rest)
}

/// The list of the characters, and then the tail.
pub fn string(call: &mut Call, text: &str, tail: Value) -> Result<Value, Stop> {
    list(call, text.chars(), 0, |_, character| Value::character(character), tail)
}

/// The list of `Feature#Field` for each entry.
pub fn pairs(
    call: &mut Call,
    entries: impl DoubleEndedIterator<Item = (Feature, Value)>,
) -> Result<Value, Stop> {
    let pair = |call: &mut Call, (feature, field): (Feature, Value)| {
        let feature = feature.to_value(call);
        call.tuple(Value::atom(Atom::PAIR), &[feature, field])
    };
    list(call, entries, 3, pair, Value::NIL)
}

/// What `make` builds from so many new variables.
pub fn with_variables(
    call: &mut Call,
    count: usize,
    make: impl FnOnce(&mut Call, &[Value]) -> Value,
) -> Result<Value, Stop> {
    let mut variables = Few::new();
    for made in 0..count {
        if made % PARTS_BETWEEN_LOOKS == 0 {
            // A field, its variable, and the copy that it is built from.
            call.reserve(count.saturating_mul(3))?;
            variables.reserve_exact(count - made);
        }
        variables.push(call.variable());
    }
    Ok(make(call, &variables))
}

/// The entries in arity order. Those with one feature keep their order.
pub fn sorted(call: &mut Call, mut entries: Vec<(Feature, Value)>) -> Result<Vec<(Feature, Value)>, Stop> {
    // The values are only moved, and the worker reaches no safepoint before it has them back.
    call.compute(entries.len() * BITS_PER_ENTRY, move || {
        entries.sort_by_key(|(feature, _)| *feature);
        entries
    })
}

/// The record with these entries in any order. Of two with one feature, the later wins.
pub fn record(
    call: &mut Call,
    label: Value,
    entries: impl IntoIterator<Item = (Feature, Value)>,
) -> Result<Value, Stop> {
    let entries = entries.into_iter();
    let (least, most) = entries.size_hint();
    reserve_entries(call, most.unwrap_or(least))?;
    let mut all = Few::with_capacity(least);
    entries.for_each(|entry| all.push(entry));
    if !all.spilled() {
        return Ok(call.record_of(label, &all));
    }
    let entries = sorted(call, all.into_vec())?;
    Ok(call.record_of_sorted(label, entries))
}

/// Before making a record of this width.
#[inline]
pub fn reserve_entries(call: &Call, width: usize) -> Result<(), Stop> {
    call.reserve(width.saturating_mul(ENTRY_WORDS))
}
