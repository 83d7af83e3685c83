//! The report for an uncaught exception: what it means, where it was raised, and how the thread got there.
//!
//! `cause` knows the shapes of system exceptions, with `operands` for wrong types and `clash` for failed
//! unifications. `values` puts values into words, and `calls` lists the calls.

mod calls;
mod cause;
mod clash;
mod operands;
mod values;

use super::super::supervisor::Core;
use crate::diagnostic::{Diagnostic, Span};
use crate::library::catalogue;
use crate::scheduler::{Failure, Identity};

/// An exception in plain words.
#[derive(Default)]
struct Cause {
    title: String,
    /// What to say at the place.
    label: String,
    notes: Vec<String>,
    hint: Option<String>,
}

impl Cause {
    fn new(title: impl Into<String>, label: impl Into<String>) -> Self {
        Self { title: title.into(), label: label.into(), ..Self::default() }
    }

    fn note(mut self, text: impl IntoIterator<Item = String>) -> Self {
        self.notes.extend(text);
        self
    }

    fn hint(self, text: impl Into<String>) -> Self {
        Self { hint: Some(text.into()), ..self }
    }

    fn hint_if(self, text: Option<impl Into<String>>) -> Self {
        Self { hint: text.map(Into::into).or(self.hint), ..self }
    }
}

/// Where an exception was raised, as far as its explanation depends on that.
#[derive(Clone, Copy)]
struct Scene<'a> {
    /// The source of the program's phrase that was being run.
    phrase: &'a str,
    /// The source up to there.
    before: &'a str,
    /// Whether it was raised in Oz code of the library that this phrase called.
    is_in_library: bool,
}

impl Scene<'_> {
    /// Whether the phrase is the list in `for X in List`, given that a match failed there.
    fn is_list_of_loop(&self) -> bool {
        self.before.split_whitespace().next_back() == Some("in")
            && !self.phrase.starts_with("case")
            && !self.phrase.starts_with("if")
    }

    /// Whether the phrase has a pattern like Prolog's `[H|T]`.
    fn has_bar_in_brackets(&self) -> bool {
        let mut insides = self.phrase.split('[').skip(1).filter_map(|rest| Some(rest.split_once(']')?.0));
        insides.any(|inside| inside.contains('|'))
    }

    /// The library's name that the phrase calls, if it is a call of one such as `Map` or `List.map`.
    fn callee(&self) -> Option<&str> {
        let inside = self.phrase.strip_prefix('{')?.trim_start();
        let end = inside.find(|character: char| !character.is_alphanumeric() && !"._".contains(character))?;
        let name = &inside[..end];
        let is_library = match name.split_once('.') {
            Some((module, field)) => catalogue::arity(module, field).is_some(),
            None => catalogue::alias(name).is_some(),
        };
        is_library.then_some(name)
    }
}

pub(in crate::runtime) fn uncaught(core: &Core, identity: Identity, failure: &Failure) -> Diagnostic {
    let places = calls::in_program(core, &failure.trace);
    let span = places.first().map(|place| place.span).unwrap_or_default();
    let text = |span: Span| if places.is_empty() { "" } else { core.services.sources.text(span) };
    let scene = Scene {
        phrase: text(span),
        before: text(Span { start: 0, end: span.start, ..span }),
        is_in_library: failure.trace.first().is_some_and(|place| !core.is_in_program(place.span)),
    };
    let Cause { title, label, notes, hint } = cause::of(failure.exception, scene);
    let mut diagnostic =
        Diagnostic { notes, hint, ..Diagnostic::error(format!("uncaught exception: {title}")) };
    let origin = core.scheduler.origin(identity.origin()).filter(|span| core.is_in_program(*span));
    let started = origin.filter(|_| !identity.is_unit());
    let Some((place, callers)) = places.split_first() else {
        diagnostic.notes.splice(0..0, Some(label).filter(|label| label != cause::RAISED_HERE));
        let whose = if identity.is_unit() { "unit that starts" } else { "thread that was started" };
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
    if callers.len() > usize::from(caller.is_some()) {
        let is_cut = failure.trace.len() >= Failure::MAX_TRACE;
        diagnostic = diagnostic.note(calls::describe(core, &places, is_cut));
    }
    match started {
        Some(span) => diagnostic.secondary(span, "its thread was started here"),
        None => diagnostic,
    }
}
