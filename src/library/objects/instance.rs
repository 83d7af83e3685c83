//! Objects: their layout, and the lookups that an engine inlines.
//!
//! After four fixed slots come the attributes, the features, and the lock if the class is locking. Two
//! of the fixed slots repeat the class's tables, which saves each lookup a dependent load.

use super::class::{Class, Sort};
use crate::library::state::turn::Lock;
use crate::store::{Feature, Hint, Kind, Mutator, Object, Value, atom};

#[derive(Clone, Copy)]
pub struct Instance(Object);

const CLASS: usize = 0;
pub const METHODS: usize = 1;
pub const ATTRIBUTES: usize = 2;
pub const FIRST_MEMBER: usize = 4;

/// The object and the slot that hold an attribute. The arguments are resolved.
#[inline(always)]
pub fn attribute_slot(object: Value, name: Feature, hint: &Hint) -> Option<(Object, usize)> {
    let (shape, _) = attribute_table(object)?.as_boxed_record()?;
    Some((object.as_object(Kind::Instance)?, FIRST_MEMBER + shape.find(name, hint)?))
}

/// The method that the message's label names, or nothing if it takes [`dispatch`](super::dispatch) to
/// say what happens. The arguments are resolved.
#[inline(always)]
pub fn cached_method(object: Value, message: Value, hint: &Hint) -> Option<Value> {
    method_in(method_table(object)?, message, hint)
}

#[inline(always)]
pub fn method_table(object: Value) -> Option<Value> {
    Some(object.as_object(Kind::Instance)?.get(METHODS))
}

#[inline(always)]
pub fn attribute_table(object: Value) -> Option<Value> {
    Some(object.as_object(Kind::Instance)?.get(ATTRIBUTES))
}

#[inline(always)]
pub fn class_method_table(class: Value) -> Option<Value> {
    Some(Class::of(class)?.members(Sort::Method))
}

/// Whether this is what `Class,Message` is translated into a call of.
#[inline(always)]
pub fn is_static_call(procedure: Value) -> bool {
    procedure.as_object(Kind::Builtin).is_some_and(|builtin| builtin.get(1) == atom!("Kernel.callStatic"))
}

/// The same for `{Procedure Class Self Message}`, if that is what `Class,Message` is translated into.
#[inline(never)]
pub fn cached_static_method(procedure: Value, class: Value, message: Value, hint: &Hint) -> Option<Value> {
    method_in(class_method_table(class)?, message, hint).filter(|_| is_static_call(procedure))
}

#[inline(always)]
pub fn method_in(methods: Value, message: Value, hint: &Hint) -> Option<Value> {
    let (shape, methods) = methods.as_boxed_record()?;
    let label = message.as_boxed_record().map_or(message, |(shape, _)| shape.label());
    // An integer finds nothing, since every method is named by a literal.
    methods.get(shape.find(Feature::from_word(label)?, hint)?).copied()
}

fn fields<'a>(members: Value) -> &'a [Value] {
    members.as_boxed_record().map_or(&[], |(_, fields)| fields)
}

impl Instance {
    pub fn new(heap: &mut Mutator, class: Class) -> Self {
        let fixed = [class.value(), class.members(Sort::Method), class.members(Sort::Attribute), heap.home()];
        let (attributes, features) = (fields(fixed[ATTRIBUTES]), fields(class.members(Sort::Feature)));
        let lock = class.is_locking().then(|| Lock::new(heap).value());
        let length = fixed.len() + attributes.len() + features.len() + usize::from(lock.is_some());
        let mut values = fixed.iter().chain(attributes).chain(features).chain(&lock).copied();
        let object = heap.object_with(Kind::Instance, 0, length, |_| values.next().unwrap_or(Value::NONE));
        for slot in (FIRST_MEMBER..length).filter(|slot| object.get(*slot) == Value::NONE) {
            let variable = heap.variable();
            object.set(heap, slot, variable);
        }
        Self(object)
    }

    #[inline]
    pub fn of(value: Value) -> Option<Self> {
        value.as_object(Kind::Instance).map(Self)
    }

    pub fn value(self) -> Value {
        self.0.value()
    }

    pub fn class(self) -> Class {
        Class::of(self.0.get(CLASS)).expect("an object is made from a class")
    }

    pub fn attribute(self, name: Feature) -> Option<(Object, usize)> {
        let (shape, _) = self.0.get(ATTRIBUTES).as_boxed_record()?;
        Some((self.0, FIRST_MEMBER + shape.index_of(name)?))
    }

    pub fn feature(self, name: Feature) -> Option<Value> {
        let (shape, _) = self.class().members(Sort::Feature).as_boxed_record()?;
        Some(self.0.get(FIRST_MEMBER + fields(self.0.get(ATTRIBUTES)).len() + shape.index_of(name)?))
    }

    pub fn lock(self) -> Option<Value> {
        self.class().is_locking().then(|| self.0.get(self.0.len() - 1))
    }
}
