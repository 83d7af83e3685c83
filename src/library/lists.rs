//! Reading lists that may be cyclic, or still growing.
//!
//! A built-in that waits starts again from the beginning, which on a growing list would take quadratic
//! time. So after a long walk it hands over to a follower, a built-in that keeps only its place in the
//! list and calls the first one again when the end has come.

use rustc_hash::FxHashMap;

use super::builtin::{Fault, builtins};
use super::{Call, Stop, table, text};
use crate::store::Value;

/// Walking this far again costs less than handing over.
const SHORT_WALK: usize = 32;

/// The heads along a chain of list cells. It ends soon after it has gone round a cycle.
pub struct Spine {
    rest: Value,
    /// Brent's method: the cell that was reached at the last power of two.
    landmark: Value,
    steps: usize,
}

impl Spine {
    pub fn new(list: Value) -> Self {
        Self { rest: list.resolve(), landmark: Value::NONE, steps: 0 }
    }

    /// What has not been walked. After the end, this is a list cell only if the list is cyclic.
    pub fn rest(&self) -> Value {
        self.rest
    }

    /// Walks to the end, and says whether it is `nil`.
    pub fn ends_in_nil(mut self, call: &Call) -> Result<bool, Fault> {
        self.by_ref().for_each(drop);
        if self.rest.is_variable() {
            return Err(Unfinished::after(self.steps, self.rest, Follow::Spine, || self.rest));
        }
        Ok(call.determined(self.rest)? == Value::NIL)
    }
}

impl Iterator for Spine {
    type Item = Value;

    #[inline]
    fn next(&mut self) -> Option<Value> {
        let (head, tail) = self.rest.as_cons().filter(|_| self.rest != self.landmark)?;
        self.steps += 1;
        if self.steps.is_power_of_two() {
            self.landmark = self.rest;
        }
        self.rest = tail.resolve();
        Some(head)
    }
}

/// The elements of a list, or nothing if the value is none.
pub fn items(call: &Call, list: Value) -> Result<Option<Vec<Value>>, Fault> {
    let mut spine = Spine::new(list);
    let items: Vec<Value> = spine.by_ref().collect();
    Ok(spine.ends_in_nil(call)?.then_some(items))
}

/// Waits until each element is determined, and of a pair its first part too. Says whether it is a list.
pub fn await_keys(call: &Call, list: Value) -> Result<bool, Fault> {
    let mut spine = Spine::new(list);
    loop {
        let unread = spine.rest;
        let awaited = match spine.next() {
            Some(head) => call.determined(head).and_then(|head| match head.as_boxed_record() {
                Some((_, &[key, _])) => call.determined(key),
                _ => Ok(head),
            }),
            None if unread.is_variable() => Err(Stop::Wait(unread)),
            None => return Ok(call.determined(unread)? == Value::NIL),
        };
        if let Err(Stop::Wait(variable)) = awaited {
            return Err(Unfinished::after(spine.steps, variable, Follow::Keys, || unread));
        }
        awaited?;
    }
}

/// The beginning of a chain of list cells, as it is now.
pub struct Stretch {
    pub heads: Vec<Value>,
    /// What follows, resolved. Of a cyclic list, this is the cell where the cycle starts.
    pub rest: Value,
    /// Whether more elements follow than the limit allowed.
    pub is_cut: bool,
}

impl Stretch {
    /// Takes at most `limit` elements, and ends before any later cell that `is_known`.
    pub fn of(list: Value, limit: usize, is_known: impl Fn(Value) -> bool) -> Self {
        let (mut spine, mut heads) = (Spine::new(list), Vec::new());
        while spine.rest.is_cons() && (heads.is_empty() || !is_known(spine.rest)) {
            if heads.len() == limit {
                return Self { heads, rest: spine.rest, is_cut: true };
            }
            let Some(head) = spine.next() else { return Self::of_cyclic(list, heads) };
            heads.push(head);
        }
        Self { heads, rest: spine.rest, is_cut: false }
    }

    /// What leads up to the cycle, or one round of it if nothing does.
    #[cold]
    fn of_cyclic(list: Value, mut heads: Vec<Value>) -> Self {
        let (mut rest, mut positions) = (list.resolve(), FxHashMap::default());
        while let Some((_, tail)) = rest.as_cons().filter(|_| !positions.contains_key(&rest)) {
            positions.insert(rest, positions.len());
            rest = tail.resolve();
        }
        heads.truncate(positions.get(&rest).copied().filter(|entry| *entry > 0).unwrap_or(positions.len()));
        Self { heads, rest, is_cut: false }
    }
}

/// Where a long walk met an unbound variable.
#[derive(Clone, Copy, Debug)]
pub struct Unfinished {
    variable: Value,
    place: Value,
    follow: Follow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Follow {
    /// The place is the rest of a list.
    Spine,
    /// The place is the rest of a list of features, or of pairs that start with one.
    Keys,
    /// The place is a list of the parts of a virtual string that are left.
    Text,
}

impl Unfinished {
    /// The fault of a walk that took this many steps.
    pub fn after(steps: usize, variable: Value, follow: Follow, place: impl FnOnce() -> Value) -> Fault {
        if steps <= SHORT_WALK {
            return Stop::Wait(variable).into();
        }
        Fault::Unfinished(Self { variable, place: place(), follow })
    }

    /// Hands the call of the built-in with this name over to a follower.
    #[cold]
    pub fn retry_after(self, call: &mut Call, name: &str, args: &[Value]) -> Stop {
        let handover = table::find(name).filter(|(_, builtin)| builtin.applies).and_then(|(_, builtin)| {
            let follower = if builtin.has_output { "Kernel.followForResult" } else { "Kernel.follow" };
            call.services.builtin(follower).zip(call.services.builtin(name))
        });
        let Some((follower, builtin)) = handover else { return Stop::Wait(self.variable) };
        let arguments = call.list(args.iter().copied());
        let retry = call.cons(builtin, arguments);
        call.apply(follower, &[self.place, Value::small(self.follow as i64), retry, follower])
    }
}

/// Goes on from `place`, and when nothing is left to wait for, makes the call `retry`.
fn follow(call: &mut Call, place: Value, kind: i64, retry: Value, follower: Value) -> Fault {
    let next_place = match place.as_cons() {
        _ if kind == Follow::Spine as i64 => Spine::new(place).ends_in_nil(call).map(|_| None),
        _ if kind == Follow::Keys as i64 => await_keys(call, place).map(|_| None),
        Some((part, later)) => text::is_text(call, part, later).map(|is_text| is_text.then_some(later)),
        None => Ok(None),
    };
    match next_place {
        Ok(Some(place)) | Err(Fault::Unfinished(Unfinished { place, .. })) => {
            call.apply(follower, &[place, Value::small(kind), retry, follower]).into()
        }
        Err(fault) => fault,
        // A program can call a follower with anything, and an engine trusts the list of an `Apply`.
        Ok(None) => match items(call, retry) {
            Ok(Some(retry)) if !retry.is_empty() => call.apply(retry[0], &retry[1..]).into(),
            _ => Fault::Type(3, "List"),
        },
    }
}

builtins! {
    #[applies]
    fn "Kernel.follow"(call, place: Value, kind: i64, retry: Value, follower: Value) {
        Err(follow(call, place, kind, retry, follower))
    }
    #[applies]
    fn "Kernel.followForResult"(call, place: Value, kind: i64, retry: Value, follower: Value) -> Value {
        Err(follow(call, place, kind, retry, follower))
    }
}
