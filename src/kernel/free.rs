//! Finds the variables that a procedure's body takes from outside.

use rustc_hash::FxHashSet;

use super::tree::{Procedure, Stmt, Var};
use super::walk::Walk;

/// The variables that `body` mentions but does not declare, in order of first mention.
///
/// A nested procedure contributes its own list, so each statement of a program is visited once.
pub(super) fn free_variables(params: &[Var], body: &[Stmt]) -> Vec<Var> {
    let mut search = Search::default();
    search.local(params, body);
    search.free
}

#[derive(Default)]
struct Search {
    /// Nothing is shadowed and declarations come before uses, so this never has to shrink.
    seen: FxHashSet<u32>,
    free: Vec<Var>,
}

impl Walk for Search {
    fn scope(&mut self, inside: impl FnOnce(&mut Self)) {
        inside(self);
    }

    fn declare(&mut self, var: &Var) {
        self.seen.insert(var.id);
    }

    fn mention(&mut self, var: &Var) {
        if self.seen.insert(var.id) {
            self.free.push(var.clone());
        }
    }

    fn procedure(&mut self, procedure: &Procedure) {
        procedure.free.iter().for_each(|var| self.mention(var));
    }
}
