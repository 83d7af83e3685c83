//! Clauses that are never reached, because an earlier one takes all their values.
//!
//! Oz has no closed types, so several clauses together cover no pattern that one of them does not cover alone.

use rustc_hash::FxHashSet;

use super::distinct::Key;
use crate::analysis::introduced::{Introduced, pattern_variables};
use crate::analysis::known::Known;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::shape::{Constant, bare, constant, equation, is_written_out, variable_name};
use crate::syntax::tree::{Body, Clause, Field, Phrase, PhraseKind};

/// A clause is compared with this many before it, so that a huge `case` takes linear time.
const WINDOW: usize = 64;

/// The values that a pattern matches.
enum Shape {
    Anything,
    Constant(Constant),
    /// At least one element, and a tail that is not written as a list.
    List(Vec<Shape>, Box<Shape>),
    Record {
        label: Constant,
        fields: Vec<(Key, Shape)>,
        is_open: bool,
    },
    /// It depends on a variable.
    Unknown,
}

impl Shape {
    fn of<'p>(pattern: &'p Phrase, seen: &mut FxHashSet<&'p str>) -> Self {
        let nil = || Self::Constant(Constant::Atom("nil".into()));
        match (&bare(pattern).kind, constant(pattern), equation(pattern)) {
            (_, Some(value), _) => Self::Constant(value),
            (_, _, Some((left, right))) => match (Self::of(left, seen), Self::of(right, seen)) {
                (Self::Anything, other) | (other, Self::Anything) => other,
                _ => Self::Unknown,
            },
            (PhraseKind::Wildcard, ..) => Self::Anything,
            // A second mention compares.
            (PhraseKind::Variable(name), ..) if seen.insert(name) => Self::Anything,
            (PhraseKind::String(text), ..) => {
                let codes = text.chars().map(|code| Self::Constant(Constant::Int(u32::from(code).into())));
                Self::List(codes.collect(), nil().into())
            }
            (PhraseKind::List(items), ..) => Self::List(Self::each(items, seen), nil().into()),
            (PhraseKind::Cons { items, tail }, ..) => match (Self::each(items, seen), Self::of(tail, seen)) {
                (first, Self::List(more, rest)) => Self::List(first.into_iter().chain(more).collect(), rest),
                (first, rest) => Self::List(first, rest.into()),
            },
            (PhraseKind::Tuple(items), ..) => {
                let fields = (1usize..)
                    .map(|position| Key::Int(position.into()))
                    .zip(Self::each(items, seen))
                    .collect();
                Self::Record { label: Constant::Atom("#".into()), fields, is_open: false }
            }
            (PhraseKind::Record { label, fields, open }, ..) => {
                Self::record(label, fields, *open, seen).unwrap_or(Self::Unknown)
            }
            _ => Self::Unknown,
        }
    }

    fn each<'p>(items: &'p [Phrase], seen: &mut FxHashSet<&'p str>) -> Vec<Self> {
        items.iter().map(|item| Self::of(item, seen)).collect()
    }

    fn record<'p>(
        label: &Phrase,
        fields: &'p [Field],
        is_open: bool,
        seen: &mut FxHashSet<&'p str>,
    ) -> Option<Self> {
        let mut positions = 1usize..;
        let fields = fields.iter().map(|field| {
            let key = match &field.feature {
                Some(feature) => Key::of(constant(feature)?)?,
                None => Key::Int(positions.next()?.into()),
            };
            Some((key, Self::of(&field.value, seen)))
        });
        Some(Self::Record { label: constant(label)?, fields: fields.collect::<Option<_>>()?, is_open })
    }

    /// Whether it is sure to match every value that the other does.
    fn covers(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Anything, _) => true,
            (Self::Constant(own), Self::Constant(value)) => own == value,
            (Self::List(own, own_rest), Self::List(items, rest)) => {
                let is_rest_covered = match **own_rest {
                    Self::Anything => own.len() <= items.len(),
                    _ => own.len() == items.len() && own_rest.covers(rest),
                };
                is_rest_covered && own.iter().zip(items).all(|(own, item)| own.covers(item))
            }
            (
                Self::Record { label: own_label, fields: own, is_open: takes_more },
                Self::Record { label, fields, is_open },
            ) => {
                let is_covered = |(position, (key, shape)): (usize, &(Key, Self))| {
                    let mut likeliest_first = fields.get(position).into_iter().chain(fields);
                    likeliest_first.find(|field| field.0 == *key).is_some_and(|field| shape.covers(&field.1))
                };
                own_label == label
                    && (*takes_more || (!is_open && own.len() == fields.len()))
                    && own.iter().enumerate().all(is_covered)
            }
            _ => false,
        }
    }
}

