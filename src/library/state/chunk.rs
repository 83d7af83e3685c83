//! The module `Chunk`. A chunk's first slot is the record of its fields.

use crate::library::builtin::builtins;
use crate::library::params::Determined;
use crate::store::{Kind, Mutator, Record, Value};

pub fn new(heap: &mut Mutator, fields: Value) -> Value {
    heap.situated(Kind::Chunk, &[fields]).value()
}

pub fn fields<'a>(chunk: Value) -> Option<Record<'a>> {
    chunk.as_object(Kind::Chunk)?.get(0).as_record()
}

/// Whether the value is of any type that Oz counts among the chunks.
pub fn is_chunk(value: Value) -> bool {
    use Kind::{Array, Chunk, Class, Dictionary, Instance, Lock, Port, WeakDictionary};
    matches!(value.kind(), Some(Chunk | Array | Dictionary | WeakDictionary | Port | Lock | Class | Instance))
}

builtins! {
    fn "Chunk.is"(_, value: Determined) -> bool { Ok(is_chunk(value.0)) }
    fn "Chunk.new"(call, record: Determined) -> Value {
        record.0.as_record().map(|_| new(call, record.0)).ok_or(Fault::Type(1, "Record"))
    }
}
