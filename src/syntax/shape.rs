//! Questions about a phrase that need no scope.

use std::sync::Arc;

use dashu_int::IBig;

use super::tree::{Arm, BinaryOp, Body, Export, Phrase, PhraseKind, UnaryOp};
use crate::diagnostic::Span;

/// A value that is written in one token.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Int(IBig),
    Float(f64),
    Atom(Arc<str>),
    Bool(bool),
    Unit,
}

/// The phrase inside parentheses that only group.
pub fn bare(mut phrase: &Phrase) -> &Phrase {
    while let PhraseKind::Parenthesized(body) = &phrase.kind
        && let ([], [inner]) = (&body.declarations[..], &body.phrases[..])
    {
        phrase = inner;
    }
    phrase
}

/// The name in `X` or `!X`.
pub fn variable_name(phrase: &Phrase) -> Option<&Arc<str>> {
    match &bare(phrase).kind {
        PhraseKind::Variable(name) | PhraseKind::Escaped(name) => Some(name),
        _ => None,
    }
}

pub fn atom(phrase: &Phrase) -> Option<&Arc<str>> {
    match &bare(phrase).kind {
        PhraseKind::Atom(text) => Some(text),
        _ => None,
    }
}

pub fn constant(phrase: &Phrase) -> Option<Constant> {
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
pub fn equation(phrase: &Phrase) -> Option<(&Phrase, &Phrase)> {
    match &bare(phrase).kind {
        PhraseKind::Binary { op: BinaryOp::Unify, left, right, .. } => Some((left, right)),
        _ => None,
    }
}

/// What stands for the name of a `proc`, `fun`, `class` or `functor`, unless that is `$`.
pub fn defined_name(phrase: &Phrase) -> Option<&Phrase> {
    let name = match &phrase.kind {
        PhraseKind::Procedure(procedure) => &procedure.name,
        PhraseKind::Class(class) => class.name.as_ref()?,
        PhraseKind::Functor(functor) => functor.name.as_ref()?,
        _ => return None,
    };
    (!matches!(name.kind, PhraseKind::Dollar)).then_some(name)
}

/// Visits a phrase and all that is in pattern position within it: fields, items and sides of `=`.
pub fn visit_pattern<'p>(phrase: &'p Phrase, visit: &mut impl FnMut(&'p Phrase)) {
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

/// Whether the phrase is a value that is built of constants alone.
pub fn is_written_out(phrase: &Phrase) -> bool {
    let mut is_literal = true;
    visit_pattern(phrase, &mut |part| {
        use PhraseKind::{Cons, List, Record, String, Tuple};
        is_literal &= constant(part).is_some()
            || matches!(part.kind, String(_) | List(_) | Cons { .. } | Tuple(_) | Record { .. });
    });
    is_literal
}

/// The places of the `$` markers among the arguments of a call.
pub fn nesting_markers(args: &[Phrase]) -> Vec<Span> {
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

pub fn has_open_record(phrase: &Phrase) -> bool {
    let mut found = false;
    visit_pattern(phrase, &mut |part| found |= matches!(part.kind, PhraseKind::Record { open: true, .. }));
    found
}

pub fn has_equation(phrase: &Phrase) -> bool {
    let mut found = false;
    visit_pattern(phrase, &mut |part| found |= equation(part).is_some());
    found
}

/// The runs of letters, digits and underscores in source text.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The operands of infix operators other than `|` and `#`. Any other phrase has none.
pub fn operands(phrase: &Phrase) -> Vec<&Phrase> {
    match &phrase.kind {
        PhraseKind::Binary { left, right, .. } | PhraseKind::Constraint { left, right, .. } => {
            vec![left, right]
        }
        PhraseKind::Fold { first, rest } => {
            [&**first].into_iter().chain(rest.iter().map(|(_, operand)| operand)).collect()
        }
        _ => Vec::new(),
    }
}

/// The bodies of which a conditional runs one, each with its test or pattern, or the only body of a block.
pub fn branches(phrase: &Phrase) -> Vec<(Option<&Phrase>, &Body)> {
    match &phrase.kind {
        PhraseKind::Parenthesized(body)
        | PhraseKind::Local(body)
        | PhraseKind::Thread(body)
        | PhraseKind::Lock { body, .. } => vec![(None, body)],
        PhraseKind::Conditional { arms, otherwise } => {
            let tested = arms.iter().flat_map(|arm| match arm {
                Arm::If { condition, body } => vec![(Some(condition), body)],
                Arm::Case { clauses, .. } => clauses.iter().map(|it| (Some(&it.pattern), &it.body)).collect(),
            });
            tested.chain(otherwise.as_deref().map(|body| (None, body))).collect()
        }
        _ => Vec::new(),
    }
}

/// Whether the phrase's value is a functor without a name, which at the end of a unit is an application.
pub fn ends_in_functor(phrase: &Phrase) -> bool {
    match &phrase.kind {
        PhraseKind::Functor(_) => defined_name(phrase).is_none(),
        PhraseKind::Local(body) | PhraseKind::Parenthesized(body) => {
            body.phrases.last().is_some_and(ends_in_functor)
        }
        _ => false,
    }
}

/// The feature under which a functor exports a variable, and what is written for it.
pub fn exported_feature(export: &Export) -> (Constant, Span) {
    let written = export.feature.as_ref().and_then(|feature| Some((constant(feature)?, feature.span)));
    written.unwrap_or_else(|| {
        let mut letters = export.variable.text.trim_matches('`').chars();
        let first = letters.next().into_iter().flat_map(char::to_lowercase);
        (Constant::Atom(first.chain(letters).collect::<String>().into()), export.variable.span)
    })
}
