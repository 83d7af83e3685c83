//! The module `Class`, and making a class from what the translation describes.

use super::class::{Class, Definition, Sort};
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::errors;
use crate::library::fault::Fault;
use crate::library::params::{Determined, Items, Literal, Procedure, params, part};
use crate::library::patience::LARGE;
use crate::library::stop::Stop;
use crate::store::{Atom, Feature, Kind, Record, Value, atom};

params! {
    Class, "Class", |value| Self::of(value);
}

type Members = Vec<(Feature, Option<Value>)>;

fn define(
    call: &mut Call,
    name: Value,
    parents: &[Value],
    members: [Members; 3],
    properties: &[Value],
) -> Result<Value, Fault> {
    let mut definition =
        Definition { name, parents: Vec::new(), members, is_locking: false, is_final: false };
    for &parent in parents {
        let parent = call.determined(parent)?;
        match Class::of(parent) {
            Some(class) if !class.is_final() => definition.parents.push(class),
            Some(_) => return Err(Stop::Raise(errors::final_parent(call, parent, name)).into()),
            None => return Err(refuse(call, atom!("inheritanceFromNonClass"), parent)),
        }
    }
    for &property in properties {
        match call.determined(property)?.as_atom().map(Atom::text) {
            Some("locking") => definition.is_locking = true,
            Some("final") => definition.is_final = true,
            // It keeps an object on its own site, and there is no other.
            Some("sited") => {}
            _ => return Err(refuse(call, atom!("illegalProp"), property)),
        }
    }
    let (scheduler, mut members, mut is_whole) = (call.worker.scheduler().clone(), 0, true);
    let class = Class::new(call, &definition, &mut || {
        members += 1;
        is_whole &= members < LARGE || scheduler.halted().is_none();
        is_whole
    });
    if !is_whole {
        return Err(Stop::Yield.into());
    }
    class.map(Class::value).map_err(|conflicts| {
        let [methods, attributes, features] = conflicts.map(|conflicts| {
            let describe = |(member, rivals): (Feature, Vec<Class>)| {
                (member.to_value(call), call.list(rivals.into_iter().map(Class::value)))
            };
            let pairs: Vec<_> = conflicts.into_iter().map(describe).collect();
            errors::pair_list(call, &pairs)
        });
        Stop::Raise(errors::conflicts(call, name, [attributes, features, methods])).into()
    })
}

fn refuse(call: &mut Call, reason: Value, culprit: Value) -> Fault {
    Stop::Raise(errors::object(call, &[reason, culprit])).into()
}

/// From pairs `Label#Procedure`.
fn methods(call: &mut Call, pairs: &[Value], position: usize) -> Result<Members, Fault> {
    let method = |&pair| {
        let &[label, body] = part::<Record>(call, pair, position)?.fields() else {
            return Err(Fault::Type(position, "Pair"));
        };
        let (Literal(label), Procedure(body)) = (part(call, label, position)?, part(call, body, position)?);
        Ok((part(call, label, position)?, Some(body)))
    };
    pairs.iter().map(method).collect()
}

/// From records `init(Name Value)` and `free(Name)`.
fn described(call: &mut Call, descriptions: &[Value], position: usize) -> Result<Members, Fault> {
    let member = |&description| match *part::<Record>(call, description, position)?.fields() {
        [name] => Ok((part(call, name, position)?, None)),
        [name, value] => Ok((part(call, name, position)?, Some(value))),
        _ => Err(Fault::Type(position, "Member")),
    };
    descriptions.iter().map(member).collect()
}

/// From a record such as `a(given:1 free)`.
fn written(call: &mut Call, record: Record, position: usize) -> Result<Members, Fault> {
    let member = |(feature, field): (Feature, Value)| match feature.word().is_small() {
        true => Ok((part(call, field, position)?, None)),
        false => Ok((feature, Some(field))),
    };
    record.entries().map(member).collect()
}

builtins! {
    fn "Class.is"(_, value: Determined) -> bool { Ok(value.0.is(Kind::Class)) }
    fn "Class.new"(call, parents: Items, attributes: Record<'_>, features: Record<'_>, properties: Items) -> Value {
        let members = [Vec::new(), written(call, attributes, 2)?, written(call, features, 3)?];
        define(call, atom!(""), &parents.0, members, &properties.0)
    }
    fn "Class.getAttr"(call, class: Class, name: Feature) -> Value {
        class.member(Sort::Attribute, name).ok_or_else(|| {
            let name = name.to_value(call);
            Stop::Raise(errors::no_attribute(call, class.value(), name, None)).into()
        })
    }

    fn "Kernel.newClass"(
        call, name: Atom, parents: Items, pairs: Items, attributes: Items, features: Items, properties: Items,
    ) -> Value {
        let members =
            [methods(call, &pairs.0, 3)?, described(call, &attributes.0, 4)?, described(call, &features.0, 5)?];
        define(call, Value::atom(name), &parents.0, members, &properties.0)
    }
}
