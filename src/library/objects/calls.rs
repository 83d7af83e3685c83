//! The module `Object`, and what translated methods call.

use super::class::{Class, Sort};
use super::instance::Instance;
use crate::kernel::Primitive;
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::library::params::{Determined, params};
use crate::library::stop::Stop;
use crate::library::{bulk, errors, state};
use crate::store::{Feature, Kind, Spine, Value, atom};

params! {
    Instance, "Object", |value| Self::of(value);
}

/// The method that `{Object Message}` runs, and the message to give it.
pub fn dispatch(call: &mut Call, object: Value, message: Value) -> Result<(Value, Value), Stop> {
    let object = call.determined(object)?;
    let Some(instance) = Instance::of(object) else {
        return Err(Stop::Raise(errors::not_a_procedure(call, object, &[message])));
    };
    lookup(call, instance.class(), message)
}

fn lookup(call: &mut Call, class: Class, message: Value) -> Result<(Value, Value), Stop> {
    let message = call.determined(message)?;
    let Some(record) = message.as_record() else {
        let args = [class.value(), message];
        return Err(Stop::Raise(errors::wrong_type(call, "method call", &args, "Record", 2)));
    };
    let method = |label| class.member(Sort::Method, Feature::of(label)?);
    if let Some(method) = method(record.label()) {
        return Ok((method, message));
    }
    match method(atom!("otherwise")) {
        Some(method) => Ok((method, call.tuple(atom!("otherwise"), &[message]))),
        None => Err(Stop::Raise(errors::no_method(call, class.value(), message))),
    }
}

/// A built-in does not know its caller's place, so the exception's file and line are empty.
fn mismatch(call: &mut Call, message: Value, this: Value) -> Fault {
    let fields = [atom!("arityMismatch"), atom!(""), Value::small(0), message, this];
    Stop::Raise(errors::object(call, &fields)).into()
}

/// How many features of the list the message has, and how many it lacks.
fn count_present(call: &Call, message: Value, features: Value) -> Result<(usize, usize), Stop> {
    Spine::new(features).try_fold((0, 0), |(present, absent), feature| {
        let field = Feature::of(call.determined(feature)?).and_then(|name| message.as_record()?.get(name));
        Ok(if field.is_some() { (present + 1, absent) } else { (present, absent + 1) })
    })
}

builtins! {
    fn "Object.is"(_, value: Determined) -> bool { Ok(value.0.is(Kind::Instance)) }
    fn "Kernel.newObject"(call, class: Class) -> Value { Ok(Instance::new(call, class).value()) }
    fn "Kernel.classOf"(_, this: Instance) -> Value { Ok(this.class().value()) }
    fn "Kernel.objectState"(call, this: Instance) -> Value {
        let attribute = |name| this.attribute(name).map(|(object, slot)| (name, object.get(slot)));
        let attributes = bulk::pairs(call, this.class().names(Sort::Attribute).into_iter().filter_map(attribute))?;
        // The class gives the other features their values.
        let own = this.class().names(Sort::Feature).into_iter().filter(|name| this.class().member(Sort::Feature, *name).is_none());
        let features = bulk::pairs(call, own.filter_map(|name| Some((name, this.feature(name)?))))?;
        Ok(call.tuple(atom!("#"), &[attributes, features]))
    }

    #[applies]
    fn "Kernel.callStatic"(call, class: Class, this: Value, message: Value) {
        let (method, message) = lookup(call, class, message)?;
        Err(call.apply(method, &[this, message]).into())
    }
    fn "Kernel.arityMismatch"(call, message: Value, this: Value) { Err(mismatch(call, message, this)) }
    fn "Kernel.checkMessage"(
        call, message: Determined, this: Value, required: Determined, optional: Determined, is_open: bool,
    ) {
        let width = message.0.as_record().ok_or(Fault::Type(1, "Record"))?.width();
        let (given, missing) = count_present(call, message.0, required.0)?;
        let (chosen, _) = count_present(call, message.0, optional.0)?;
        let fits = missing == 0 && (is_open || given + chosen == width);
        if fits { Ok(()) } else { Err(mismatch(call, message.0, this)) }
    }
    fn "Kernel.objectLock"(call, this: Instance) -> Value {
        this.lock().ok_or_else(|| Stop::Raise(errors::not_locking(call, this.value())).into())
    }
    fn "Kernel.getAttribute"(call, this: Value, target: Value) -> Value {
        Ok(state::primitive(call, Primitive::AccessAttribute, &[this, target])?)
    }
    fn "Kernel.putAttribute"(call, this: Value, target: Value, new: Value) {
        state::primitive(call, Primitive::AssignAttribute, &[this, target, new])?;
        Ok(())
    }
    fn "Kernel.exchangeAttribute"(call, this: Value, target: Value, new: Value) -> Value {
        Ok(state::primitive(call, Primitive::ExchangeAttribute, &[this, target, new])?)
    }
}
