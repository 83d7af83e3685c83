//! Finds the program's variables that cannot be printed as they are written.
//!
//! The translation moves and adds code. So a declaration may come to lie between a mention and the variable
//! that it means, and would capture that mention if the two kept their common name.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::notation::{Notation, notation};
use crate::kernel::tree::{Origin, Primitive, Unit, Var};
use crate::kernel::walk::{self, Walk};

#[derive(Default)]
pub(super) struct Captures {
    /// The ids of the variables that need another name.
    pub capturing: FxHashSet<u32>,
    /// The names of the program's and the library's that the text has anywhere.
    pub written: FxHashSet<Arc<str>>,
    /// The variables in scope that keep each name, the innermost last, with the depths of their scopes.
    holders: FxHashMap<Arc<str>, Vec<(u32, usize)>>,
    /// The declarations of the scopes that are open.
    trail: Vec<Var>,
    depth: usize,
}

impl Captures {
    pub fn of(units: &[Unit]) -> Self {
        let mut captures = Self::default();
        for unit in units {
            captures.depth += 1;
            unit.declared.iter().for_each(|var| captures.declare(var));
            walk::block(&mut captures, &unit.body.body);
        }
        captures
    }

    /// Takes the name from all that hide the variable with this id, or else one from outside the text.
    fn uncover(&mut self, name: &str, id: Option<u32>) {
        if !self.written.contains(name) {
            self.written.insert(name.into());
        }
        let Some(holders) = self.holders.get_mut(name) else { return };
        while let Some((hider, _)) = holders.pop_if(|(holder, _)| Some(*holder) != id) {
            self.capturing.insert(hider);
        }
    }

    /// `List.map` is a mention of `List`.
    fn uncover_library(&mut self, name: &str) {
        self.uncover(name.split_once('.').map_or(name, |(module, _)| module), None);
    }
}

impl Walk for Captures {
    fn scope(&mut self, inside: impl FnOnce(&mut Self)) {
        let mark = self.trail.len();
        self.depth += 1;
        inside(self);
        self.depth -= 1;
        for var in self.trail.drain(mark..) {
            self.holders.entry(var.name.clone()).or_default().pop_if(|(holder, _)| *holder == var.id);
        }
    }

    fn declare(&mut self, var: &Var) {
        if var.origin != Origin::Source {
            return;
        }
        self.written.insert(var.name.clone());
        let holders = self.holders.entry(var.name.clone()).or_default();
        // Side by side, two of one name would be read as one variable.
        if holders.last().is_some_and(|(_, depth)| *depth == self.depth) {
            self.capturing.insert(var.id);
        } else {
            holders.push((var.id, self.depth));
            self.trail.push(var.clone());
        }
    }

    fn mention(&mut self, var: &Var) {
        match var.origin {
            Origin::Library => self.uncover_library(&var.name),
            Origin::Source if !self.capturing.contains(&var.id) => self.uncover(&var.name, Some(var.id)),
            Origin::Source | Origin::Generated => {}
        }
    }

    fn operator(&mut self, op: Primitive) {
        if let Notation::Call(callee) = notation(op) {
            self.uncover_library(callee);
        }
    }
}
