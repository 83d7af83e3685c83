//! The kernel variable for each name of a unit, by the analysis's resolution.

use rustc_hash::FxHashMap;

use super::emitter::Emitter;
use crate::analysis::{DeclarationId, Meaning, Resolution};
use crate::diagnostic::Span;
use crate::kernel::tree::Var;
use crate::syntax::tree::Phrase;

pub struct Names<'a> {
    pub resolution: &'a Resolution,
    /// One for each declaration of the unit.
    own: Vec<Var>,
    earlier: &'a FxHashMap<DeclarationId, Var>,
}

impl<'a> Names<'a> {
    pub fn new(
        resolution: &'a Resolution,
        earlier: &'a FxHashMap<DeclarationId, Var>,
        out: &mut Emitter,
    ) -> Self {
        let own =
            resolution.declarations().map(|(_, declared)| out.source_variable(&declared.name, declared.span));
        Self { resolution, own: own.collect(), earlier }
    }

    pub fn of(&self, id: DeclarationId) -> Var {
        self.resolution
            .position(id)
            .map_or_else(|| &self.earlier[&id], |position| &self.own[position])
            .clone()
    }

    /// The variable that the name at `token` stands for.
    pub fn used(&self, out: &mut Emitter, token: Span) -> Var {
        match self.resolution.meaning(token).expect("every name of an accepted unit has a meaning") {
            Meaning::Declared(id) => self.of(*id),
            Meaning::Library(name) => out.library_variable(name),
            Meaning::Unsupported { name, feature } => {
                let var = out.temporary("Missing", token);
                out.bind_unsupported(&var, feature, name);
                var
            }
        }
    }

    /// The variables that a declaration part declares.
    pub fn declared_by(&self, phrases: &[Phrase]) -> impl Iterator<Item = Var> {
        self.resolution.declared_by(phrases).map(|id| self.of(id))
    }

    /// The variable that is declared at `token`, if that is a name and declares one.
    pub fn declared(&self, token: Span) -> Option<Var> {
        self.resolution.declared_at(token).map(|id| self.of(id))
    }
}
