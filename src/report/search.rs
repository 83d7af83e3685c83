//! What a deadlock report says about searches, choices and constraints.

use super::group::Group;
use super::places::{callee_in, first_line, first_word, is_constraint};
use super::threads::Waiters;
use crate::diagnostic::{Diagnostic, Sources, Span};

/// What a thread waits for [at a choice](is_at_choice) that the library offers.
pub(super) const ENGINE: &str = "a search engine";

/// Whether this is a place in one of the library's search engines.
pub fn is_in_engine(sources: &Sources, span: Span) -> bool {
    let file = sources.get(span.file);
    file.is_library && ["DepthFirst.oz", "Search.oz"].iter().any(|name| file.name.ends_with(name))
}

/// Whether this is where a library procedure waits for its space to be stable, or for a choice to be made.
pub(super) fn is_at_choice(sources: &Sources, span: Span) -> bool {
    let file = sources.get(span.file);
    file.is_library && (file.name.ends_with("Space.oz") || sources.text(span).contains("Kernel.offer"))
}

/// What to tell threads that wait to post a constraint.
pub(super) fn missing_domain(sources: &Sources, group: &Group) -> Option<&'static str> {
    let phrase = sources.text(group.waits_at?);
    let is_posting = |callee: &str| callee.starts_with("FD.") && !callee.starts_with("FD.watch");
    // In `if X <: 3 then` the constraint has been posted, and its own value is awaited.
    let is_for_variable = group.what() != ENGINE && !group.what().contains(phrase);
    (is_for_variable && (is_constraint(phrase) || callee_in(phrase).is_some_and(is_posting))).then_some(
        "A constraint waits until its variables have domains. Give them some first, as in `X :: 0#9`.",
    )
}

/// For a space that is not stable. The `witness` is its thread that has waited for or bound the outer variable.
pub fn outer_variable(
    sources: &Sources,
    witness: Option<&Waiters>,
    is_bound: bool,
    report: Diagnostic,
) -> Diagnostic {
    let group = witness.map(|witness| Group::of(sources, witness));
    let name = group.as_ref().and_then(|group| group.awaited.as_deref()).unwrap_or("a variable");
    let verb = if is_bound { "binds" } else { "waits for" };
    let is_guard = report.span().is_some_and(|span| matches!(first_word(sources.text(span)), "cond" | "or"));
    let text =
        format!("a {} {verb} {name}, which belongs outside it", if is_guard { "guard" } else { "search" });
    let hint = match is_bound {
        _ if is_guard => {
            "A guard only tests a variable from outside, so it waits until that has a value there."
        }
        true => {
            "A search cannot bind a variable from outside, so it waits until that has a value there.\n\
            Declare the variable inside the script, or make it the script's root."
        }
        false => {
            "A search is not finished while it waits for a variable from outside.\n\
            Bind that before the search, or declare it inside the script."
        }
    };
    match group.and_then(|group| group.waits_at) {
        Some(span) => report.label(first_line(sources, span), text),
        None => report.note(text),
    }
    .hint(hint)
}

pub fn choice_without_engine(report: Diagnostic) -> Diagnostic {
    report.hint(
        "A choice needs a search engine, and at the top level there is none.\n\
        Run the code as a script, as in `{SearchAll fun {$} ... end}`.",
    )
}
