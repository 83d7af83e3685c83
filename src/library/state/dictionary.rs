//! The module `Dictionary`.

use super::table::{Dictionary, TooLarge};
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::library::params::{Determined, Literal, params};
use crate::library::stop::Stop;
use crate::library::{bulk, errors};
use crate::scheduler::Halt;
use crate::store::{Feature, Kind, Record, Value};

params! {
    Dictionary, "Dictionary", |value| Self::of(value);
}

/// Returns the item that the key had.
pub(super) fn put(
    call: &mut Call,
    dictionary: Dictionary,
    key: Feature,
    item: Value,
) -> Result<Option<Value>, Stop> {
    call.may_change(dictionary.object())?;
    dictionary.put(call, key, item).map_err(|TooLarge| call.halt(Halt::Memory))
}

pub(super) fn missing(call: &mut Call, dictionary: Dictionary, key: Feature) -> Fault {
    let key = key.to_value(call);
    Stop::Raise(errors::missing_key(call, dictionary.value(), key)).into()
}

/// In arity order.
pub(super) fn entries(
    call: &mut Call,
    dictionary: Dictionary,
) -> Result<std::vec::IntoIter<(Feature, Value)>, Stop> {
    bulk::sorted(call, dictionary.unordered_entries()).map(Vec::into_iter)
}

builtins! {
    fn "Dictionary.is"(_, value: Determined) -> bool { Ok(value.0.is(Kind::Dictionary)) }
    fn "Dictionary.new"(call) -> Value { Ok(Dictionary::new(call).value()) }
    fn "Dictionary.isEmpty"(_, dictionary: Dictionary) -> bool { Ok(dictionary.is_empty()) }
    fn "Dictionary.member"(_, dictionary: Dictionary, key: Feature) -> bool {
        Ok(dictionary.get(key).is_some())
    }
    fn "Dictionary.get"(call, dictionary: Dictionary, key: Feature) -> Value {
        dictionary.get(key).ok_or_else(|| missing(call, dictionary, key))
    }
    fn "Dictionary.condGet"(_, dictionary: Dictionary, key: Feature, default: Value) -> Value {
        Ok(dictionary.get(key).unwrap_or(default))
    }
    fn "Dictionary.put"(call, dictionary: Dictionary, key: Feature, item: Value) {
        put(call, dictionary, key, item)?;
        Ok(())
    }
    #[applies]
    fn "Dictionary.exchange"(call, dictionary: Dictionary, key: Feature, old: Value, new: Value) {
        call.may_change(dictionary.object())?;
        let item = dictionary.replace(call, key, new).ok_or_else(|| missing(call, dictionary, key))?;
        Ok(call.tell_result(old, item)?)
    }
    #[applies]
    fn "Dictionary.condExchange"(
        call, dictionary: Dictionary, key: Feature, default: Value, old: Value, new: Value,
    ) {
        let item = put(call, dictionary, key, new)?.unwrap_or(default);
        Ok(call.tell_result(old, item)?)
    }
    fn "Dictionary.remove"(call, dictionary: Dictionary, key: Feature) {
        call.may_change(dictionary.object())?;
        dictionary.remove(call, key);
        Ok(())
    }
    fn "Dictionary.removeAll"(call, dictionary: Dictionary) {
        call.may_change(dictionary.object())?;
        dictionary.clear(call);
        Ok(())
    }
    fn "Dictionary.clone"(call, dictionary: Dictionary) -> Value {
        Ok(Dictionary::with_entries(call, &dictionary.unordered_entries()).value())
    }
    fn "Dictionary.keys"(call, dictionary: Dictionary) -> Value {
        let entries = entries(call, dictionary)?;
        Ok(bulk::list(call, entries, 0, |call, (key, _)| key.to_value(call), Value::NIL)?)
    }
    fn "Dictionary.items"(call, dictionary: Dictionary) -> Value {
        let entries = entries(call, dictionary)?;
        Ok(bulk::list(call, entries, 0, |_, (_, item)| item, Value::NIL)?)
    }
    fn "Dictionary.entries"(call, dictionary: Dictionary) -> Value {
        let entries = entries(call, dictionary)?;
        Ok(bulk::pairs(call, entries)?)
    }
    fn "Dictionary.toRecord"(call, label: Literal, dictionary: Dictionary) -> Value {
        Ok(bulk::record(call, label.0, dictionary.unordered_entries())?)
    }
    fn "Record.toDictionary"(call, record: Record<'_>) -> Value {
        // A table is at most half full.
        call.reserve(4 * record.width())?;
        Ok(Dictionary::with_entries(call, &record.entries().collect::<Vec<_>>()).value())
    }
}
