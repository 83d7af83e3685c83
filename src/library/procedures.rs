//! Procedures as values, and the value that each built-in has in one runtime.

use rustc_hash::FxHashMap;

use crate::store::{Atom, Heap, Kind, Mutator, Value};
use crate::sync::plain::{Arc, Mutex, OnceLock};

/// The bits of a procedure's detail that hold its arity. The top one is the engine's.
const ARITY_MASK: u16 = 0x7FFF;

/// The number of arguments, if this resolved value is a procedure.
#[inline]
pub fn procedure_arity(value: Value) -> Option<usize> {
    let procedure = value.as_object(Kind::Closure).or_else(|| value.as_object(Kind::Builtin))?;
    Some(usize::from(procedure.detail() & ARITY_MASK))
}

/// The permanent values of the built-ins, each made when it is first asked for.
pub struct Procedures {
    by_name: FxHashMap<&'static str, Entry>,
    permanent: Mutex<Mutator>,
}

struct Entry {
    index: usize,
    arity: u16,
    value: OnceLock<Value>,
}

impl Procedures {
    /// A value holds the position of its name and arity among the `signatures`.
    pub fn new(signatures: impl Iterator<Item = (&'static str, usize)>, heap: Arc<Heap>) -> Self {
        let entry =
            |(index, (name, arity))| (name, Entry { index, arity: arity as u16, value: OnceLock::new() });
        let by_name = signatures.enumerate().map(entry).collect();
        Self { by_name, permanent: Mutex::new(Mutator::permanent(heap)) }
    }

    pub fn get(&self, name: &str) -> Option<Value> {
        let Entry { index, arity, value } = self.by_name.get(name)?;
        Some(*value.get_or_init(|| {
            let slots = [Value::small(*index as i64), Value::atom(Atom::new(name))];
            self.permanent.lock().object_with(Kind::Builtin, *arity, slots.len(), |slot| slots[slot]).value()
        }))
    }
}
