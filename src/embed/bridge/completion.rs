//! Waiting until a value has no unbound variable left in it.
//!
//! The search keeps its *place*, a list of the parts that it has still to visit. So waiting for a list
//! that grows by one element at a time takes linear time.

use rustc_hash::FxHashSet;

use crate::library::Stop;
use crate::store::{Mutator, Root, Value};

/// Most values are small, and are seen whole before remembering their parts would pay.
const UNRECORDED_STEPS: usize = 256;

/// Visits `parts`, the last one first, and then the list `place`. Gives the first unbound variable, with
/// the place that starts at it. A failed value raises its exception.
pub fn first_unbound(
    heap: &mut Mutator,
    mut parts: Vec<Value>,
    mut place: Value,
) -> Result<Option<(Value, Value)>, Stop> {
    let (mut steps, mut seen) = (0, FxHashSet::default());
    loop {
        let part = match (parts.pop(), place.as_cons()) {
            (Some(part), _) => part,
            (None, Some((part, rest))) => {
                place = rest;
                part
            }
            (None, None) => return Ok(None),
        };
        let part = part.resolve();
        if part.is_variable() {
            let place = parts.into_iter().chain([part]).fold(place, |place, part| heap.cons(part, place));
            return Ok(Some((part, place)));
        }
        if let Some(exception) = part.failure() {
            return Err(Stop::Raise(exception));
        }
        let fields = part.as_record().map_or(&[][..], |record| record.fields());
        steps += fields.len();
        if !fields.is_empty() && (steps < UNRECORDED_STEPS || seen.insert(part)) {
            parts.extend(fields.iter().rev().filter(|field| field.is_pointer()));
        }
    }
}

/// An operation's search, kept from one step to the next.
#[derive(Default)]
pub struct Completion(Option<Root>);

impl Completion {
    /// Stops unless the value is complete. After a stop, ask about the same value again.
    pub fn demand(&mut self, heap: &mut Mutator, value: Value) -> Result<(), Stop> {
        let found = match self.0.take().map(|place| place.get(heap)) {
            Some(place) => first_unbound(heap, Vec::new(), place)?,
            None if !value.resolve().is_pointer() => None,
            None => first_unbound(heap, vec![value], Value::NIL)?,
        };
        let Some((variable, place)) = found else { return Ok(()) };
        self.0 = Some(heap.root(place));
        Err(Stop::Wait(variable))
    }
}