/// Looks at the clauses that match `subject`, or an exception, and at the `else` after them.
pub fn unreachable(
    known: Known,
    subject: Option<&Phrase>,
    clauses: &[Clause],
    otherwise: Option<&Body>,
) -> Option<Diagnostic> {
    let shapes: Vec<_> = clauses.iter().map(|it| Shape::of(&it.pattern, &mut FxHashSet::default())).collect();
    let taker = |before: usize, shape: &Shape| {
        (before.saturating_sub(WINDOW)..before)
            .find(|&at| clauses[at].guard.is_none() && shapes[at].covers(shape))
    };
    // The variables of a pattern that hide one outside, other than the subject.
    let hiding = |clause| {
        let Clause { pattern, .. } = &clauses[clause];
        let mut found = pattern_variables(pattern);
        found.retain(|it| {
            known.scope.declared(it.name).is_some() && subject.and_then(variable_name) != Some(it.name)
        });
        found
    };
    let Some((first, dead)) = (1..clauses.len()).find_map(|at| Some((taker(at, &shapes[at])?, at))) else {
        let (otherwise, first) = (otherwise?, taker(clauses.len(), &Shape::Anything)?);
        return miswritten_constant(&clauses[first].pattern, otherwise.span)
            .or_else(|| meant_to_compare(known, &hiding(first), otherwise.span));
    };
    let (pattern, place) = (&clauses[first].pattern, clauses[dead].pattern.span);
    let is_same = shapes[dead].covers(&shapes[first]);
    let (mut hidden, repeated) = (hiding(first), pattern_variables(&clauses[dead].pattern));
    hidden.retain(|it| repeated.iter().all(|other| other.name != it.name));
    hidden.retain(|_| is_same || variable_name(pattern).is_some());
    miswritten_constant(pattern, place).or_else(|| meant_to_compare(known, &hidden, place)).or_else(|| {
        // With a value that is written out, only one clause is ever meant to be reached.
        if subject.is_some_and(is_written_out) {
            return None;
        }
        let named = |span, other: &str| known.quote(span).map_or(other.into(), |text| format!("`{text}`"));
        let message = Diagnostic::warning(format!("{} is never reached", named(place, "this clause")))
            .label(place, "no value is left for this clause")
            .secondary(
                pattern.span,
                format!("{} comes first, and takes all its values", named(pattern.span, "this")),
            );
        Some(match variable_name(pattern) {
            _ if is_same && clauses[dead].guard.is_none() => {
                message.hint("The two patterns match the same values. Change one, or remove one.")
            }
            // Only the last of several variables can be meant to take all other values.
            Some(_)
                if clauses[first + 1..]
                    .iter()
                    .any(|it| variable_name(&it.pattern).is_some() && it.guard.is_none()) =>
            {
                message.hint("A variable matches every value. An atom starts with a small letter.")
            }
            _ => moved_up(known, message, &clauses[first..=dead]),
        })
    })
}

/// `Nil` or `True` as a pattern.
fn miswritten_constant(pattern: &Phrase, dead: Span) -> Option<Diagnostic> {
    let name = variable_name(pattern).filter(|name| matches!(&***name, "Nil" | "True" | "False" | "Unit"))?;
    Some(
        Diagnostic::warning("this clause is never reached")
            .label(dead, "")
            .secondary(pattern.span, "this is a new variable, which matches every value")
            .hint(format!("Write `{}`, in lower case.", name.to_lowercase()))
            .replace(pattern.span, name.to_lowercase()),
    )
}

fn meant_to_compare(known: Known, hiding: &[Introduced<'_>], dead: Span) -> Option<Diagnostic> {
    let (first, others) = hiding.split_first()?;
    let outer = known.scope.resolution().get(known.scope.declared(first.name)?).map(|it| it.token);
    let message = hides(first.name, first.token, outer).secondary(dead, "so this clause is never reached");
    Some(others.iter().fold(message, |message, other| message.insert_before(other.token, "!")))
}

/// For a pattern's variable that was meant to be compared with the one that is declared at `outer`.
pub fn hides(name: &str, token: Span, outer: Option<Span>) -> Diagnostic {
    let message = Diagnostic::warning(format!("the pattern's `{name}` hides the `{name}` outside"))
        .label(token, "this is a new variable, which matches every value")
        .hint(format!("To compare with the `{name}` outside, write `!{name}`."))
        .insert_before(token, "!");
    outer
        .into_iter()
        .fold(message, |message, outer| message.secondary(outer, "the pattern never uses this one"))
}

/// Offers to put the last of these clauses before the first, unless that would part a comment from its clause.
fn moved_up(known: Known, message: Diagnostic, clauses: &[Clause]) -> Diagnostic {
    let message = message.hint("Clauses are tried in order. Put the more specific one first.");
    let spans: Vec<Span> = clauses.iter().map(|clause| clause.pattern.span.to(clause.body.span)).collect();
    let is_bare = |pair: &[Span]| known.between(pair[0], pair[1]).is_some_and(|(_, gap)| gap.trim() == "[]");
    if !spans.windows(2).all(is_bare) {
        return message;
    }
    let sources = spans.last().into_iter().chain(&spans);
    spans
        .iter()
        .zip(sources)
        .fold(message, |message, (to, from)| message.replace(*to, known.sources.text(*from)))
}
