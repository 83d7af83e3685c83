//! System exceptions, in Mozart's shapes.

use crate::store::{Feature, Mutator, Value, atom};

/// `failure(debug:d(info:[eq(Left Right)] stack:nil))`
pub fn failure(heap: &mut Mutator, left: Value, right: Value) -> Value {
    let clash = heap.tuple(atom!("eq"), &[left, right]);
    let info = heap.list([clash]);
    let debug = named(heap, atom!("d"), &[(atom!("info"), info), (atom!("stack"), Value::NIL)]);
    named(heap, atom!("failure"), &[(atom!("debug"), debug)])
}

fn named(heap: &mut Mutator, label: Value, fields: &[(Value, Value)]) -> Value {
    let entries = fields.iter().filter_map(|&(feature, field)| Some((Feature::of(feature)?, field)));
    heap.record_from(label, entries.collect())
}
