//! The built-ins of the modules `Record`, `Tuple` and `List`.

use rustc_hash::FxHashSet;

use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::library::params::{self, Determined, Items, Keyed, Literal};
use crate::library::stop::Stop;
use crate::library::{bulk, errors, lists};
use crate::store::{Atom, Feature, Record, Spine, Value};

/// The features and fields of the list `[F1#V1 .. Fn#Vn]` at this position.
fn properties(call: &mut Call, pairs: &[Value], position: usize) -> Result<Vec<(Feature, Value)>, Fault> {
    let property = |pair: &Value| match call.determined(*pair)?.as_boxed_record() {
        Some((shape, &[feature, field])) if shape.is_tuple() && shape.label() == Value::atom(Atom::PAIR) => {
            Ok((params::part(call, feature, position)?, field))
        }
        _ => Err(Fault::Type(position, "List of Feature#Value")),
    };
    pairs.iter().map(property).collect()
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

/// The record with this label, and with `changes` added or put in the place of its own fields.
fn adjoin(
    call: &mut Call,
    label: Value,
    record: Record,
    changes: &[(Feature, Value)],
) -> Result<Value, Fault> {
    if let Some(shape) = record.shape() {
        let mut fields = record.fields().to_vec();
        let replace = |&(feature, field)| shape.index_of(feature).map(|index| fields[index] = field);
        if changes.iter().try_for_each(replace).is_some() {
            return Ok(
                call.record(if label == shape.label() { shape } else { shape.with_label(label) }, &fields)
            );
        }
    }
    Ok(bulk::record(call, label, record.entries().chain(changes.iter().copied()))?)
}

fn without(call: &mut Call, record: Record, is_removed: impl Fn(Feature) -> bool) -> Result<Value, Fault> {
    Ok(bulk::record(call, record.label(), record.entries().filter(|entry| !is_removed(entry.0)))?)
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
        let entries: Vec<_> = features.0.into_iter().map(entry).collect::<Result<_, Fault>>()?;
        distinct(call, label.0, &entries)
    }
    fn "Record.clone"(call, record: Record) -> Value {
        let fields = bulk::variables(call, record.width())?;
        Ok(record.shape().map_or(record.label(), |shape| call.record(shape, &fields)))
    }
    fn "Record.adjoin"(call, old: Record, new: Record) -> Value {
        adjoin(call, new.label(), old, &new.entries().collect::<Vec<_>>())
    }
    fn "Record.adjoinAt"(call, record: Record, feature: Feature, field: Value) -> Value {
        adjoin(call, record.label(), record, &[(feature, field)])
    }
    fn "Record.adjoinList"(call, record: Record, pairs: Keyed) -> Value {
        let changes = properties(call, &pairs.0, 2)?;
        adjoin(call, record.label(), record, &changes)
    }
    fn "Record.subtract"(call, record: Record, removed: Feature) -> Value {
        without(call, record, |feature| feature == removed)
    }
    fn "Record.subtractList"(call, record: Record, features: Keyed) -> Value {
        let removed = features.0.into_iter().map(|feature| params::part(call, feature, 2));
        let removed: FxHashSet<Feature> = removed.collect::<Result<_, _>>()?;
        without(call, record, |feature| removed.contains(&feature))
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
        let fields = bulk::variables(call, width)?;
        Ok(call.tuple(label.0, &fields))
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
        let entries = properties(call, &pairs.0, 2)?;
        distinct(call, label.0, &entries)
    }
}
