//! Records, tuples, lists and strings as expressions.
//!
//! Where others can see the target, the whole structure is bound first and the computed fields follow,
//! which makes the call in `X|{F Xr}` a tail call. Elsewhere the fields are computed first.
//!
//! `l(f:X ...) = V` calls `{Kernel.unifyOpen V l [f#X]}`, which waits for `V` and fails on a mismatch.

use std::sync::Arc;

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::context::{Context, Goal};
use super::mistakes;
use super::shape::{bare, defined_name};
use crate::diagnostic::Span;
use crate::kernel::tree::{Constant, Operand, StmtKind, Var};
use crate::syntax::tree::{Field, Phrase, PhraseKind};

/// The fields that are left for after the structure, or `None` if fields are computed at once.
type Postponed<'p> = Option<Vec<(&'p Phrase, Var)>>;

/// A feature that is known before the program runs.
#[derive(PartialEq, Eq, Hash)]
enum FeatureKey {
    Int(IBig),
    Atom(Arc<str>),
    Bool(bool),
    Unit,
    Variable(u32),
}

pub(super) fn characters(text: &str) -> impl Iterator<Item = Operand> {
    text.chars().map(|character| Operand::int(character as usize))
}

impl Context<'_> {
    pub fn structure(&mut self, phrase: &Phrase, target: &Var, is_visible: bool) {
        let mut postponed = is_visible.then(Vec::new);
        self.build(phrase, target, &mut postponed);
        for (field, var) in postponed.into_iter().flatten() {
            self.phrase(field, Goal::Visible(&var));
        }
    }

    fn build<'p>(&mut self, phrase: &'p Phrase, target: &Var, postponed: &mut Postponed<'p>) {
        let span = phrase.span;
        match &phrase.kind {
            PhraseKind::String(text) => {
                self.bind_list(target, characters(text).collect(), Operand::nil(), span)
            }
            PhraseKind::List(items) => {
                let items = self.parts(items, postponed);
                self.bind_list(target, items, Operand::nil(), span);
            }
            PhraseKind::Cons { items, tail } => {
                let items = self.parts(items, postponed);
                let tail = self.part(tail, postponed);
                self.bind_list(target, items, tail, span);
            }
            PhraseKind::Tuple(items) => {
                let items = self.parts(items, postponed);
                self.bind_tuple(target, "#", items, span);
            }
            PhraseKind::Record { label, fields, open } => {
                self.check_label(label, span);
                let label = self.operand(label);
                let features = self.field_features(fields);
                let values = self.parts(fields.iter().map(|field| &field.value), postponed);
                let fields = features.into_iter().zip(values).collect();
                if !open {
                    self.emit(StmtKind::Record { target: target.clone(), label, fields }, span);
                } else if postponed.is_some() {
                    self.unify_open(target, label, fields, span);
                } else {
                    self.report(mistakes::open_record_as_value(span));
                }
            }
            _ => self.phrase(phrase, Goal::Hidden(target)),
        }
    }

    fn parts<'p>(
        &mut self,
        phrases: impl IntoIterator<Item = &'p Phrase>,
        postponed: &mut Postponed<'p>,
    ) -> Vec<Operand> {
        phrases.into_iter().map(|phrase| self.part(phrase, postponed)).collect()
    }

    fn part<'p>(&mut self, phrase: &'p Phrase, postponed: &mut Postponed<'p>) -> Operand {
        let phrase = bare(phrase);
        self.leaf(phrase).unwrap_or_else(|| {
            let var = self.temporary("T", phrase.span);
            match postponed {
                Some(later) if !is_built_at_once(phrase) => later.push((phrase, var.clone())),
                _ => self.build(phrase, &var, postponed),
            }
            var.into()
        })
    }

    fn unify_open(&mut self, value: &Var, label: Operand, fields: Vec<(Operand, Operand)>, span: Span) {
        let pairs =
            fields.into_iter().map(|(feature, field)| self.tuple("#", vec![feature, field], span)).collect();
        let pairs = self.list(pairs, span);
        self.call_kernel("unifyOpen", vec![value.into(), label, pairs], span);
    }

    pub fn field_features(&mut self, fields: &[Field]) -> Vec<Operand> {
        self.features(fields.iter().map(|field| (field.feature.as_ref(), field.value.span)))
    }

    /// The features of fields, given as what is written and the field's place. Unwritten ones count up.
    pub fn features<'p>(&mut self, fields: impl Iterator<Item = (Option<&'p Phrase>, Span)>) -> Vec<Operand> {
        let mut position = 0;
        let features: Vec<(Operand, Span)> = fields
            .map(|(feature, span)| match feature {
                Some(feature) => (self.operand(feature), feature.span),
                None => {
                    position += 1;
                    (Operand::int(position), span)
                }
            })
            .collect();
        if position < features.len() {
            self.check_distinct(
                "feature",
                features.iter().filter(|(feature, _)| matches!(feature, Operand::Const(_))),
            );
        }
        features.into_iter().map(|(feature, _)| feature).collect()
    }

    /// Reports each feature, method or attribute that repeats an earlier one.
    pub fn check_distinct<'f>(
        &mut self,
        what: &str,
        features: impl IntoIterator<Item = &'f (Operand, Span)>,
    ) {
        let mut seen = FxHashMap::default();
        for (feature, span) in features {
            let key = match feature {
                Operand::Const(Constant::Int(value)) => FeatureKey::Int(value.clone()),
                Operand::Const(Constant::Atom(text)) => FeatureKey::Atom(text.clone()),
                Operand::Const(Constant::Bool(value)) => FeatureKey::Bool(*value),
                Operand::Const(Constant::Unit) => FeatureKey::Unit,
                Operand::Const(Constant::Float(_)) => continue,
                Operand::Var(var) => FeatureKey::Variable(var.id),
            };
            if let Some(first) = seen.insert(key, *span) {
                self.report(mistakes::duplicate(what, first, *span));
            }
        }
    }
}

/// Whether making the value can neither wait, nor raise, nor be observed.
fn is_built_at_once(phrase: &Phrase) -> bool {
    match &phrase.kind {
        PhraseKind::String(_) | PhraseKind::List(_) | PhraseKind::Cons { .. } | PhraseKind::Tuple(_) => true,
        PhraseKind::Record { open, .. } => !open,
        PhraseKind::Procedure(_) => defined_name(phrase).is_none(),
        _ => false,
    }
}
