//! Finds which fields a procedure selects from the library's modules.

use rustc_hash::FxHashMap;

use super::tree::{Constant, Origin, Procedure, Var};
use super::walk::Walk;

/// By the id of a library name, the features after its dots, or `None` if it is also used in another way.
#[derive(Default)]
pub struct Selections(FxHashMap<u32, Option<Vec<Constant>>>);

impl Selections {
    /// It recurses as deep as source nests.
    pub fn of(procedure: &Procedure) -> Self {
        let mut selections = Self::default();
        selections.procedure(procedure);
        selections
    }

    /// The features, if selecting them is all that the procedure does with the name.
    pub fn features_of(&self, name: &Var) -> Option<&[Constant]> {
        self.0.get(&name.id)?.as_deref()
    }
}

impl Walk for Selections {
    fn scope(&mut self, inside: impl FnOnce(&mut Self)) {
        inside(self);
    }

    fn declare(&mut self, _: &Var) {}

    fn mention(&mut self, var: &Var) {
        if var.origin == Origin::Library {
            self.0.insert(var.id, None);
        }
    }

    fn selection(&mut self, subject: &Var, feature: &Constant) {
        if subject.origin == Origin::Library
            && let Some(features) = self.0.entry(subject.id).or_insert(Some(Vec::new()))
            && !features.contains(feature)
        {
            features.push(feature.clone());
        }
    }
}
