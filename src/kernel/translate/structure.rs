//! Records, tuples, lists and strings as expressions.
//!
//! Where others can see the target, the whole structure is bound first and the computed fields follow,
//! which makes the call in `X|{F Xr}` a tail call. So it is where a field is an equation, which is told
//! before any call. Elsewhere the fields are computed first.
//!
//! `l(f:X ...) = V` calls `{Kernel.unifyOpen V l [f#X]}`, which waits for `V` and fails on a mismatch.

use super::emitter::Emitter;
use super::phrases::{Goal, Phrases};
use crate::analysis::order::{is_bound_first, is_built_at_once};
use crate::diagnostic::Span;
use crate::kernel::tree::{Operand, StmtKind, Var};
use crate::syntax::shape::bare;
use crate::syntax::tree::{BinaryOp, Phrase, PhraseKind};

/// The fields that are left for after the structure, or `None` if fields are computed at once.
type Postponed<'p> = Option<Vec<(&'p Phrase, Var)>>;

pub fn characters(text: &str) -> impl Iterator<Item = Operand> {
    text.chars().map(|character| Operand::int(character as usize))
}

pub fn structure(inner: &impl Phrases, out: &mut Emitter, phrase: &Phrase, target: &Var, is_visible: bool) {
    let mut postponed = is_bound_first(phrase, is_visible).then(Vec::new);
    build(inner, out, phrase, target, &mut postponed);
    for (field, var) in postponed.into_iter().flatten() {
        inner.phrase(out, field, Goal::Visible(&var));
    }
}

fn build<'p>(
    inner: &impl Phrases,
    out: &mut Emitter,
    phrase: &'p Phrase,
    target: &Var,
    postponed: &mut Postponed<'p>,
) {
    let span = phrase.span;
    match &phrase.kind {
        PhraseKind::String(text) => out.bind_list(target, characters(text).collect(), Operand::nil(), span),
        PhraseKind::List(items) => {
            let items = parts(inner, out, items, postponed);
            out.bind_list(target, items, Operand::nil(), span);
        }
        PhraseKind::Cons { items, tail } => {
            let items = parts(inner, out, items, postponed);
            let tail = part(inner, out, tail, postponed);
            out.bind_list(target, items, tail, span);
        }
        PhraseKind::Tuple(items) => {
            let items = parts(inner, out, items, postponed);
            out.bind_tuple(target, "#", items, span);
        }
        PhraseKind::Record { label, fields, open } => {
            let label = inner.operand(out, label);
            let features = features(inner, out, fields.iter().map(|field| field.feature.as_ref()));
            let values = parts(inner, out, fields.iter().map(|field| &field.value), postponed);
            let fields = features.into_iter().zip(values).collect();
            if *open {
                unify_open(out, target, label, fields, span);
            } else {
                out.emit(StmtKind::Record { target: target.clone(), label, fields }, span);
            }
        }
        PhraseKind::Binary { op: BinaryOp::Unify, left, right } if postponed.is_some() => {
            for side in [bare(left), bare(right)] {
                match inner.leaf(out, side) {
                    Some(value) => out.unify(target, value, span),
                    None => build_or_postpone(inner, out, side, target, postponed),
                }
            }
        }
        _ => inner.phrase(out, phrase, Goal::Hidden(target)),
    }
}

fn build_or_postpone<'p>(
    inner: &impl Phrases,
    out: &mut Emitter,
    phrase: &'p Phrase,
    target: &Var,
    postponed: &mut Postponed<'p>,
) {
    match postponed {
        Some(later) if !is_built_at_once(phrase) => later.push((phrase, target.clone())),
        _ => build(inner, out, phrase, target, postponed),
    }
}

fn parts<'p>(
    inner: &impl Phrases,
    out: &mut Emitter,
    phrases: impl IntoIterator<Item = &'p Phrase>,
    postponed: &mut Postponed<'p>,
) -> Vec<Operand> {
    phrases.into_iter().map(|phrase| part(inner, out, phrase, postponed)).collect()
}

fn part<'p>(
    inner: &impl Phrases,
    out: &mut Emitter,
    phrase: &'p Phrase,
    postponed: &mut Postponed<'p>,
) -> Operand {
    let phrase = bare(phrase);
    inner.leaf(out, phrase).unwrap_or_else(|| {
        let var = out.temporary("T", phrase.span);
        build_or_postpone(inner, out, phrase, &var, postponed);
        var.into()
    })
}

fn unify_open(out: &mut Emitter, value: &Var, label: Operand, fields: Vec<(Operand, Operand)>, span: Span) {
    let pairs =
        fields.into_iter().map(|(feature, field)| out.tuple("#", vec![feature, field], span)).collect();
    let pairs = out.list(pairs, span);
    out.call_kernel("unifyOpen", vec![value.into(), label, pairs], span);
}

/// The features of fields, given as what is written. Unwritten ones count up.
pub fn features<'p>(
    inner: &impl Phrases,
    out: &mut Emitter,
    written: impl Iterator<Item = Option<&'p Phrase>>,
) -> Vec<Operand> {
    let mut position = 0;
    let feature = |written| match written {
        Some(feature) => inner.operand(out, feature),
        None => {
            position += 1;
            Operand::int(position)
        }
    };
    written.map(feature).collect()
}
