//! The report for an uncaught exception: what it means, where it was raised, and how the thread got there.
//!
//! `cause` knows the shapes of system exceptions, with `operands` for wrong types, `clash` for failed
//! unifications and `widgets` for windows. They look at the `scene` and give an `explanation`. `values` puts
//! values into words, and `calls` lists the calls.

mod calls;
mod cause;
mod clash;
mod explanation;
mod operands;
mod scene;
mod spaces;
mod values;
mod widgets;

use super::places::is_in_program;
use super::threads::Origin;
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::scheduler::Failure;
pub use cause::unloaded_module;
use explanation::Cause;
use scene::Scene;

/// For the exception that ended a thread of this origin.
pub fn uncaught(sources: &Sources, thread: Origin, failure: &Failure) -> Diagnostic {
    let places = calls::in_program(sources, &failure.trace);
    let span = places.first().map(|place| place.span).unwrap_or_default();
    let text = |span: Span| if places.is_empty() { "" } else { sources.text(span) };
    let scene = Scene {
        phrase: text(span),
        before: text(Span { start: 0, end: span.start, ..span }),
        is_in_library: failure.trace.first().is_some_and(|place| !is_in_program(sources, place.span)),
    };
    let Cause { title, label, notes, hint } = cause::of(failure.exception, scene);
    let mut diagnostic =
        Diagnostic { notes, hint, ..Diagnostic::error(format!("uncaught exception: {title}")) };
    let origin = thread.span.filter(|span| is_in_program(sources, *span));
    let started = origin.filter(|_| !thread.is_unit);
    let Some((place, callers)) = places.split_first() else {
        diagnostic.notes.splice(0..0, Some(label).filter(|label| label != cause::RAISED_HERE));
        let whose = if thread.is_unit { "code fed from" } else { "thread that was started" };
        return match origin {
            Some(span) => diagnostic.label(span, format!("raised inside the library, in the {whose} here")),
            None => diagnostic.note("raised in a thread of the library"),
        };
    };
    diagnostic = diagnostic.label(place.span, label);
    if scene.is_in_library {
        let callee = scene.callee().map_or("the library".into(), |name| format!("the library's `{name}`"));
        diagnostic = diagnostic.note(format!("this happened inside {callee}"));
    }
    // The nearest caller elsewhere is usually where the wrong value came from.
    let caller = callers.iter().find(|caller| caller.procedure != place.procedure).map(|caller| caller.span);
    if let Some(span) = caller.filter(|span| *span != place.span) {
        diagnostic = diagnostic.secondary(span, "reached from this call");
    }
    // Without a line to quote, only this names the procedure.
    if callers.len() > usize::from(caller.is_some()) || sources.get(place.span.file).is_absent {
        let is_cut = failure.trace.len() >= Failure::MAX_TRACE;
        diagnostic = diagnostic.note(calls::describe(sources, &places, is_cut));
    }
    match started {
        Some(span) => diagnostic.secondary(span, "its thread was started here"),
        None => diagnostic,
    }
}
