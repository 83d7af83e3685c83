//! Making lists and records whose size the program chose, within its limits.

use super::call::Call;
use super::stop::Stop;
use crate::store::{Atom, CONS_WORDS, Feature, Value};

/// Making this many parts takes about a millisecond.
const PARTS_BETWEEN_LOOKS: usize = 1 << 16;
/// Sorting an entry takes about as long as arithmetic does for this many bits.
const BITS_PER_ENTRY: usize = 8;
/// A field and its feature, and the copies of both that a record is built from, count as this many words.
const ENTRY_WORDS: usize = 3;

/// The list of a part for each item, and then the tail. `part_words` is the size of one.
pub fn list<T>(
    call: &mut Call,
    items: impl DoubleEndedIterator<Item = T>,
    part_words: usize,
    mut part: impl FnMut(&mut Call, T) -> Value,
    tail: Value,
) -> Result<Value, Stop> {
    let least = items.size_hint().0;
    items.rev().enumerate().try_fold(tail, |rest, (count, item)| {
        if count % PARTS_BETWEEN_LOOKS == 0 {
            call.reserve(least.max(count) * (CONS_WORDS + part_words))?;
        }
        let head = part(call, item);
        Ok(call.cons(head, rest))
    })
}

/// The list of the characters, and then the tail.
pub fn string(call: &mut Call, text: &str, tail: Value) -> Result<Value, Stop> {
    list(call, text.chars(), 0, |_, character| Value::small(u32::from(character).into()), tail)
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

pub fn variables(call: &mut Call, count: usize) -> Result<Vec<Value>, Stop> {
    let mut variables = Vec::new();
    while variables.len() < count {
        // A field, its variable, and the copy that it is built from.
        call.reserve(count.saturating_mul(3))?;
        variables.reserve_exact(count - variables.len());
        let more = PARTS_BETWEEN_LOOKS.min(count - variables.len());
        variables.extend((0..more).map(|_| call.variable()));
    }
    Ok(variables)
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
    call.reserve(most.unwrap_or(least).saturating_mul(ENTRY_WORDS))?;
    let entries = sorted(call, entries.collect())?;
    Ok(call.record_of_sorted(label, entries))
}
