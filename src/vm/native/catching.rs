//! Handing an exception to a handler in native code.
//!
//! A raise [departs](super::departure) like any other stop. But a native call that has a handler looks first at why
//! its callee has left. If that is an exception, the frames that were written out are dropped, and it goes on.

use crate::library::Stop;
use crate::store::Value;
use crate::vm::code::Address;
use crate::vm::run::{Context, Exit};

/// Where the frames of one native call are that an exception comes through, newest first.
pub struct Passage(pub Box<[Address]>);

/// The exception for the handler at the passage's end, unless the thread stops for another reason or a nearer handler.
#[inline(always)]
pub fn catch(context: &mut Context, passage: &Passage) -> Option<Value> {
    let (gate, trace) = (&mut context.core.gate, &mut context.core.trace);
    let Exit::Stop(Stop::Raise(exception)) = context.exit else { return None };
    // Only a helper's stop sets the exit, so after any other departure it is stale.
    if gate.panic.is_some() || !gate.departures.are_for_unhandled_stop() {
        return None;
    }
    let mut passages = gate.departures.passages().chain([passage]).map(|passage| &*passage.0);
    let (origin, callers) = passages.next()?.split_first()?;
    if trace.restart(*origin, exception) {
        trace.note(Some(*origin));
    }
    for places in [callers].into_iter().chain(passages) {
        places.iter().for_each(|place| trace.note(Some(*place)));
    }
    gate.departures.clear();
    Some(exception)
}
