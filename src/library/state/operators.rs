//! `@`, `:=` and `.` on everything that has state or hidden fields.

use super::array::Array;
use super::table::Dictionary;
use super::weak::WeakDictionary;
use super::{cell, chunk, dictionary};
use crate::kernel::Primitive;
use crate::library::call::Call;
use crate::library::errors;
use crate::library::fault::Fault;
use crate::library::objects::class::{Class, Sort};
use crate::library::objects::instance::Instance;
use crate::library::params::{self, Arguments};
use crate::library::stop::Stop;
use crate::store::{Feature, Kind, Object, Shape, Value, atom};

/// Somewhere that holds one changing value.
enum Location {
    Slot(Object, usize),
    Entry(Dictionary, Feature),
    WeakEntry(WeakDictionary, Feature),
}

#[derive(Clone, Copy)]
enum Action {
    Read,
    Write(Value),
    Swap(Value),
}

impl Action {
    fn new_content(self) -> Option<Value> {
        match self {
            Self::Read => None,
            Self::Write(new) | Self::Swap(new) => Some(new),
        }
    }
}

/// Runs one of the operators on state. One without a result gives `unit`.
pub fn primitive(call: &mut Call, op: Primitive, args: &[Value]) -> Result<Value, Stop> {
    use Action::{Read, Swap, Write};
    use Primitive as P;
    let (symbol, result) = match (op, args) {
        (P::Access, &[target]) => ("@", on_target(call, target, Read)),
        (P::Assign, &[target, new]) => (":=", on_target(call, target, Write(new))),
        (P::Exchange, &[target, new]) => (":=", on_target(call, target, Swap(new))),
        (P::PutField, &[holder, key, new]) => (":=", on_field(call, holder, key, Write(new))),
        (P::ExchangeField, &[holder, key, new]) => (":=", on_field(call, holder, key, Swap(new))),
        (P::AccessAttribute, &[this, target]) => ("@", on_attribute(call, this, target, Read)),
        (P::AssignAttribute, &[this, target, new]) => (":=", on_attribute(call, this, target, Write(new))),
        (P::ExchangeAttribute, &[this, target, new]) => (":=", on_attribute(call, this, target, Swap(new))),
        _ => ("@", Err(Fault::Type(1, "Cell"))),
    };
    let is_in_method = matches!(op, P::AccessAttribute | P::AssignAttribute | P::ExchangeAttribute);
    result.map_err(|fault| fault.into_stop(call, symbol, &args[usize::from(is_in_method)..]))
}

/// The target is a cell, or a pair of an array or dictionary and a key.
fn on_target(call: &mut Call, target: Value, action: Action) -> Result<Value, Fault> {
    let target = call.determined(target)?;
    if let Some(cell) = target.as_object(Kind::Cell) {
        return act(call, Location::Slot(cell, cell::CONTENT), action);
    }
    match target.fields_if(Shape::tuple(atom!("#"), 2)) {
        Some(&[holder, key]) => on_field(call, holder, key, action),
        _ => Err(Fault::Type(1, "Cell")),
    }
}

fn on_field(call: &mut Call, holder: Value, key: Value, action: Action) -> Result<Value, Fault> {
    Arguments::determine(call, &[holder, key], &[true, true])?;
    let (holder, key) = (holder.resolve(), key.resolve());
    let location = match (Array::of(holder), Dictionary::of(holder)) {
        (Some(array), _) if key.is_int() => Location::Slot(array.0, array.checked_slot(call, key)?),
        (Some(_), _) => return Err(Fault::Type(2, "Int")),
        (_, Some(dictionary)) => Location::Entry(dictionary, params::part(call, key, 2)?),
        _ => {
            let weak = WeakDictionary::of(holder).ok_or(Fault::Type(1, "Array or Dictionary"))?;
            Location::WeakEntry(weak, params::part(call, key, 2)?)
        }
    };
    act(call, location, action)
}

fn on_attribute(call: &mut Call, this: Value, target: Value, action: Action) -> Result<Value, Fault> {
    let (this, target) = (call.determined(this)?, call.determined(target)?);
    let (Some(instance), Some(name)) = (Instance::of(this), Feature::of(target)) else {
        return on_target(call, target, action);
    };
    match instance.attribute(name) {
        Some((object, slot)) => act(call, Location::Slot(object, slot), action),
        None if target.is_int() => on_target(call, target, action),
        None => Err(Stop::Raise(errors::no_attribute(call, this, target, action.new_content())).into()),
    }
}

fn act(call: &mut Call, location: Location, action: Action) -> Result<Value, Fault> {
    match (&location, action) {
        (_, Action::Read) | (Location::WeakEntry(..), _) => {}
        (Location::Slot(object, _), _) => call.may_change(*object)?,
        (Location::Entry(holder, _), _) => call.may_change(holder.object())?,
    }
    match (location, action) {
        (Location::Slot(object, slot), Action::Read) => Ok(object.get(slot)),
        (Location::Slot(object, slot), Action::Swap(new)) => Ok(object.swap(call, slot, new)),
        (Location::Slot(object, slot), Action::Write(new)) => {
            object.assign(call, slot, new);
            Ok(Value::UNIT)
        }
        (Location::Entry(holder, key), Action::Read) => {
            holder.get(key).ok_or_else(|| dictionary::missing(call, holder, key))
        }
        (Location::Entry(holder, key), Action::Swap(new)) => {
            holder.replace(call, key, new).ok_or_else(|| dictionary::missing(call, holder, key))
        }
        (Location::Entry(holder, key), Action::Write(new)) => {
            dictionary::put(call, holder, key, new)?;
            Ok(Value::UNIT)
        }
        (Location::WeakEntry(holder, key), Action::Read) => {
            holder.get(key).ok_or_else(|| holder.missing(call, key))
        }
        (Location::WeakEntry(holder, key), Action::Swap(new)) => holder.replace(call, key, new),
        (Location::WeakEntry(holder, key), Action::Write(new)) => {
            Ok(holder.put(call, key, new).map(|_| Value::UNIT)?)
        }
    }
}

/// The field of a determined chunk of any type, if it has this one.
pub fn select(subject: Value, feature: Feature) -> Option<Value> {
    match subject.kind()? {
        Kind::Array => Array::of(subject).and_then(|array| Some(array.0.get(array.slot(feature.word())?))),
        Kind::Dictionary => Dictionary::of(subject)?.get(feature),
        Kind::WeakDictionary => WeakDictionary::of(subject)?.get(feature),
        Kind::Instance => Instance::of(subject)?.feature(feature),
        Kind::Class => Class::of(subject)?.member(Sort::Feature, feature),
        _ => chunk::fields(subject)?.get(feature),
    }
}
