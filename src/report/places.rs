//! Places in the source, as reports choose, show and quote them.

use crate::diagnostic::{Sources, Span};
use crate::scheduler::Place;
use crate::syntax::is_keyword;

pub(super) fn is_in_program(sources: &Sources, span: Span) -> bool {
    !sources.get(span.file).is_library
}

/// The newest call that is the program's own.
pub(super) fn first_in_program<'a>(
    sources: &Sources,
    places: impl IntoIterator<Item = &'a Place>,
) -> Option<&'a Place> {
    places.into_iter().find(|place| is_in_program(sources, place.span))
}

/// `file:line:column`
pub(super) fn position(sources: &Sources, span: Span) -> String {
    let location = sources.location(span);
    format!("{}:{}:{}", location.file, location.line, location.column)
}

/// A phrase's first line, without the blanks at its end. Rendering shows no more of any label, but JSON does.
pub(super) fn first_line(sources: &Sources, span: Span) -> Span {
    let line = sources.text(span).lines().next().unwrap_or_default();
    Span { end: span.start + line.trim_end().len() as u32, ..span }
}

/// The name, with any module before it, that a call starts with.
pub(super) fn callee_in(call: &str) -> Option<&str> {
    Some(first_word(call.strip_prefix('{')?.trim_start())).filter(|callee| !callee.is_empty())
}

/// Whether a phrase is a comparison such as `X + Y <: Z`, and does not merely hold one.
pub(super) fn is_constraint(phrase: &str) -> bool {
    let mut depth = 0;
    let mut signs = phrase.as_bytes().windows(2);
    !is_keyword(first_word(phrase))
        && signs.any(|sign| {
            depth += i32::from(b"([{".contains(&sign[0])) - i32::from(b")]}".contains(&sign[0]));
            depth == 0 && matches!(sign, b"=:" | b"<:" | b">:")
        })
}

pub(super) fn first_word(text: &str) -> &str {
    text.split(|letter: char| !letter.is_alphanumeric() && !matches!(letter, '_' | '.'))
        .next()
        .unwrap_or_default()
}
