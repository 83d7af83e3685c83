//! Which variable each name stands for.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::context::Context;
use super::lint::Facts;
use super::{LibraryName, mistakes};
use crate::diagnostic::Span;
use crate::kernel::tree::{Origin, Var};

#[derive(Clone)]
enum Meaning {
    Variable(Var),
    /// An import that belongs to the named feature, which ozflow lacks.
    Unsupported(&'static str),
}

/// The names that the current unit has declared.
#[derive(Default)]
pub(super) struct Scope {
    /// The meanings of each name, innermost last.
    meanings: FxHashMap<Arc<str>, Vec<Meaning>>,
    /// The names in scope, in order of declaration.
    trail: Vec<Arc<str>>,
    /// The latest declaration of each name, whether or not it is still in scope.
    latest: FxHashMap<Arc<str>, Span>,
}

impl Scope {
    fn push(&mut self, name: &Arc<str>, meaning: Meaning) {
        self.meanings.entry(name.clone()).or_default().push(meaning);
        self.trail.push(name.clone());
    }

    fn meaning(&self, name: &str) -> Option<&Meaning> {
        self.meanings.get(name)?.last()
    }

    pub fn add_unsupported(&mut self, name: &Arc<str>, feature: &'static str) {
        self.push(name, Meaning::Unsupported(feature));
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.trail.iter().map(|name| &**name)
    }

    pub fn latest_declaration(&self, name: &str) -> Option<Span> {
        self.latest.get(name).copied()
    }
}

impl Context<'_> {
    /// Runs `fill`, then forgets the names that it declared.
    pub fn scoped<T>(&mut self, fill: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.scope.trail.len();
        let value = fill(self);
        for name in self.scope.trail.drain(mark..) {
            self.scope.meanings.get_mut(&name).and_then(Vec::pop);
        }
        value
    }

    /// A variable of the program that is not in scope yet.
    pub fn source_variable(&mut self, name: &Arc<str>, span: Span) -> Var {
        self.translator.variables.make(name.clone(), Origin::Source, span)
    }

    pub fn bring_into_scope(&mut self, var: &Var) {
        self.scope.push(&var.name, Meaning::Variable(var.clone()));
        self.scope.latest.insert(var.name.clone(), var.span);
        self.facts.insert(var.id, Facts::new(self.region));
    }

    pub fn declare(&mut self, name: &Arc<str>, span: Span) -> Var {
        let var = self.source_variable(name, span);
        self.bring_into_scope(&var);
        var
    }

    /// The variable that the program has declared under this name.
    pub fn declared(&self, name: &str) -> Option<&Var> {
        match self.scope.meaning(name) {
            Some(Meaning::Variable(var)) => Some(var),
            Some(Meaning::Unsupported(_)) => None,
            None => self.translator.globals.get(name),
        }
    }

    pub fn is_unknown(&self, name: &str) -> bool {
        self.scope.meaning(name).is_none()
            && !self.translator.globals.contains_key(name)
            && (self.translator.environment.lookup)(name) == LibraryName::Unknown
    }

    /// The variable that a use of `name` stands for. After an error it is a stand-in.
    pub fn resolve(&mut self, name: &Arc<str>, span: Span) -> Var {
        if let Some(var) = self.declared(name) {
            return var.clone();
        }
        let found = match self.scope.meaning(name) {
            Some(Meaning::Unsupported(feature)) => LibraryName::Unsupported(feature),
            _ => (self.translator.environment.lookup)(name),
        };
        match found {
            LibraryName::Provided => {
                self.check_functional_name(name, span);
                return self.translator.library_variable(name);
            }
            LibraryName::Unsupported(feature) => {
                self.note_unusable(name, span, |_| mistakes::unsupported(name, feature, span));
            }
            LibraryName::Unknown => self.note_unknown(name, span),
        }
        self.fresh(name, span)
    }
}
