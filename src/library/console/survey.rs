//! Walks over the part of a value that the browser would print: all but the ends of long lists.
//!
//! A walk's *place* is what it has still to visit, kept in the heap so that it survives collections: a
//! list of cells `Part|Count`, where the count is that of the list elements before the part.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::library::print::{Limits, Stretch};
use crate::store::{Mutator, Value};

/// The place before all of a value.
pub fn start(heap: &mut Mutator, value: Value) -> Value {
    push(heap, Value::NIL, (value, 0))
}

fn push(heap: &mut Mutator, place: Value, (part, count): (Value, usize)) -> Value {
    let first = heap.cons(part, Value::small(count as i64));
    heap.cons(first, place)
}

fn pop(place: Value) -> Option<((Value, usize), Value)> {
    let (first, rest) = place.as_cons()?;
    let (part, count) = first.as_cons()?;
    Some(((part, count.as_small()? as usize), rest))
}

pub fn is_blocked(place: Value) -> bool {
    pop(place).is_some_and(|((part, _), _)| part.resolve().is_variable())
}

/// What stands for the end of a list that is too long. Its one element makes the printer cut there.
const STUMP: (Value, Value) = (Value::UNIT, Value::NIL);

pub struct Survey {
    width: usize,
    /// How many more list elements it looks at. Lists that share tails have far more than the heap has cells.
    room: usize,
    /// To be visited before `place`, the last one first.
    parts: Vec<(Value, usize)>,
    place: Value,
    seen: FxHashSet<Value>,
    /// Whether some list goes on beyond the width.
    has_excess: bool,
    pub steps: usize,
}

impl Survey {
    pub fn new(place: Value, limits: Limits) -> Self {
        let (width, room) = (limits.elements, limits.bytes / 8);
        Self {
            width,
            room,
            parts: Vec::new(),
            place,
            seen: FxHashSet::default(),
            has_excess: false,
            steps: 0,
        }
    }

    fn next_part(&mut self) -> Option<(Value, usize)> {
        self.parts.pop().or_else(|| {
            let part;
            (part, self.place) = pop(self.place)?;
            Some(part)
        })
    }

    /// Nothing, too, once the line is too long to be worth waiting for.
    pub fn next_variable(&mut self) -> Option<(Value, usize)> {
        loop {
            let (part, count) = self.next_part()?;
            let part = part.resolve();
            self.steps += 1;
            if part.is_variable() {
                return Some((part, count));
            }
            let fields = part.as_record().map_or(&[][..], |record| record.fields());
            if fields.is_empty() || (count == 0 && !self.seen.insert(part)) {
                continue;
            }
            if !part.is_cons() {
                self.parts.extend(fields.iter().rev().map(|field| (*field, 0)));
                continue;
            }
            let Stretch { heads, rest, is_cut } = Stretch::of(part, self.width - count, |_| false);
            self.room = self.room.saturating_sub(heads.len());
            if self.room == 0 {
                return None;
            }
            if is_cut {
                self.has_excess |= rest.as_cons() != Some(STUMP);
            } else {
                self.parts.push((rest, if rest.is_variable() { count + heads.len() } else { 0 }));
            }
            self.parts.extend(heads.into_iter().rev().map(|head| (head, 0)));
        }
    }

    /// The place of the next unbound variable, if there is one.
    pub fn until_blocked(&mut self, heap: &mut Mutator) -> Option<Value> {
        let variable = self.next_variable()?;
        Some(self.parts.drain(..).chain([variable]).fold(self.place, |place, part| push(heap, place, part)))
    }
}

/// A value that prints like this one, now and later, without the ends of its long lists, if it has any.
pub fn trimmed(heap: &mut Mutator, value: Value, limits: Limits, steps: &mut usize) -> Option<Value> {
    let mut survey = Survey::new(start(heap, value), limits);
    while survey.next_variable().is_some() {}
    *steps += survey.steps;
    (survey.has_excess && survey.room > 0).then(|| Copier::default().copy(heap, value, limits.elements))
}

#[derive(Default)]
struct Copier {
    /// For each compound part, the variable that stands for its copy.
    copies: FxHashMap<Value, Value>,
    unfilled: Vec<(Value, Value)>,
}

impl Copier {
    fn stand_in(&mut self, heap: &mut Mutator, part: Value) -> Value {
        let part = part.resolve();
        if part.as_record().is_none_or(|record| record.width() == 0) {
            return part;
        }
        *self.copies.entry(part).or_insert_with(|| {
            let copy = heap.variable();
            self.unfilled.push((part, copy));
            copy
        })
    }

    fn stand_ins(&mut self, heap: &mut Mutator, parts: &[Value]) -> Vec<Value> {
        parts.iter().map(|part| self.stand_in(heap, *part)).collect()
    }

    fn copy(&mut self, heap: &mut Mutator, value: Value, width: usize) -> Value {
        let whole = self.stand_in(heap, value);
        while let Some((part, variable)) = self.unfilled.pop() {
            let copy = if let Some((shape, fields)) = part.as_boxed_record() {
                let fields = self.stand_ins(heap, fields);
                heap.record(shape, &fields)
            } else {
                let Stretch { heads, rest, is_cut } = Stretch::of(part, width, |_| false);
                let rest = if is_cut { heap.cons(STUMP.0, STUMP.1) } else { self.stand_in(heap, rest) };
                let heads = self.stand_ins(heap, &heads);
                heap.list_onto(heads, rest)
            };
            heap.fulfil(variable, copy);
        }
        whole
    }
}
