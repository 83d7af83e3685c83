//! The variables of the strict form. Each declaration that is reduced gets a new one, so code can be repeated.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::Span;
use crate::kernel::build::Variables;
use crate::kernel::tree::{Operand, Origin, Var};

pub struct Renaming {
    supply: Variables,
    /// What stands for each variable in scope, by its id.
    replaced: FxHashMap<u32, Var>,
    /// The ids that have been entered there, each with what it had before.
    trail: Vec<(u32, Option<Var>)>,
    /// Those that are watched, and have not been mentioned since.
    unmentioned: FxHashSet<u32>,
}

impl Default for Renaming {
    fn default() -> Self {
        let supply = Variables::beyond_translation();
        Self { supply, replaced: FxHashMap::default(), trail: Vec::new(), unmentioned: FxHashSet::default() }
    }
}

impl Renaming {
    pub fn fresh(&mut self, hint: &str, span: Span) -> Var {
        self.supply.make(hint, Origin::Generated, span)
    }

    /// The variable that stands for this one from here on.
    pub fn declare(&mut self, var: &Var) -> Var {
        let new = self.supply.make(var.name.clone(), var.origin, var.span);
        self.replace(var, &new);
        new
    }

    pub fn replace(&mut self, var: &Var, by: &Var) {
        self.trail.push((var.id, self.replaced.insert(var.id, by.clone())));
    }

    /// A mark for [`Self::leave`].
    pub fn enter(&self) -> usize {
        self.trail.len()
    }

    /// Ends the scopes of what was declared since the mark.
    pub fn leave(&mut self, mark: usize) {
        for (id, before) in self.trail.drain(mark..).rev() {
            match before {
                Some(var) => self.replaced.insert(id, var),
                None => self.replaced.remove(&id),
            };
        }
    }

    /// What a mention of the variable becomes. One from outside stays as it is.
    pub fn get(&mut self, var: &Var) -> Var {
        self.unmentioned.remove(&var.id);
        self.replaced.get(&var.id).unwrap_or(var).clone()
    }

    pub fn operand(&mut self, operand: &Operand) -> Operand {
        match operand {
            Operand::Var(var) => self.get(var).into(),
            Operand::Const(_) => operand.clone(),
        }
    }

    pub fn watch(&mut self, var: &Var) {
        self.unmentioned.insert(var.id);
    }

    /// Since it was first [watched](Self::watch).
    pub fn was_mentioned(&self, var: &Var) -> bool {
        !self.unmentioned.contains(&var.id)
    }
}
