//! Finds the features, methods and attributes that are written twice.

use std::sync::Arc;

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use crate::analysis::mistakes;
use crate::analysis::resolution::Meaning;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::shape::Constant;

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
