//! The report for an uncaught exception: what it means, where it was raised, and how the thread got there.

use super::super::supervisor::Core;
use crate::diagnostic::Diagnostic;
use crate::library::print::brief;
use crate::scheduler::{Failure, Identity, Place};

const MAX_CALLS: usize = 8;

pub(in crate::runtime) fn uncaught(core: &Core, identity: Identity, failure: &Failure) -> Diagnostic {
    let mut diagnostic = Diagnostic::error(format!("uncaught exception: {}", brief(failure.exception)));
    let places: Vec<&Place> = failure.trace.iter().filter(|place| core.is_in_program(place.span)).collect();
    if let Some((place, callers)) = places.split_first() {
        diagnostic = diagnostic.label(core.first_line(place.span), "raised here");
        if !callers.is_empty() {
            diagnostic = diagnostic.note(describe_calls(core, callers));
        }
    }
    match core
        .scheduler
        .origin(identity.origin())
        .filter(|span| !identity.is_unit() && core.is_in_program(*span))
    {
        Some(span) if places.is_empty() => {
            diagnostic.label(core.first_line(span), "in the thread that was started here")
        }
        Some(span) => diagnostic.note(format!("its thread was started at {}", core.position(span))),
        None => diagnostic,
    }
}

fn describe_calls(core: &Core, callers: &[&Place]) -> String {
    let mut text = String::from("the calls that led there, the latest first (a tail call leaves no trace):");
    let runs: Vec<&[&Place]> = callers.chunk_by(|a, b| a == b).collect();
    for run in runs.iter().take(MAX_CALLS) {
        let Place { span, procedure } = run[0];
        let inside = procedure.as_ref().map(|name| format!(", in `{name}`")).unwrap_or_default();
        let repeats = if run.len() > 1 { ", repeatedly" } else { "" };
        text += &format!("\n  {}{inside}{repeats}", core.position(*span));
    }
    if runs.len() > MAX_CALLS {
        text += "\n  and more";
    }
    text
}
