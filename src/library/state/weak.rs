//! The module `WeakDictionary`. It may drop an entry that nothing else reaches, but never does: the
//! collector knows no weak references. So one is a chunk around a dictionary and a stream that stays empty.

use super::chunk;
use super::table::Dictionary;
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::library::params::{Determined, params};
use crate::store::{Value, atom};

struct Weak {
    entries: Value,
    dropped: Value,
}

params! {
    Weak, "WeakDictionary", |value| Self::of(value);
}

impl Weak {
    fn of(value: Value) -> Option<Self> {
        let parts = chunk::fields(value).filter(|parts| parts.label() == atom!("WeakDictionary"))?;
        let &[entries, dropped] = parts.fields() else { return None };
        Some(Self { entries, dropped })
    }

    /// Goes on with a built-in that takes a dictionary first.
    fn pass_to<T>(self, call: &mut Call, builtin: &str, others: &[Value]) -> Result<T, Fault> {
        Err(call.continue_with(builtin, &[&[self.entries], others].concat()).into())
    }
}

builtins! {
    fn "WeakDictionary.is"(_, value: Determined) -> bool { Ok(Weak::of(value.0).is_some()) }
    fn "WeakDictionary.new"(call, dropped: Value) -> Value {
        let entries = Dictionary::new(call).value();
        let parts = call.tuple(atom!("WeakDictionary"), &[entries, dropped]);
        Ok(chunk::new(call, parts))
    }
    fn "WeakDictionary.close"(call, weak: Weak) { Ok(call.tell(weak.dropped, Value::NIL)?) }
    #[applies]
    fn "WeakDictionary.toRecord"(call, label: Value, weak: Weak) -> Value {
        Err(call.continue_with("Dictionary.toRecord", &[label, weak.entries]).into())
    }
    #[applies]
    fn "WeakDictionary.put"(call, weak: Weak, key: Value, item: Value) {
        weak.pass_to(call, "Dictionary.put", &[key, item])
    }
    #[applies]
    fn "WeakDictionary.get"(call, weak: Weak, key: Value) -> Value {
        weak.pass_to(call, "Dictionary.get", &[key])
    }
    #[applies]
    fn "WeakDictionary.condGet"(call, weak: Weak, key: Value, default: Value) -> Value {
        weak.pass_to(call, "Dictionary.condGet", &[key, default])
    }
    #[applies]
    fn "WeakDictionary.member"(call, weak: Weak, key: Value) -> Value {
        weak.pass_to(call, "Dictionary.member", &[key])
    }
    #[applies]
    fn "WeakDictionary.exchange"(call, weak: Weak, key: Value, old: Value, new: Value) {
        weak.pass_to(call, "Dictionary.exchange", &[key, old, new])
    }
    #[applies]
    fn "WeakDictionary.condExchange"(call, weak: Weak, key: Value, default: Value, old: Value, new: Value) {
        weak.pass_to(call, "Dictionary.condExchange", &[key, default, old, new])
    }
    #[applies]
    fn "WeakDictionary.remove"(call, weak: Weak, key: Value) {
        weak.pass_to(call, "Dictionary.remove", &[key])
    }
    #[applies]
    fn "WeakDictionary.removeAll"(call, weak: Weak) { weak.pass_to(call, "Dictionary.removeAll", &[]) }
    #[applies]
    fn "WeakDictionary.isEmpty"(call, weak: Weak) -> Value { weak.pass_to(call, "Dictionary.isEmpty", &[]) }
    #[applies]
    fn "WeakDictionary.keys"(call, weak: Weak) -> Value { weak.pass_to(call, "Dictionary.keys", &[]) }
    #[applies]
    fn "WeakDictionary.items"(call, weak: Weak) -> Value { weak.pass_to(call, "Dictionary.items", &[]) }
    #[applies]
    fn "WeakDictionary.entries"(call, weak: Weak) -> Value { weak.pass_to(call, "Dictionary.entries", &[]) }
}
