//! Reading lists that may be cyclic, or still growing.
//!
//! A built-in that waits starts again from the beginning, which on a growing list would take quadratic
//! time. So after a long walk it hands over to a follower, a built-in that keeps only its place in the
//! list and calls the first one again when the end has come.

use super::builtin::{Fault, builtins};
use super::{Call, Stop, table};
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
    let end = spine.rest();
    if end.is_variable() {
        return Err(Unfinished { variable: end, place: end, follow: Follow::Spine }.after(items.len()));
    }
    Ok((call.determined(end)? == Value::NIL).then_some(items))
}

/// Where a walk met an unbound variable.
#[derive(Clone, Copy, Debug)]
pub struct Unfinished {
    pub variable: Value,
    /// What the walk has still to visit.
    pub place: Value,
    pub follow: Follow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Follow {
    Spine,
}

impl Unfinished {
    /// The fault of a walk that took this many steps.
    pub fn after(self, steps: usize) -> Fault {
        if steps <= SHORT_WALK { Stop::Wait(self.variable).into() } else { Fault::Unfinished(self) }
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
        call.apply(follower, &[self.place, Value::bool(self.follow == Follow::Spine), retry, follower])
    }
}

/// Goes on from `place`, and when nothing is left to wait for, makes the call `retry`.
fn follow(call: &mut Call, place: Value, spine_only: bool, retry: Value, follower: Value) -> Fault {
    match items(call, place) {
        Err(Fault::Unfinished(Unfinished { place, .. })) => {
            call.apply(follower, &[place, Value::bool(spine_only), retry, follower]).into()
        }
        Err(fault) => fault,
        Ok(_) if retry.is_cons() => Stop::Apply(retry).into(),
        Ok(_) => Fault::Type(3, "List"),
    }
}

builtins! {
    #[applies]
    fn "Kernel.follow"(call, place: Value, spine_only: bool, retry: Value, follower: Value) {
        Err(follow(call, place, spine_only, retry, follower))
    }
    #[applies]
    fn "Kernel.followForResult"(call, place: Value, spine_only: bool, retry: Value, follower: Value) -> Value {
        Err(follow(call, place, spine_only, retry, follower))
    }
}
