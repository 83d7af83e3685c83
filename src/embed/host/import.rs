//! Copies a value of the host's into the heap. Shared parts stay shared.

use rustc_hash::FxHashMap;

use super::Link;
use crate::embed::{Error, Value as Owned};
use crate::store::{Atom, Feature, Mutator, Value};

pub fn import(link: &Link, heap: &mut Mutator, value: &Owned) -> Result<Value, Error> {
    // The compound values that are partly copied, each with the place of its parts' copies in `done`.
    let (mut open, mut done) = (Vec::<(&Owned, usize)>::new(), Vec::new());
    let mut shared = FxHashMap::default();
    let mut next = value;
    loop {
        match next.parts() {
            None if open.is_empty() => return simple(link, heap, next),
            None => done.push(simple(link, heap, next)?),
            Some(parts) => match shared.get(&parts.address()) {
                Some(copy) => done.push(*copy),
                None => open.push((next, done.len())),
            },
        }
        next = loop {
            let Some(&(compound, start)) = open.last() else { return Ok(done[0]) };
            let Some(parts) = compound.parts() else { return Ok(done[0]) };
            if let Some(part) = parts.get(done.len() - start) {
                break part;
            }
            let copy = match compound {
                Owned::Record(_) => record(heap, &done[start..]),
                _ => heap.list(done[start..].iter().copied()),
            };
            shared.extend(parts.is_shared().then_some((parts.address(), copy)));
            open.pop();
            done.truncate(start);
            done.push(copy);
        };
    }
}

/// From a label, and each feature followed by its field.
fn record(heap: &mut Mutator, parts: &[Value]) -> Value {
    let entries = parts[1..].chunks_exact(2).filter_map(|entry| Some((Feature::of(entry[0])?, entry[1])));
    heap.record_from(parts[0], entries.collect())
}

fn simple(link: &Link, heap: &mut Mutator, value: &Owned) -> Result<Value, Error> {
    Ok(match value {
        Owned::Int(number) => heap.int(*number),
        Owned::BigInt(number) => heap.big(&number.0),
        Owned::Float(number) => heap.float(*number),
        Owned::Bool(truth) => Value::bool(*truth),
        Owned::Atom(text) => Value::atom(Atom::new(text)),
        Owned::Bytes(bytes) => heap.bytes(bytes),
        Owned::Variable(variable) => variable.handle().get_in(link, heap)?,
        Owned::Handle(handle) => handle.get_in(link, heap)?,
        Owned::Unit | Owned::List(_) | Owned::Record(_) => Value::UNIT,
    })
}
