//! Copies a value out of the heap. Shared parts stay shared, and a cycle is cut with a handle.

use rustc_hash::FxHashMap;

use super::Link;
use crate::embed::{Error, ErrorKind, Handle, List, Record, Value as Owned};
use crate::library::print;
use crate::store::{Mutator, Spine, Value};

/// What stands for an unbound variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unbound {
    Variable,
    Handle,
}

pub fn export(link: &Link, heap: &mut Mutator, value: Value, unbound: Unbound) -> Result<Owned, Error> {
    let room = heap.shared().options().limit_bytes / size_of::<Value>();
    copy(link, heap, value, unbound, room)
}

/// Nothing for an enormous one: it is copied whether or not the host will look at it.
pub(super) fn export_exception(link: &Link, heap: &mut Mutator, exception: Value) -> Option<Owned> {
    const MAX_PARTS: usize = 100_000;
    copy(link, heap, exception, Unbound::Handle, MAX_PARTS).ok()
}

fn copy(
    link: &Link,
    heap: &mut Mutator,
    value: Value,
    unbound: Unbound,
    room: usize,
) -> Result<Owned, Error> {
    let mut exporter = Exporter { link, heap, unbound, open: Vec::new(), copies: FxHashMap::default(), room };
    let mut copy = exporter.visit(value)?;
    while let Some(open) = exporter.open.last_mut() {
        open.copies.extend(copy);
        copy = match open.parts.get(open.copies.len()) {
            Some(&part) => exporter.visit(part)?,
            None => exporter.close(),
        };
    }
    Ok(copy.unwrap_or(Owned::Unit))
}

struct Exporter<'a> {
    link: &'a Link,
    heap: &'a mut Mutator,
    unbound: Unbound,
    open: Vec<Open>,
    /// Nothing for a value that is still open.
    copies: FxHashMap<Value, Option<Owned>>,
    /// How many more parts may be copied. Lists share no tails, so a copy can be far larger than its value.
    room: usize,
}

/// A compound value that is partly copied.
struct Open {
    value: Value,
    /// A list's items and its end, or a record's fields.
    parts: Vec<Value>,
    copies: Vec<Owned>,
}

impl Exporter<'_> {
    /// Gives the copy, or opens a compound value.
    fn visit(&mut self, value: Value) -> Result<Option<Owned>, Error> {
        let value = value.resolve();
        let Some(record) = value.as_record().filter(|record| record.width() > 0) else {
            return Ok(Some(self.simple(value)));
        };
        match self.copies.get(&value) {
            Some(Some(copy)) => return Ok(Some(copy.clone())),
            Some(None) => return Ok(Some(self.handle(value, ",,,").into())),
            None => self.copies.insert(value, None),
        };
        let parts = if value.is_cons() { items_and_end(value) } else { record.fields().to_vec() };
        self.room = self.room.checked_sub(parts.len()).ok_or_else(|| {
            Error::plain(ErrorKind::MemoryLimit, "a copy of the value would be larger than the memory limit")
        })?;
        self.open.push(Open { value, copies: Vec::with_capacity(parts.len()), parts });
        // An end that is a list cell closes a cycle.
        if let Some(&end) = self.open.last().and_then(|open| open.parts.last()).filter(|_| value.is_cons())
            && end.is_cons()
        {
            self.copies.entry(end).or_insert(None);
        }
        Ok(None)
    }

    fn close(&mut self) -> Option<Owned> {
        let Open { value, mut copies, .. } = self.open.pop()?;
        let copy = if value.is_cons() {
            match copies.pop()? {
                Owned::List(end) if end.is_empty() => Owned::List(List::of(copies)),
                end => copies.into_iter().rfold(end, |tail, head| Owned::tuple("|", [head, tail])),
            }
        } else {
            let record = value.as_record()?;
            let label = self.simple(record.label());
            let features = record.entries().map(|(feature, _)| {
                let feature = feature.to_value(self.heap);
                self.simple(feature)
            });
            Record::of(label, features.zip(copies))
        };
        self.copies.insert(value, Some(copy.clone()));
        Some(copy)
    }

    fn simple(&self, value: Value) -> Owned {
        if let Some(number) = value.as_small() {
            Owned::Int(number)
        } else if let Some(atom) = value.as_atom() {
            Owned::atom(atom.text())
        } else if let Some(truth) = value.as_bool() {
            Owned::Bool(truth)
        } else if value == Value::UNIT {
            Owned::Unit
        } else if let Some(number) = value.as_float() {
            Owned::Float(number)
        } else if let Some(number) = value.as_int() {
            Owned::integer(number)
        } else if let Some(bytes) = value.as_bytes() {
            Owned::Bytes(bytes.into())
        } else if value.is_variable() && self.unbound == Unbound::Variable {
            self.handle(value, "_").variable().into()
        } else {
            self.handle(value, &print::brief(value)).into()
        }
    }

    fn handle(&self, value: Value, text: &str) -> Handle {
        Handle::of(self.link, self.heap, value, text)
    }
}

/// The end is resolved. It is a list cell only if the list is a cycle. One that leads back to the first cell
/// is cut right there.
fn items_and_end(list: Value) -> Vec<Value> {
    let Some((first, tail)) = list.as_cons() else { return vec![list] };
    let (mut parts, mut spine) = (vec![first], Spine::new(tail));
    while spine.rest() != list
        && let Some(item) = spine.next()
    {
        parts.push(item);
    }
    parts.push(spine.rest());
    parts
}
