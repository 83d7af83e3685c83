//! How a port extends its stream without a lock.
//!
//! A sender binds the read-only variable at the stream's end to its message and a new end. That one
//! compare-and-swap is the whole send, so the stream never has a gap. The port's slot is only a hint of
//! where the end is: a sender updates it afterwards, and one who finds it behind walks on from there.
//! The port reaches its server through that slot and nothing else does, so both are collected together.

use crate::store::{Kind, Mutator, Object, Spine, Value};
use crate::sync;

const NEAR_END: usize = 0;

/// A port and its stream.
pub fn new(heap: &mut Mutator) -> (Object, Value) {
    let stream = heap.read_only_variable();
    (heap.situated(Kind::Port, &[stream]), stream)
}

/// Returns whether the port is so contended that the sender has stood back.
#[inline(always)]
pub fn send(heap: &mut Mutator, port: Object, message: Value) -> bool {
    let end = heap.read_only_variable();
    let cell = heap.cons(message, end);
    let has_stood_back =
        !try_to_append(heap, port.get(NEAR_END), cell) && append_after_race(heap, port, cell);
    port.set(heap, NEAR_END, end);
    has_stood_back
}

#[inline(always)]
fn try_to_append(heap: &mut Mutator, end: Value, cell: Value) -> bool {
    let Ok(end) = end.unbound() else { return false };
    heap.try_fulfil(end, cell)
}

/// The loser of a race stands back, so that the winner gets a long run with the cache lines to itself.
#[cold]
fn append_after_race(heap: &mut Mutator, port: Object, cell: Value) -> bool {
    let has_stood_back = sync::stand_back();
    while !try_to_append(heap, port_end(port), cell) {}
    has_stood_back
}

/// The variable that the next message will bind.
pub fn port_end(port: Object) -> Value {
    let mut stream = Spine::new(port.get(NEAR_END));
    stream.by_ref().for_each(drop);
    stream.rest()
}
