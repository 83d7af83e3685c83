//! Which names a declaration part, a pattern or a unit introduces. That needs no scope.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::diagnostic::Span;
use crate::syntax::shape::{bare, defined_name, equation, visit_pattern};
use crate::syntax::tree::{Class, Phrase, PhraseKind, Unit};

/// One mention of a name that declares it.
pub struct Introduced<'p> {
    pub name: &'p Arc<str>,
    /// The name, with any parentheses around it.
    pub span: Span,
    /// The name alone.
    pub token: Span,
    /// The definition, or the right side of `Name = ..`.
    pub value: Option<&'p Phrase>,
}

impl<'p> Introduced<'p> {
    pub fn plain(name: &'p Arc<str>, token: Span) -> Self {
        Self { name, span: token, token, value: None }
    }
}

/// The name in a definition or in `Name = ..`.
pub fn named_value(phrase: &Phrase) -> Option<Introduced<'_>> {
    let (left, value) = defined_name(phrase).map(|name| (name, phrase)).or_else(|| equation(phrase))?;
    match &bare(left).kind {
        PhraseKind::Variable(name) => {
            Some(Introduced { name, span: left.span, token: bare(left).span, value: Some(value) })
        }
        _ => None,
    }
}

pub fn pattern_variables(pattern: &Phrase) -> Vec<Introduced<'_>> {
    let mut found = Vec::new();
    visit_pattern(pattern, &mut |part| {
        if let PhraseKind::Variable(name) = &part.kind {
            found.push(Introduced::plain(name, part.span));
        }
    });
    found
}

/// What a declaration part introduces, with repeats.
pub fn introduced(phrases: &[Phrase]) -> Vec<Introduced<'_>> {
    let mut found = Vec::new();
    for phrase in phrases {
        match &phrase.kind {
            PhraseKind::Variable(name) => found.push(Introduced::plain(name, phrase.span)),
            PhraseKind::Parenthesized(body) | PhraseKind::Local(body) => {
                let hidden: FxHashSet<_> =
                    introduced(&body.declarations).iter().map(|own| own.name).collect();
                found.extend(
                    introduced(&body.phrases).into_iter().filter(|inner| !hidden.contains(inner.name)),
                );
            }
            _ => match (named_value(phrase), equation(phrase)) {
                (Some(named), _) => found.push(named),
                (None, Some((pattern, _))) => found.extend(pattern_variables(pattern)),
                (None, None) => {}
            },
        }
    }
    found
}

/// The names alone, with repeats.
pub fn introduced_names(phrases: &[Phrase]) -> impl Iterator<Item = &str> {
    introduced(phrases).into_iter().map(|found| &**found.name)
}

/// The names that a unit introduces, or would if they were not declared already.
pub fn introduced_by_unit(unit: &Unit) -> Vec<Introduced<'_>> {
    let mut found = introduced(&unit.declarations);
    found.extend(unit.phrases.iter().filter_map(named_value));
    found
        .extend(unit.phrases.iter().filter_map(equation).flat_map(|(pattern, _)| pattern_variables(pattern)));
    found
}

/// A member that is named by a plain variable gets a new name, known only inside the class.
pub fn private_names(class: &Class) -> Vec<Introduced<'_>> {
    let private = class.member_names().filter_map(|name| match &name.kind {
        PhraseKind::Variable(text) => Some(Introduced::plain(text, name.span)),
        _ => None,
    });
    private.collect()
}
