//! The built-ins of the modules `Record`, `Tuple` and `List`.

use rustc_hash::FxHashSet;

use crate::library::builtin::builtins;
use crate::library::bulk::Few;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::library::params::{self, Determined, Items, Keyed, Literal};
use crate::library::stop::Stop;
use crate::library::{bulk, errors, lists};
use crate::store::{Atom, Feature, Record, Spine, Value};

/// The parts of an element `Feature#Field` of the second argument.
#[inline]
fn property(call: &mut Call, pair: Value) -> Result<(Feature, Value), Fault> {
    match call.determined(pair)?.as_boxed_record() {
        Some((shape, &[feature, field])) if shape.is_tuple() && shape.label() == Value::atom(Atom::PAIR) => {
            Ok((params::part(call, feature, 2)?, field))
        }
        _ => Err(Fault::Type(2, "List of Feature#Value")),
    }
}

/// The record with these entries, none of which may share its feature.
fn distinct(call: &mut Call, label: Value, entries: &[(Feature, Value)]) -> Result<Value, Fault> {
    let record = bulk::record(call, label, entries.iter().copied())?;
    if record.as_record().is_some_and(|record| record.width() == entries.len()) {
        return Ok(record);
    }
    let pairs: Vec<_> = entries.iter().map(|(feature, field)| (feature.to_value(call), *field)).collect();
    Err(Stop::Raise(errors::record_construction(call, label, &pairs)).into())
}

/// The record with its own fields replaced, unless one of the pairs has a new feature.
fn replace_all(call: &mut Call, record: Record, pairs: Keyed) -> Result<Option<Value>, Fault> {
    let Some(shape) = record.shape() else { return Ok(None) };
    let mut fields = Few::new();
    fields.extend_from_slice(record.fields());
    for pair in pairs.items() {
        let (feature, field) = property(call, pair)?;
        let Some(index) = shape.index_of(feature) else { return Ok(None) };
        fields[index] = field;
    }
    Ok(Some(call.record(shape, &fields)))
}

fn tuple_at(record: Record<'_>, position: usize) -> Result<&[Value], Fault> {
    if record.is_tuple() { Ok(record.fields()) } else { Err(Fault::Type(position, "Tuple")) }
}

builtins! {
    fn "Record.is"(_, value: Determined) -> bool { Ok(value.0.as_record().is_some()) }
    fn "Record.label"(_, record: Record) -> Value { Ok(record.label()) }
    fn "Record.width"(_, record: Record) -> usize { Ok(record.width()) }
    fn "Record.arity"(call, record: Record) -> Value {
        Ok(bulk::list(call, record.entries(), 0, |call, (feature, _)| feature.to_value(call), Value::NIL)?)
    }
    fn "Record.toList"(call, record: Record) -> Value {
        Ok(bulk::list(call, record.fields().iter(), 0, |_, field| *field, Value::NIL)?)
    }
    fn "Record.toListInd"(call, record: Record) -> Value { Ok(bulk::pairs(call, record.entries())?) }
    fn "Record.make"(call, label: Literal, features: Keyed) -> Value {
        let entry = |feature| Ok((params::part(call, feature, 2)?, call.variable()));
        let entries: Few<_> = features.items().map(entry).collect::<Result<_, Fault>>()?;
        distinct(call, label.0, &entries)
    }
    fn "Record.clone"(call, record: Record) -> Value {
        let Some(shape) = record.shape() else { return Ok(record.label()) };
        Ok(bulk::with_variables(call, shape.width(), |call, fields| call.record(shape, fields))?)
    }
    fn "Record.adjoin"(call, old: Record, new: Record) -> Value {
        bulk::reserve_entries(call, old.width().max(new.width()))?;
        Ok(call.adjoin(old, new))
    }
    fn "Record.adjoinAt"(call, record: Record, feature: Feature, field: Value) -> Value {
        bulk::reserve_entries(call, record.width())?;
        Ok(call.adjoin_at(record, feature, field))
    }
    fn "Record.adjoinList"(call, record: Record, pairs: Keyed) -> Value {
        if let Some(replaced) = replace_all(call, record, pairs)? {
            return Ok(replaced);
        }
        let changes: Few<_> = pairs.items().map(|pair| property(call, pair)).collect::<Result<_, _>>()?;
        Ok(bulk::record(call, record.label(), record.entries().chain(changes.iter().copied()))?)
    }
    fn "Record.subtract"(call, record: Record, removed: Feature) -> Value {
        bulk::reserve_entries(call, record.width())?;
        Ok(call.subtract(record, removed))
    }
    fn "Record.subtractList"(call, record: Record, features: Keyed) -> Value {
        let removed = features.items().map(|feature| params::part(call, feature, 2));
        let removed: FxHashSet<Feature> = removed.collect::<Result<_, _>>()?;
        Ok(bulk::record(call, record.label(), record.entries().filter(|entry| !removed.contains(&entry.0)))?)
    }
    fn "Record.waitOr"(call, record: Record) -> Value {
        let fields: Vec<Value> = record.fields().iter().map(|field| field.resolve()).collect();
        match fields.iter().position(|field| !field.is_variable()) {
            Some(index) => Ok(record.feature(index).to_value(call)),
            None if fields.is_empty() => Err(Fault::Type(1, "Proper Record")),
            None => Err(call.wait_for_any(fields).into()),
        }
    }

    fn "Tuple.is"(_, value: Determined) -> bool { Ok(value.0.as_record().is_some_and(Record::is_tuple)) }
    fn "Tuple.make"(call, label: Literal, width: usize) -> Value {
        Ok(bulk::with_variables(call, width, |call, fields| call.tuple(label.0, fields))?)
    }
    fn "Tuple.append"(call, left: Record, right: Record) -> Value {
        let halves = [tuple_at(left, 1)?, tuple_at(right, 2)?];
        call.reserve(2 * (left.width() + right.width()))?;
        Ok(call.tuple(right.label(), &halves.concat()))
    }

    #[applies]
    fn "List.is"(call, value: Determined) -> bool { lists::ends_in_nil(call, Spine::new(value.0)) }
    fn "List.toTuple"(call, label: Literal, fields: Items) -> Value { Ok(call.tuple(label.0, &fields.0)) }
    fn "List.toRecord"(call, label: Literal, pairs: Keyed) -> Value {
        let entries: Few<_> = pairs.items().map(|pair| property(call, pair)).collect::<Result<_, _>>()?;
        distinct(call, label.0, &entries)
    }
}
