//! Finds the features, methods and attributes that are written twice.

use std::sync::Arc;

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use crate::analysis::mistakes;
use crate::analysis::resolution::Meaning;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::shape::{Constant, constant};
use crate::syntax::tree::Phrase;

/// A feature that can be compared before the program runs.
#[derive(PartialEq, Eq, Hash)]
pub enum Key {
    Int(IBig),
    Atom(Arc<str>),
    Bool(bool),
    Unit,
    Variable(Meaning),
}

impl Key {
    pub fn of(constant: Constant) -> Option<Self> {
        Some(match constant {
            Constant::Int(value) => Self::Int(value),
            Constant::Atom(text) => Self::Atom(text),
            Constant::Bool(value) => Self::Bool(value),
            Constant::Unit => Self::Unit,
            Constant::Float(_) => return None,
        })
    }
}

/// A message for each key that repeats an earlier one.
pub fn repeats(what: &str, keys: impl IntoIterator<Item = (Key, Span)>) -> Vec<Diagnostic> {
    let mut seen = FxHashMap::default();
    keys.into_iter()
        .filter_map(|(key, span)| Some(mistakes::duplicate(what, seen.insert(key, span)?, span)))
        .collect()
}

/// The same for fields, each given as its written feature and its place. Unwritten features count up.
pub fn repeated_features<'p>(
    fields: impl Iterator<Item = (Option<&'p Phrase>, Span)> + Clone,
) -> Vec<Diagnostic> {
    if fields.clone().all(|(feature, _)| feature.is_none()) {
        return Vec::new();
    }
    let mut positions = 1usize..;
    let keys = fields.filter_map(|(feature, span)| match feature {
        Some(feature) => Some((Key::of(constant(feature)?)?, feature.span)),
        None => Some((Key::Int(positions.next()?.into()), span)),
    });
    repeats("feature", keys)
}
