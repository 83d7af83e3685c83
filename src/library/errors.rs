//! System exceptions, in Mozart's shapes.

use super::bulk::Few;
use super::call::Call;
use super::stop::Stop;
use crate::store::{Atom, Feature, Kind, Mutator, Shape, Value, atom};
use crate::sync::plain::LazyLock;

/// A search fails millions of times, so these shapes are not looked up each time: `d(info:_ stack:_)` and
/// `failure(debug:_)`.
static SHAPES: LazyLock<[&Shape; 2]> = LazyLock::new(|| {
    let shape = |label, features: &[Value]| {
        Shape::record(label, features.iter().filter_map(|name| Feature::of(*name)).collect())
    };
    [shape(atom!("d"), &[atom!("info"), atom!("stack")]), shape(atom!("failure"), &[atom!("debug")])]
});

/// `d(info:Info stack:nil)`
fn debug(heap: &mut Mutator, info: Value) -> (Value, Value) {
    (atom!("debug"), heap.record(SHAPES[0], &[info, Value::NIL]))
}

/// What arrives when a program raises this. A `debug` field is filled in, unless it has been before.
#[inline]
pub fn with_debug(heap: &mut Mutator, exception: Value) -> Value {
    let has_names = exception.resolve().as_boxed_record().is_some_and(|(shape, _)| !shape.is_tuple());
    if has_names { fill_debug(heap, exception) } else { exception }
}

fn fill_debug(heap: &mut Mutator, exception: Value) -> Value {
    let field = |value: Value, name| value.resolve().as_record()?.get(Feature::of(name)?);
    let is_open = field(exception, atom!("debug")).is_some_and(|old| field(old, atom!("stack")).is_none());
    let Some(record) = exception.resolve().as_record().filter(|_| is_open) else { return exception };
    let (name, filled) = debug(heap, Value::UNIT);
    Feature::of(name).map_or(exception, |name| heap.adjoin_at(record, name, filled))
}

/// The statement `raise`, which first waits for its value.
#[inline]
pub fn raise(call: &mut Call, exception: Value) -> Stop {
    call.determined(exception).map_or_else(|stop| stop, |exception| Stop::Raise(with_debug(call, exception)))
}

/// The record with these features, which are small integers or literals.
pub fn named(heap: &mut Mutator, label: Value, fields: &[(Value, Value)]) -> Value {
    let mut entries = Few::new();
    entries.extend(fields.iter().filter_map(|&(feature, field)| Some((Feature::of(feature)?, field))));
    heap.record_of(label, &entries)
}

/// `failure(debug:d(info:[eq(Left Right)] stack:nil))`
pub fn failure(heap: &mut Mutator, left: Value, right: Value) -> Value {
    let clash = heap.tuple(atom!("eq"), &[left, right]);
    failure_for(heap, clash)
}

/// `failure(debug:d(info:[Reason] stack:nil))`
pub fn failure_for(heap: &mut Mutator, reason: Value) -> Value {
    let info = heap.list([reason]);
    let (_, debug) = debug(heap, info);
    heap.record(SHAPES[1], &[debug])
}

/// The failure of a domain that has become empty.
pub fn unsatisfiable(heap: &mut Mutator) -> Value {
    failure_for(heap, atom!("constraint"))
}

/// `error(Cause debug:D)`
pub fn error(heap: &mut Mutator, cause: Value) -> Value {
    let debug = debug(heap, Value::UNIT);
    named(heap, atom!("error"), &[(Value::small(1), cause), debug])
}

/// `system(Cause debug:D)`
pub fn system(heap: &mut Mutator, cause: Value) -> Value {
    let debug = debug(heap, Value::UNIT);
    named(heap, atom!("system"), &[(Value::small(1), cause), debug])
}

/// `error(kernel(Fields..) debug:D)`
pub fn kernel(heap: &mut Mutator, fields: &[Value]) -> Value {
    let cause = heap.tuple(atom!("kernel"), fields);
    error(heap, cause)
}

/// `error(object(Fields..) debug:D)`
pub fn object(heap: &mut Mutator, fields: &[Value]) -> Value {
    let cause = heap.tuple(atom!("object"), fields);
    error(heap, cause)
}

/// Raises `error(kernel(Fields..) debug:D)`.
pub fn raise_kernel<T, E: From<Stop>>(heap: &mut Mutator, fields: &[Value]) -> Result<T, E> {
    Err(Stop::Raise(kernel(heap, fields)).into())
}

/// Raises `kernel(unsupported Feature Name)`.
pub fn unsupported<T, E: From<Stop>>(heap: &mut Mutator, feature: &str, name: &str) -> Result<T, E> {
    let [feature, name] = [feature, name].map(|text| Value::atom(Atom::new(text)));
    raise_kernel(heap, &[atom!("unsupported"), feature, name])
}

/// `kernel(type Op Args Expected Position nil)`. Positions count from 1.
#[cold]
pub fn wrong_type(heap: &mut Mutator, op: &str, args: &[Value], expected: &str, position: usize) -> Value {
    let [op, expected] = [op, expected].map(|text| Value::atom(Atom::new(text)));
    let args = heap.list(args.iter().copied());
    kernel(heap, &[atom!("type"), op, args, expected, Value::small(position as i64), Value::NIL])
}

