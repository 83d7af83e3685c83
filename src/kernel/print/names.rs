//! Chooses what to call each variable, so that no name in scope is ever hidden.
//!
//! A variable of the program keeps its name if that is free, and a generated one never takes a name
//! that the program uses anywhere. Otherwise a number is added.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::literal::quoted;
use crate::kernel::free::declared_variables;
use crate::kernel::tree::{Origin, Unit, Var};

/// The library names that the printer brings in itself.
const PRINTER_NAMES: [&str; 2] = ["Kernel", "WaitNeeded"];

#[derive(Default)]
pub(super) struct Names {
    chosen: FxHashMap<u32, Arc<str>>,
    written_in_source: FxHashSet<Arc<str>>,
    in_scope: FxHashSet<Arc<str>>,
    /// For each original name, the last number that was tried in the scopes that are open.
    numbers: FxHashMap<Arc<str>, usize>,
    /// The variables in scope, each with what `numbers` held for its name before.
    trail: Vec<(Var, usize)>,
}

impl Names {
    pub fn for_program(units: &[Unit]) -> Self {
        let mut names =
            Self { in_scope: PRINTER_NAMES.into_iter().map(Arc::from).collect(), ..Self::default() };
        for unit in units {
            let library = unit.body.free.iter().filter(|var| var.origin == Origin::Library);
            names.in_scope.extend(library.map(|var| var.name.clone()));
            let declared = declared_variables(&unit.body).into_iter().chain(unit.declared.iter().cloned());
            names
                .written_in_source
                .extend(declared.filter(|var| var.origin == Origin::Source).map(|var| var.name.clone()));
        }
        names
    }

    pub fn get<'a>(&'a self, var: &'a Var) -> &'a str {
        self.chosen.get(&var.id).unwrap_or(&var.name)
    }

    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.chosen.values().map(|name| &**name)
    }

    pub fn declare(&mut self, var: &Var) {
        let before = self.numbers.get(&var.name).copied().unwrap_or(0);
        let mut number = before;
        let mut name = numbered(&var.name, 1);
        if var.origin != Origin::Source || self.in_scope.contains(&name) {
            while self.in_scope.contains(&name) || self.written_in_source.contains(&name) {
                number += 1;
                name = numbered(&var.name, number);
            }
        }
        self.numbers.insert(var.name.clone(), number);
        self.in_scope.insert(name.clone());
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
            self.in_scope.remove(&self.chosen[&var.id]);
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
