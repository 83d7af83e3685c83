//! Taking an exception up through native calls, to a handler.
//!
//! A raise starts out like any other [departure](super::departure). But a call without a handler would only have its
//! frames popped again, so it writes none, and just adds its places to the trace. The first call that has a handler
//! goes on there. If none has, the interpreter unwinds further from the frame in which native code was entered.

use crate::library::Stop;
use crate::store::Value;
use crate::vm::code::Address;
use crate::vm::run::{Context, Exit, Trace};

/// Where the frames of one native call are that an exception comes through, newest first.
pub struct Passage(pub Box<[Address]>);

/// The exception that is on its way up the native calls, if there is one.
#[derive(Default)]
pub struct Raising {
    exception: Option<Value>,
    /// The last passage that it came through, and how often it has since. Passages belong to the tier.
    last: Option<&'static Passage>,
    repeats: usize,
}

impl Raising {
    /// Lets it through a passage that it has just come through, as in a recursion. Says whether that was so.
    #[inline(always)]
    pub fn repeat(&mut self, passage: &Passage) -> bool {
        let is_same = self.last.is_some_and(|last| std::ptr::eq(last, passage));
        self.repeats += usize::from(is_same);
        is_same
    }

    /// Takes the exception, and completes its trace so far.
    #[inline(always)]
    pub fn end(&mut self, trace: &mut Trace) -> Option<Value> {
        if let Some(Passage(places)) = self.last.take()
            && self.repeats > 0
        {
            trace.repeat(places, std::mem::take(&mut self.repeats));
        }
        self.exception.take()
    }
}

/// Lets an exception through, and gives it. There is none if the thread stops for another reason, or if a newer call
/// has written its frames.
///
/// Only a helper's stop sets the context's exit, so the newest call must say whether it `has_stopped` in one.
#[inline(always)]
fn through(context: &mut Context, Passage(places): &Passage, has_stopped: bool) -> Option<Value> {
    let (gate, trace) = (&mut context.core.gate, &mut context.core.trace);
    let (exception, places) = match (gate.raising.end(trace), context.exit) {
        (Some(exception), _) => (exception, &places[..]),
        (None, Exit::Stop(Stop::Raise(exception)))
            if has_stopped && gate.departures.is_empty() && gate.panic.is_none() =>
        {
            let is_new = trace.restart(*places.first()?, exception);
            (exception, &places[usize::from(!is_new)..])
        }
        _ => return None,
    };
    places.iter().for_each(|place| trace.note(Some(*place)));
    Some(exception)
}

/// For a passage without a handler. Says whether an exception has come through.
#[inline(always)]
pub fn pass(context: &mut Context, passage: &'static Passage, has_stopped: bool) -> bool {
    let exception = through(context, passage, has_stopped);
    context.core.gate.raising = Raising { exception, last: exception.map(|_| passage), repeats: 0 };
    exception.is_some()
}

/// For a passage that ends at a handler.
#[inline(always)]
pub fn catch(context: &mut Context, passage: &Passage) -> Option<Value> {
    through(context, passage, true)
}