/// `system(os(os Operation Number Description) debug:D)`
pub fn os(heap: &mut Mutator, operation: &str, error: &std::io::Error) -> Value {
    let cause = os_cause(heap, operation, error);
    system(heap, cause)
}

/// The same about a file, with `info:[file(Name)]` in `D`.
pub fn os_about(heap: &mut Mutator, operation: &str, name: &str, error: &std::io::Error) -> Value {
    let (cause, name) = (os_cause(heap, operation, error), heap.string(name));
    let file = heap.tuple(atom!("file"), &[name]);
    let info = heap.list([file]);
    let debug = debug(heap, info);
    named(heap, atom!("system"), &[(Value::small(1), cause), debug])
}

fn os_cause(heap: &mut Mutator, operation: &str, error: &std::io::Error) -> Value {
    let (number, description) = super::errno::of(error);
    let fields =
        [atom!("os"), heap.string(operation), Value::small(number.into()), heap.string(&description)];
    heap.tuple(atom!("os"), &fields)
}

/// What a blocking call has given, or a failed value with what the system has refused.
pub fn or_failed(heap: &mut Mutator, operation: &str, name: &str, result: std::io::Result<Value>) -> Value {
    result.unwrap_or_else(|error| {
        let exception = os_about(heap, operation, name, &error);
        heap.object(Kind::Failed, &[exception]).value()
    })
}

/// Raises `system(kernel(Op Positions indexOutOfBound) debug:D)`.
pub fn out_of_bounds(heap: &mut Mutator, op: &str, positions: &[i64]) -> Stop {
    let positions = heap.list(positions.iter().map(|position| Value::small(*position)));
    let cause =
        heap.tuple(atom!("kernel"), &[Value::atom(Atom::new(op)), positions, atom!("indexOutOfBound")]);
    Stop::Raise(system(heap, cause))
}

pub fn div_by_zero(heap: &mut Mutator, dividend: Value) -> Value {
    kernel(heap, &[atom!("div0"), dividend])
}

pub fn mod_by_zero(heap: &mut Mutator, dividend: Value) -> Value {
    kernel(heap, &[atom!("mod0"), dividend])
}

pub fn missing_feature(heap: &mut Mutator, subject: Value, feature: Value) -> Value {
    kernel(heap, &[atom!("."), subject, feature])
}

pub fn array_bounds(heap: &mut Mutator, array: Value, index: Value) -> Value {
    kernel(heap, &[atom!("array"), array, index])
}

pub fn missing_key(heap: &mut Mutator, dictionary: Value, key: Value) -> Value {
    kernel(heap, &[atom!("dict"), dictionary, key])
}

pub fn not_a_procedure(heap: &mut Mutator, value: Value, args: &[Value]) -> Value {
    let args = heap.list(args.iter().copied());
    kernel(heap, &[atom!("apply"), value, args])
}

pub fn wrong_arity(heap: &mut Mutator, procedure: Value, args: &[Value]) -> Value {
    let args = heap.list(args.iter().copied());
    kernel(heap, &[atom!("arity"), procedure, args])
}

pub fn record_construction(heap: &mut Mutator, label: Value, pairs: &[(Value, Value)]) -> Value {
    let pairs = pair_list(heap, pairs);
    kernel(heap, &[atom!("recordConstruction"), label, pairs])
}

/// `[A1#B1 .. An#Bn]`
pub fn pair_list(heap: &mut Mutator, pairs: &[(Value, Value)]) -> Value {
    let pairs: Vec<Value> =
        pairs.iter().map(|&(left, right)| heap.tuple(atom!("#"), &[left, right])).collect();
    heap.list(pairs)
}

pub fn no_method(heap: &mut Mutator, class: Value, message: Value) -> Value {
    object(heap, &[atom!("lookup"), class, message])
}

/// For reading an attribute, or for assigning the value to it.
pub fn no_attribute(heap: &mut Mutator, receiver: Value, attribute: Value, value: Option<Value>) -> Value {
    match value {
        None => object(heap, &[atom!("@"), receiver, attribute]),
        Some(value) => object(heap, &[atom!("<-"), receiver, attribute, value]),
    }
}

pub fn not_locking(heap: &mut Mutator, receiver: Value) -> Value {
    object(heap, &[atom!("locking"), receiver])
}

pub fn final_parent(heap: &mut Mutator, parent: Value, name: Value) -> Value {
    object(heap, &[atom!("final"), parent, name])
}

/// The three lists hold the attributes, features and methods that the parents disagree on.
pub fn conflicts(heap: &mut Mutator, name: Value, [attributes, features, methods]: [Value; 3]) -> Value {
    let fields = [
        (Value::small(1), atom!("conflicts")),
        (Value::small(2), name),
        (atom!("attr"), attributes),
        (atom!("feat"), features),
        (atom!("meth"), methods),
    ];
    let cause = named(heap, atom!("object"), &fields);
    error(heap, cause)
}
