//! Declaring names and resolving their uses, which keeps the scope, the facts and the unknown names in step.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::environment::LibraryName;
use super::facts::{Fact, Facts};
use super::introduced::{Introduced, named_value};
use super::known::Known;
use super::resolution::{Declaration, DeclarationId, Meaning, Resolution};
use super::scope::{Lookup, Scope};
use super::sorts::Sort;
use super::unknown::UnknownNames;
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::syntax::shape::{defined_name, variable_name};
use crate::syntax::tree::{Import, Name, Phrase};

/// The names of one unit, at the place that a walk has reached.
pub struct Names<'a> {
    pub scope: Scope<'a>,
    pub facts: Facts<'a>,
    /// Each use of a variable of the program, in the order of the walk.
    pub uses: Vec<(DeclarationId, Span)>,
    sources: &'a Sources,
    unknown: UnknownNames<'a>,
}

impl<'a> Names<'a> {
    pub fn new(sources: &'a Sources, scope: Scope<'a>, facts: Facts<'a>, unknown: UnknownNames<'a>) -> Self {
        Self { scope, facts, uses: Vec::new(), sources, unknown }
    }

    /// The resolution, the facts for later units, and the messages about names that cannot be used.
    pub fn finish(self) -> (Resolution, Vec<(DeclarationId, Fact)>, Vec<Diagnostic>) {
        let messages = self.unknown.finish(&self.scope);
        (self.scope.finish(), self.facts.finish(), messages)
    }

    pub fn known(&self) -> Known<'_> {
        Known { sources: self.sources, scope: &self.scope, facts: &self.facts }
    }

    /// A top-level definition or `X = E` declares a name that the program has not declared.
    pub fn implicit_declaration<'p>(
        &self,
        phrase: &'p Phrase,
        is_interactive: bool,
    ) -> Option<Introduced<'p>> {
        named_value(phrase).filter(|found| {
            self.scope.global(found.name).is_none_or(|old| {
                is_interactive && defined_name(phrase).is_some() && self.facts.is_bound(old)
            })
        })
    }

    /// A variable that is not in scope yet.
    pub fn new_variable(&mut self, Introduced { name, span, token, .. }: Introduced<'_>) -> DeclarationId {
        self.scope.record(Declaration { name: name.clone(), span, token, missing_feature: None })
    }

    pub fn bring_into_scope(&mut self, id: DeclarationId) {
        self.scope.bring_in(id);
        self.facts.declare(id);
    }

    pub fn declare(&mut self, name: &Arc<str>, token: Span) {
        let id = self.new_variable(Introduced::plain(name, token));
        self.bring_into_scope(id);
    }

    /// Brings each name into scope once, and returns the new variables.
    pub fn declare_all(&mut self, found: Vec<Introduced<'_>>) -> Vec<DeclarationId> {
        let (mut declared, mut values) = (Vec::new(), Vec::new());
        let mut ids = FxHashMap::default();
        for found in found {
            let (token, value) = (found.token, found.value);
            let id = *ids
                .entry(found.name)
                .and_modify(|id| self.scope.mention(token, Meaning::Declared(*id)))
                .or_insert_with(|| {
                    let id = self.new_variable(found);
                    self.bring_into_scope(id);
                    declared.push(id);
                    id
                });
            // Calls may come before the definition, so its signature is noted here.
            if let Some(value) = value {
                self.facts.note_signature(id, value);
                values.push((id, value));
            }
        }
        values.into_iter().for_each(|(id, value)| self.note_sort(id, value));
        declared
    }

    /// Notes what can be seen of the value that a variable gets.
    pub fn note_sort(&mut self, id: DeclarationId, value: &Phrase) {
        if self.facts.sort(id).is_none()
            && let Some(sort) = Sort::of(self.known(), value)
        {
            self.facts.note_sort(id, sort, value.span);
        }
    }

    /// Records what a use of `name` means, and gives that if the name can be used.
    pub fn resolve(&mut self, name: &Arc<str>, token: Span) -> Option<Meaning> {
        let (meaning, is_usable) = match self.scope.lookup(name) {
            Lookup::Declared(id) => {
                self.uses.push((id, token));
                (Meaning::Declared(id), true)
            }
            Lookup::MissingImport(id, feature) => {
                self.unknown.note_unsupported(name, feature, token);
                (Meaning::Declared(id), true)
            }
            Lookup::Undeclared(LibraryName::Provided) => (Meaning::Library(name.clone()), true),
            Lookup::Undeclared(LibraryName::Unsupported(feature)) => {
                self.unknown.note_unsupported(name, feature, token);
                (Meaning::Unsupported { name: name.clone(), feature }, true)
            }
            Lookup::Undeclared(LibraryName::Unknown) => {
                self.unknown.note_unknown(self.sources, &self.scope, name, token);
                (Meaning::Declared(self.unknown.intended(name)?), false)
            }
        };
        self.scope.mention(token, meaning.clone());
        is_usable.then_some(meaning)
    }

    /// Resolves a label or a feature, which is a variable or a constant.
    pub fn resolve_literal(&mut self, phrase: &Phrase) {
        if let Some(name) = variable_name(phrase) {
            self.resolve(name, phrase.span);
        }
    }

    /// Declares the modules and their named fields. An unsupported one gets a warning only if it is used.
    pub fn import(&mut self, imports: &[Import]) {
        let mut fields = Vec::new();
        for import in imports {
            let aliases = import.features.iter().filter_map(|(_, alias)| alias.as_ref());
            let missing_feature = self.missing_feature(import);
            if missing_feature.is_none() {
                self.declare(&import.module.text, import.module.span);
                fields.extend(aliases);
                continue;
            }
            for Name { text, span } in aliases.chain([&import.module]) {
                let id = self.scope.record(Declaration {
                    name: text.clone(),
                    span: *span,
                    token: *span,
                    missing_feature,
                });
                self.scope.bring_in(id);
            }
        }
        fields.into_iter().for_each(|field| self.declare(&field.text, field.span));
    }

    /// The feature that an imported system module belongs to, if ozflow lacks it.
    fn missing_feature(&self, import: &Import) -> Option<&'static str> {
        let name = match &import.url {
            None => &import.module.text,
            Some(url) => url.text.strip_prefix("x-oz://")?.rsplit('/').next()?.split('.').next()?,
        };
        match (self.scope.environment().lookup)(name) {
            LibraryName::Unsupported(feature) => Some(feature),
            LibraryName::Provided | LibraryName::Unknown => None,
        }
    }

    /// See [`UnknownNames::is_new`].
    pub fn is_new(&self, name: &str) -> bool {
        self.unknown.is_new(&self.scope, name)
    }

    /// See [`UnknownNames::note_missing_in`].
    pub fn note_missing_in(&mut self, bound: &Phrase) {
        self.unknown.note_missing_in(&self.scope, bound);
    }

    /// See [`UnknownNames::note_missing_generator`].
    pub fn note_missing_generator(&mut self, items: &[Phrase]) {
        self.unknown.note_missing_generator(&self.scope, items);
    }
}
