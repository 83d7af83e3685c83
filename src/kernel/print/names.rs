//! Chooses what to call each variable.
//!
//! A variable of the program keeps its name, unless it would [capture](super::captures) a mention of another.
//! Such a one, and each that the translation made, gets a name that hides nothing and that the program does not
//! use anywhere, with a number if need be.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::captures::Captures;
use super::literal::quoted;
use crate::kernel::tree::{Origin, Unit, Var};

#[derive(Default)]
pub(super) struct Names {
    chosen: FxHashMap<u32, Arc<str>>,
    capturing: FxHashSet<u32>,
    /// What the program uses, and the new names that are in scope.
    taken: FxHashSet<Arc<str>>,
    /// For each original name, the last number that was tried in the scopes that are open.
    numbers: FxHashMap<Arc<str>, usize>,
    /// The variables in scope that have new names, each with what `numbers` held for its name before.
    trail: Vec<(Var, usize)>,
}

impl Names {
    pub fn for_program(units: &[Unit]) -> Self {
        let captures = Captures::of(units);
        Self { capturing: captures.capturing, taken: captures.written, ..Self::default() }
    }

    pub fn get<'a>(&'a self, var: &'a Var) -> &'a str {
        self.chosen.get(&var.id).unwrap_or(&var.name)
    }

    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.chosen.values().map(|name| &**name)
    }

    pub fn declare(&mut self, var: &Var) {
        let mut name = numbered(&var.name, 1);
        if var.origin != Origin::Generated && !self.capturing.contains(&var.id) {
            self.chosen.insert(var.id, name);
            return;
        }
        let before = self.numbers.get(&var.name).copied().unwrap_or(0);
        let mut number = before;
        while self.taken.contains(&name) {
            number += 1;
            name = numbered(&var.name, number);
        }
        self.numbers.insert(var.name.clone(), number);
        self.taken.insert(name.clone());
        self.chosen.insert(var.id, name);
        self.trail.push((var.clone(), before));
    }

    /// A mark for [`Self::leave`].
    pub fn enter(&self) -> usize {
        self.trail.len()
    }

    /// Frees the names that were declared since the mark.
    pub fn leave(&mut self, mark: usize) {
        for (var, before) in self.trail.drain(mark..).rev() {
            self.taken.remove(&self.chosen[&var.id]);
            self.numbers.insert(var.name.clone(), before);
        }
    }
}

/// The name as source text. From 2 up, the number is part of it.
fn numbered(name: &str, number: usize) -> Arc<str> {
    let inner = name.strip_prefix('`').and_then(|rest| rest.strip_suffix('`'));
    let stem = inner.unwrap_or(name);
    let text = match number {
        1 => stem.to_owned(),
        _ if stem.ends_with(|last: char| last.is_ascii_digit()) => format!("{stem}_{number}"),
        _ => format!("{stem}{number}"),
    };
    if inner.is_some() { quoted(&text, '`').into() } else { text.into() }
}
