//! Questions about a phrase that need no scope.

use std::sync::Arc;

use crate::diagnostic::Span;
use crate::kernel::tree::Constant;
use crate::syntax::tree::{BinaryOp, Phrase, PhraseKind, UnaryOp};

/// The phrase inside parentheses that only group.
pub(super) fn bare(mut phrase: &Phrase) -> &Phrase {
    while let PhraseKind::Parenthesized(body) = &phrase.kind
        && let ([], [inner]) = (&body.declarations[..], &body.phrases[..])
    {
        phrase = inner;
    }
    phrase
}

/// The name in `X` or `!X`.
pub(super) fn variable_name(phrase: &Phrase) -> Option<&Arc<str>> {
    match &bare(phrase).kind {
        PhraseKind::Variable(name) | PhraseKind::Escaped(name) => Some(name),
        _ => None,
    }
}

pub(super) fn constant(phrase: &Phrase) -> Option<Constant> {
    Some(match &bare(phrase).kind {
        PhraseKind::Atom(text) => Constant::Atom(text.clone()),
        PhraseKind::Int(value) => Constant::Int(value.clone()),
        PhraseKind::Float(value) => Constant::Float(*value),
        PhraseKind::Bool(value) => Constant::Bool(*value),
        PhraseKind::Unit => Constant::Unit,
        PhraseKind::String(text) if text.is_empty() => Constant::Atom("nil".into()),
        PhraseKind::Record { label, fields, open: false } if fields.is_empty() => constant(label)?,
        PhraseKind::Unary(UnaryOp::Negate, operand) => match &bare(operand).kind {
            PhraseKind::Int(value) => Constant::Int(-value),
            PhraseKind::Float(value) => Constant::Float(-value),
            _ => return None,
        },
        _ => return None,
    })
}

/// The two sides of `A = B`.
pub(super) fn equation(phrase: &Phrase) -> Option<(&Phrase, &Phrase)> {
    match &bare(phrase).kind {
        PhraseKind::Binary { op: BinaryOp::Unify, left, right, .. } => Some((left, right)),
        _ => None,
    }
}

/// What stands for the name of a `proc`, `fun`, `class` or `functor`, unless that is `$`.
pub(super) fn defined_name(phrase: &Phrase) -> Option<&Phrase> {
    let name = match &phrase.kind {
        PhraseKind::Procedure(procedure) => &procedure.name,
        PhraseKind::Class(class) => class.name.as_ref()?,
        PhraseKind::Functor(functor) => functor.name.as_ref()?,
        _ => return None,
    };
    (!matches!(name.kind, PhraseKind::Dollar)).then_some(name)
}

/// Visits a phrase and all that is in pattern position within it: fields, items and sides of `=`.
pub(super) fn visit_pattern<'p>(phrase: &'p Phrase, visit: &mut impl FnMut(&'p Phrase)) {
    let phrase = bare(phrase);
    visit(phrase);
    match &phrase.kind {
        PhraseKind::Record { fields, .. } => {
            fields.iter().for_each(|field| visit_pattern(&field.value, visit))
        }
        PhraseKind::List(items) | PhraseKind::Tuple(items) => {
            items.iter().for_each(|item| visit_pattern(item, visit));
        }
        PhraseKind::Cons { items, tail } => {
            items.iter().chain([&**tail]).for_each(|item| visit_pattern(item, visit));
        }
        PhraseKind::Binary { op: BinaryOp::Unify, left, right, .. } => {
            visit_pattern(left, visit);
            visit_pattern(right, visit);
        }
        _ => {}
    }
}

/// The places of the `$` markers among the arguments of a call.
pub(super) fn nesting_markers(args: &[Phrase]) -> Vec<Span> {
    let mut markers = Vec::new();
    for arg in args {
        visit_pattern(arg, &mut |part| {
            if matches!(part.kind, PhraseKind::Dollar) {
                markers.push(part.span);
            }
        });
    }
    markers
}

pub(super) fn has_open_record(phrase: &Phrase) -> bool {
    let mut found = false;
    visit_pattern(phrase, &mut |part| found |= matches!(part.kind, PhraseKind::Record { open: true, .. }));
    found
}

/// The runs of letters, digits and underscores in source text.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The operands of infix operators other than `|` and `#`. Any other phrase has none.
pub(super) fn operands(phrase: &Phrase) -> Vec<&Phrase> {
    match &phrase.kind {
        PhraseKind::Binary { left, right, .. } => vec![left, right],
        PhraseKind::Fold { first, rest } => {
            [&**first].into_iter().chain(rest.iter().map(|(_, operand)| operand)).collect()
        }
        _ => Vec::new(),
    }
}
