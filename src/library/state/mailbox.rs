//! How a port extends its stream without a lock.
//!
//! A port holds the read-only variable at its stream's end. A sender swaps in a new end, which gives it
//! the old one and so its place in the stream, and then binds that to its message and the new end.
//! The port reaches its server through that variable and nothing else does, so both are collected together.

use crate::store::{Kind, Mutator, Object, Value};

const END: usize = 0;

/// A port and its stream.
pub fn new(heap: &mut Mutator) -> (Object, Value) {
    let stream = heap.read_only_variable();
    (heap.object(Kind::Port, &[stream]), stream)
}

#[inline(always)]
pub fn send(heap: &mut Mutator, port: Object, message: Value) {
    let end = heap.read_only_variable();
    let cell = heap.cons(message, end);
    let place = port.swap_politely(heap, END, end);
    heap.fulfil(place, cell);
}

/// The variable that the next message will bind.
pub fn port_end(port: Object) -> Value {
    port.get(END)
}
