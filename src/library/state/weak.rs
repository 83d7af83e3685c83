//! The module `WeakDictionary`: a dictionary of [weak boxes](Weak), and the end of a stream.
//!
//! An entry whose item nothing else reaches moves to the stream during a collection. No thread runs then, so
//! that is one step, and every operation here is one on the inner dictionary.

use super::table::Dictionary;
use super::{dictionary, mailbox};
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::library::params::{Determined, Literal, params};
use crate::library::stop::Stop;
use crate::library::{bulk, errors};
use crate::store::{Feature, Kind, Mutator, Object, Value, Weak, atom};

const ENTRIES: usize = 0;
/// The variable that the next lost entry binds, or `nil` once the stream is closed.
const END: usize = 1;

#[derive(Clone, Copy)]
pub(super) struct WeakDictionary(Object);

params! {
    WeakDictionary, "WeakDictionary", |value| Self::of(value);
}

fn item_of(entry: Value) -> Value {
    Weak::of(entry).map_or(entry, Weak::target)
}

impl WeakDictionary {
    pub fn of(value: Value) -> Option<Self> {
        value.as_object(Kind::WeakDictionary).map(Self)
    }

    fn entries(self) -> Dictionary {
        Dictionary::of(self.0.get(ENTRIES)).expect("a weak dictionary always has its entries")
    }

    fn entry(self, heap: &mut Mutator, key: Feature, item: Value) -> Value {
        let (key, item) = (key.to_value(heap), item.resolve());
        if item.is_permanent() { item } else { heap.weak(item, key, self.0.value(), drop_entry).value() }
    }

    pub fn get(self, key: Feature) -> Option<Value> {
        self.entries().get(key).map(item_of)
    }

    /// Returns the item that the key had.
    pub fn put(self, call: &mut Call, key: Feature, item: Value) -> Result<Option<Value>, Stop> {
        call.may_change(self.0)?;
        let entry = self.entry(call, key, item);
        Ok(dictionary::put(call, self.entries(), key, entry)?.map(item_of))
    }

    /// Swaps the item of a key that has one.
    pub fn replace(self, call: &mut Call, key: Feature, item: Value) -> Result<Value, Fault> {
        call.may_change(self.0)?;
        let entry = self.entry(call, key, item);
        self.entries().replace(call, key, entry).map(item_of).ok_or_else(|| self.missing(call, key))
    }

    pub fn missing(self, call: &mut Call, key: Feature) -> Fault {
        let key = key.to_value(call);
        Stop::Raise(errors::missing_key(call, self.0.value(), key)).into()
    }

    /// In arity order.
    fn items(
        self,
        call: &mut Call,
    ) -> Result<impl DoubleEndedIterator<Item = (Feature, Value)> + use<>, Stop> {
        Ok(dictionary::entries(call, self.entries())?.map(|(key, entry)| (key, item_of(entry))))
    }
}

fn drop_entry(heap: &mut Mutator, owner: Value, weak: Weak) {
    let Some((owner, key)) = WeakDictionary::of(owner).zip(Feature::of(weak.note())) else { return };
    // A table that has been replaced may have kept the box of an earlier item.
    if owner.entries().get(key) != Some(weak.value()) {
        return;
    }
    owner.entries().remove(heap, key);
    let end = owner.0.get(END);
    if end != Value::NIL {
        let (pair, next) = (heap.tuple(atom!("#"), &[weak.note(), weak.target()]), heap.read_only_variable());
        let cell = heap.cons(pair, next);
        owner.0.set(heap, END, next);
        heap.fulfil(end, cell);
    }
}

/// The owner is a table of the port and the box, whose note is the message.
fn send_note(heap: &mut Mutator, owner: Value, weak: Weak) {
    if let Some(port) = owner.as_object(Kind::Table).and_then(|owner| owner.get(0).as_object(Kind::Port)) {
        mailbox::send(heap, port, weak.note());
    }
}

builtins! {
    fn "WeakDictionary.is"(_, value: Determined) -> bool { Ok(value.0.is(Kind::WeakDictionary)) }
    fn "WeakDictionary.new"(call, dropped: Value) -> Value {
        let (entries, end) = (Dictionary::new(call).value(), call.read_only_variable());
        call.tell(dropped, end)?;
        Ok(call.object(Kind::WeakDictionary, &[entries, end]).value())
    }
    fn "WeakDictionary.close"(call, weak: WeakDictionary) {
        // Whoever binds the end first has closed it, so the slot is cleared only afterwards.
        let end = weak.0.get(END);
        call.fulfil(end, Value::NIL);
        weak.0.set(call, END, Value::NIL);
        Ok(())
    }
    fn "WeakDictionary.isEmpty"(_, weak: WeakDictionary) -> bool { Ok(weak.entries().is_empty()) }
    fn "WeakDictionary.member"(_, weak: WeakDictionary, key: Feature) -> bool { Ok(weak.get(key).is_some()) }
    fn "WeakDictionary.get"(call, weak: WeakDictionary, key: Feature) -> Value {
        weak.get(key).ok_or_else(|| weak.missing(call, key))
    }
    fn "WeakDictionary.condGet"(_, weak: WeakDictionary, key: Feature, default: Value) -> Value {
        Ok(weak.get(key).unwrap_or(default))
    }
    fn "WeakDictionary.put"(call, weak: WeakDictionary, key: Feature, item: Value) {
        weak.put(call, key, item)?;
        Ok(())
    }
    #[applies]
    fn "WeakDictionary.exchange"(call, weak: WeakDictionary, key: Feature, old: Value, new: Value) {
        let item = weak.replace(call, key, new)?;
        Ok(call.tell_result(old, item)?)
    }
    #[applies]
    fn "WeakDictionary.condExchange"(
        call, weak: WeakDictionary, key: Feature, default: Value, old: Value, new: Value,
    ) {
        let item = weak.put(call, key, new)?.unwrap_or(default);
        Ok(call.tell_result(old, item)?)
    }
    fn "WeakDictionary.remove"(call, weak: WeakDictionary, key: Feature) {
        call.may_change(weak.0)?;
        weak.entries().remove(call, key);
        Ok(())
    }
    fn "WeakDictionary.removeAll"(call, weak: WeakDictionary) {
        call.may_change(weak.0)?;
        weak.entries().clear(call);
        Ok(())
    }
    fn "WeakDictionary.keys"(call, weak: WeakDictionary) -> Value {
        let items = weak.items(call)?;
        Ok(bulk::list(call, items, 0, |call, (key, _)| key.to_value(call), Value::NIL)?)
    }
    fn "WeakDictionary.items"(call, weak: WeakDictionary) -> Value {
        let items = weak.items(call)?;
        Ok(bulk::list(call, items, 0, |_, (_, item)| item, Value::NIL)?)
    }
    fn "WeakDictionary.entries"(call, weak: WeakDictionary) -> Value {
        let items = weak.items(call)?;
        Ok(bulk::pairs(call, items)?)
    }
    fn "WeakDictionary.toRecord"(call, label: Literal, weak: WeakDictionary) -> Value {
        let items = weak.items(call)?;
        Ok(bulk::record(call, label.0, items)?)
    }

    fn "System.postmortem"(call, watched: Value, port: Determined, message: Value) {
        port.0.as_object(Kind::Port).ok_or(Fault::Type(2, "Port"))?;
        let owner = call.object(Kind::Table, &[port.0, Value::UNIT]);
        let weak = call.weak(watched, message, owner.value(), send_note);
        owner.set(call, 1, weak.value());
        Ok(())
    }
}
