//! Taking an exception up through native calls, to a handler.
//!
//! A raise starts out like any other [departure](super::departure). But a call without a handler would only have its
//! frames popped again, so it writes none, and just adds its places to the trace. The first call that has a handler
//! goes on there. If none has, the interpreter unwinds further from the frame in which native code was entered.

use crate::library::Stop;
use crate::store::Value;
use crate::vm::code::Address;
use crate::vm::run::{Context, Exit};

/// Where the frames of one native call are that an exception comes through, newest first.
pub struct Passage(pub Box<[Address]>);

/// Lets an exception through, and gives it. There is none if the thread stops for another reason, or if a newer call
/// has written its frames.
///
/// Only a helper's stop sets the context's exit, so the newest call must say whether it `has_stopped` in one.
#[inline(always)]
pub fn pass(context: &mut Context, passage: &Passage, has_stopped: bool) -> Option<Value> {
    let (gate, trace, mut places) = (&mut context.core.gate, &mut context.core.trace, &*passage.0);
    if gate.raised.is_none() {
        let Exit::Stop(Stop::Raise(exception)) = context.exit else { return None };
        if !has_stopped || !gate.departures.is_empty() || gate.panic.is_some() {
            return None;
        }
        if !trace.restart(*places.first()?, exception) {
            places = &places[1..];
        }
        gate.raised = Some(exception);
    }
    places.iter().for_each(|place| trace.note(Some(*place)));
    gate.raised
}

/// The same for a passage that ends at a handler.
#[inline(always)]
pub fn catch(context: &mut Context, passage: &Passage) -> Option<Value> {
    pass(context, passage, true)?;
    context.core.gate.raised.take()
}
