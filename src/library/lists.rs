//! Reading lists that may be cyclic, or still growing.

use super::call::Call;
use super::fault::{Fault, Follow, Unfinished};
use super::stop::Stop;
use crate::store::{Spine, Value};

/// Walks to the end, and says whether it is `nil`.
pub fn ends_in_nil(call: &Call, mut spine: Spine) -> Result<bool, Fault> {
    spine.by_ref().for_each(drop);
    let end = spine.rest();
    if end.is_variable() {
        return Err(Unfinished::after(spine.walked(), end, Follow::Spine, || end));
    }
    Ok(call.determined(end)? == Value::NIL)
}

/// The elements of a list, or nothing if the value is none.
pub fn items(call: &Call, list: Value) -> Result<Option<Vec<Value>>, Fault> {
    let mut spine = Spine::new(list);
    // Most lists that a built-in reads fit this, and so take one allocation.
    let mut items = Vec::with_capacity(16);
    items.extend(spine.by_ref());
    Ok(ends_in_nil(call, spine)?.then_some(items))
}

/// Waits until each element is determined, and of a pair its first part too. Says whether it is a list.
pub fn await_keys(call: &Call, list: Value) -> Result<bool, Fault> {
    let mut spine = Spine::new(list);
    loop {
        let unread = spine.rest();
        let awaited = match spine.next() {
            Some(head) => call.determined(head).and_then(|head| match head.as_boxed_record() {
                Some((_, &[key, _])) => call.determined(key),
                _ => Ok(head),
            }),
            None if unread.is_variable() => Err(Stop::Wait(unread)),
            None => return Ok(call.determined(unread)? == Value::NIL),
        };
        if let Err(Stop::Wait(variable)) = awaited {
            return Err(Unfinished::after(spine.walked(), variable, Follow::Keys, || unread));
        }
        awaited?;
    }
}
