//! Patterns, and the clauses of `case` and `catch`.

use super::emitter::Emitter;
use super::phrases::{Goal, Phrases};
use super::structure::{characters, features};
use crate::analysis::order::alias_sides;
use crate::kernel::tree::{Clause, Guard, Operand, Pattern};
use crate::syntax::shape::{bare, constant};
use crate::syntax::tree::{self as syntax, BinaryOp, Body, Phrase, PhraseKind};

pub fn clauses(
    inner: &impl Phrases,
    out: &mut Emitter,
    clauses: &[syntax::Clause],
    goal: Goal<'_>,
) -> Vec<Clause> {
    clauses.iter().map(|source| clause(inner, out, source, goal)).collect()
}

fn clause(inner: &impl Phrases, out: &mut Emitter, clause: &syntax::Clause, goal: Goal<'_>) -> Clause {
    let pattern = pattern(inner, out, &clause.pattern);
    let guard = clause.guard.as_ref().map(|source| guard(inner, out, source));
    let body = out.block(clause.body.span, |out| inner.body(out, &clause.body, goal));
    Clause { pattern, guard, body }
}

fn guard(inner: &impl Phrases, out: &mut Emitter, guard: &Body) -> Guard {
    let (locals, setup, condition) = out.collect(|out| match inner.all_but_last(out, guard) {
        Some(last) => inner.condition(out, last),
        None => Operand::bool(true),
    });
    Guard { locals, setup, condition, span: guard.span }
}

pub fn pattern(inner: &impl Phrases, out: &mut Emitter, phrase: &Phrase) -> Pattern {
    let phrase = bare(phrase);
    if let Some(value) = constant(phrase) {
        return Pattern::Equal(Operand::Const(value));
    }
    let nil = || Box::new(Pattern::Equal(Operand::nil()));
    match &phrase.kind {
        PhraseKind::Wildcard => Pattern::Any,
        PhraseKind::Variable(_) | PhraseKind::Escaped(_) | PhraseKind::Dollar => {
            match inner.names().declared(phrase.span) {
                Some(var) => Pattern::Capture(var),
                None => Pattern::Equal(inner.names().used(out, phrase.span).into()),
            }
        }
        PhraseKind::String(text) => {
            Pattern::List { items: characters(text).map(Pattern::Equal).collect(), tail: nil() }
        }
        PhraseKind::List(items) => Pattern::List { items: patterns(inner, out, items), tail: nil() },
        PhraseKind::Cons { items, tail } => {
            Pattern::List { items: patterns(inner, out, items), tail: Box::new(pattern(inner, out, tail)) }
        }
        PhraseKind::Tuple(items) => Pattern::tuple("#", patterns(inner, out, items)),
        PhraseKind::Record { label, fields, open } => {
            let label = inner.operand(out, label);
            let features = features(inner, out, fields.iter().map(|field| field.feature.as_ref()));
            let values = patterns(inner, out, fields.iter().map(|field| &field.value));
            record_pattern(label, features.into_iter().zip(values).collect(), *open)
        }
        PhraseKind::Binary { op: BinaryOp::Unify, left, right } => alias(inner, out, left, right),
        _ => unreachable!("the analysis accepts no other pattern"),
    }
}

fn patterns<'p>(
    inner: &impl Phrases,
    out: &mut Emitter,
    phrases: impl IntoIterator<Item = &'p Phrase>,
) -> Vec<Pattern> {
    phrases.into_iter().map(|phrase| pattern(inner, out, phrase)).collect()
}

fn alias(inner: &impl Phrases, out: &mut Emitter, left: &Phrase, right: &Phrase) -> Pattern {
    let (first, second) = alias_sides(left, right);
    match (pattern(inner, out, first), pattern(inner, out, second)) {
        (Pattern::Any, pattern) | (pattern, Pattern::Any) => pattern,
        (Pattern::Capture(var), pattern) | (pattern, Pattern::Capture(var)) => {
            Pattern::Alias(var, Box::new(pattern))
        }
        _ => unreachable!("the analysis accepts `=` in a pattern only beside a new variable"),
    }
}

/// A record pattern, or the label alone if that is all there is to match.
pub fn record_pattern(label: Operand, fields: Vec<(Operand, Pattern)>, open: bool) -> Pattern {
    if fields.is_empty() && !open { Pattern::Equal(label) } else { Pattern::Record { label, fields, open } }
}
