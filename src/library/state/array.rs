//! The module `Array`. An array's first slots are its low bound and its home, and its items follow.

use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::library::params::{Determined, Literal, params};
use crate::library::stop::Stop;
use crate::library::{bulk, errors};
use crate::store::{Feature, Kind, Mutator, Object, Value};

pub const LOW: usize = 0;
pub const FIRST_ITEM: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Array(pub Object);

/// An integer of any size.
struct Index(Value);

params! {
    Array, "Array", |value| Self::of(value);
    Index, "Int", |value| value.is_int().then_some(Self(value));
}

/// The indices of a resolved value that is an array.
pub fn bounds(value: Value) -> Option<std::ops::Range<i64>> {
    Array::of(value).map(|array| array.low()..array.low() + array.width() as i64)
}

impl Array {
    #[inline]
    pub fn of(value: Value) -> Option<Self> {
        value.as_object(Kind::Array).map(Self)
    }

    #[inline]
    fn low(self) -> i64 {
        self.0.get(LOW).as_small().unwrap_or(0)
    }

    fn width(self) -> usize {
        self.0.len() - FIRST_ITEM
    }

    /// The slot of the item at an index within the bounds.
    #[inline]
    pub fn slot(self, index: Value) -> Option<usize> {
        let offset = (index.as_small()? - self.low()) as usize;
        (offset < self.width()).then(|| FIRST_ITEM + offset)
    }

    #[inline]
    pub fn checked_slot(self, call: &mut Call, index: Value) -> Result<usize, Fault> {
        self.slot(index).ok_or_else(|| Stop::Raise(errors::array_bounds(call, self.0.value(), index)).into())
    }
}

/// The object and the slot that hold `Array.Index`, for an engine to inline. Both are resolved.
#[inline(always)]
pub fn item_slot(array: Value, index: Value) -> Option<(Object, usize)> {
    let array = Array::of(array)?;
    Some((array.0, array.slot(index)?))
}

fn new(heap: &mut Mutator, low: i64, width: usize, item: impl Fn(usize) -> Value) -> Value {
    let heading = [Value::small(low), heap.home()];
    heap.object_from(Kind::Array, 0, heading, (0..width).map(item)).value()
}

builtins! {
    fn "Array.is"(_, value: Determined) -> bool { Ok(value.0.is(Kind::Array)) }
    fn "Array.new"(call, low: i64, high: i64, item: Value) -> Value {
        let width = usize::try_from((high - low).saturating_add(1)).unwrap_or(0);
        call.reserve(FIRST_ITEM + width)?;
        Ok(new(call, low, width, |_| item))
    }
    fn "Tuple.toArray"(call, tuple: Determined) -> Value {
        let tuple = tuple.0.as_record().filter(|record| record.is_tuple()).ok_or(Fault::Type(1, "Tuple"))?;
        Ok(new(call, 1, tuple.width(), |index| tuple.fields()[index]))
    }
    fn "Array.low"(_, array: Array) -> i64 { Ok(array.low()) }
    fn "Array.high"(_, array: Array) -> i64 { Ok(array.low() + array.width() as i64 - 1) }
    fn "Array.get"(call, array: Array, index: Index) -> Value {
        Ok(array.0.get(array.checked_slot(call, index.0)?))
    }
    fn "Array.put"(call, array: Array, index: Index, new: Value) {
        call.may_change(array.0)?;
        let slot = array.checked_slot(call, index.0)?;
        array.0.assign(call, slot, new);
        Ok(())
    }
    #[applies]
    fn "Array.exchange"(call, array: Array, index: Index, old: Value, new: Value) {
        call.may_change(array.0)?;
        let slot = array.checked_slot(call, index.0)?;
        let item = array.0.swap(call, slot, new);
        Ok(call.tell_result(old, item)?)
    }
    fn "Array.clone"(call, array: Array) -> Value {
        Ok(new(call, array.low(), array.width(), |index| array.0.get(FIRST_ITEM + index)))
    }
    fn "Array.toRecord"(call, label: Literal, array: Array) -> Value {
        let features = (array.low()..).filter_map(|index| Feature::of(Value::checked_small(index)?));
        let items = (FIRST_ITEM..array.0.len()).map(|slot| array.0.get(slot));
        Ok(bulk::record(call, label.0, items.zip(features).map(|(item, feature)| (feature, item)))?)
    }
}
