//! Waiting for the end of a list or a text that is still growing.
//!
//! A built-in that waits starts again from the beginning, which on a growing list would take quadratic
//! time. So after a long walk it hands over to a follower, a built-in that keeps only its place in the
//! list and calls the first one again when the end has come.

use super::builtin::builtins;
use super::call::Call;
use super::fault::{Fault, Follow, Unfinished};
use super::lists::{await_keys, ends_in_nil, items};
use super::text;
use crate::store::{Spine, Value};

/// Goes on from `place`, and when nothing is left to wait for, makes the call `retry`.
fn follow(call: &mut Call, place: Value, kind: i64, retry: Value, follower: Value) -> Fault {
    let next_place = match place.as_cons() {
        _ if kind == Follow::Spine as i64 => ends_in_nil(call, Spine::new(place)).map(|_| None),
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
