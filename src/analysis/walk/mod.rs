//! The one walk over a unit, in the order in which its phrases run.
//!
//! It knows the shape of the language: where names come into scope, and where a statement or a value
//! belongs. What it meets it tells to the scope, the facts and the lints. This file has units, bodies and
//! names, `phrases` has statements and expressions, and the other files have the forms that declare.

mod binders;
mod comprehension;
mod patterns;
mod phrases;
mod place;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::place::{Goal, Place};
use super::environment::{LibraryName, Options};
use super::facts::{Fact, Facts};
use super::introduced::{Introduced, introduced, named_value, pattern_variables};
use super::known::Known;
use super::layout::Layout;
use super::lint::habits::AtomParameters;
use super::lint::misread::{self, StrayValues};
use super::resolution::{Declaration, DeclarationId, Meaning, Resolution};
use super::scope::{Lookup, Scope};
use super::unknown::UnknownNames;
use super::{functional, limits, mistakes};
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::syntax::shape::{defined_name, equation};
use crate::syntax::tree::{Body, Phrase, PhraseKind, Unit};

pub struct Walk<'a> {
    sources: &'a Sources,
    options: Options,
    place: Place,
    scope: Scope<'a>,
    facts: Facts<'a>,
    unknown: UnknownNames<'a>,
    atom_parameters: AtomParameters,
    stray_values: StrayValues,
    diagnostics: Vec<Diagnostic>,
}

/// What a walk leaves behind.
pub struct Walked<'t> {
    pub diagnostics: Vec<Diagnostic>,
    pub resolution: Resolution,
    pub globals: Vec<DeclarationId>,
    pub layout: Layout<'t>,
    pub facts: Vec<(DeclarationId, Fact)>,
}

impl<'a> Walk<'a> {
    pub fn new(
        sources: &'a Sources,
        options: Options,
        scope: Scope<'a>,
        facts: Facts<'a>,
        unknown: UnknownNames<'a>,
    ) -> Self {
        let (place, atom_parameters, stray_values, diagnostics) = Default::default();
        Self { sources, options, place, scope, facts, unknown, atom_parameters, stray_values, diagnostics }
    }

    pub fn unit(mut self, unit: &Unit) -> Walked<'_> {
        let mut found = introduced(&unit.declarations);
        found.extend(unit.phrases.iter().filter_map(|phrase| self.implicit_declaration(phrase)));
        let globals = self.declare_all(found);
        unit.phrases.iter().for_each(|phrase| self.refuse_undeclared_pattern(phrase));

        let layout = Layout::of(unit, self.options, self.known()).unwrap_or_else(|| {
            self.report(mistakes::not_a_module(unit.span));
            Layout::default()
        });
        self.run_declarations(layout.declarations);
        self.statements(layout.statements);
        if let Some(value) = layout.value {
            self.phrase(value, if layout.value_name().is_some() { Goal::Effect } else { Goal::VISIBLE });
        }

        let Self { options, scope, facts, unknown, atom_parameters, mut diagnostics, .. } = self;
        let unknown = unknown.finish(&scope);
        let resolution = scope.finish();
        if options.functional {
            let places: FxHashSet<Span> = globals.iter().map(|&id| resolution[id].token).collect();
            diagnostics.extend(functional::check(unit, &places, layout.value.is_some()));
        }
        diagnostics.extend(unknown.into_iter().chain(atom_parameters.finish()));
        Walked { diagnostics, resolution, globals, layout, facts: facts.finish() }
    }

    /// A top-level definition or `X = E` declares a name that the program has not declared.
    fn implicit_declaration<'p>(&self, phrase: &'p Phrase) -> Option<Introduced<'p>> {
        named_value(phrase).filter(|found| {
            self.scope.global(found.name).is_none_or(|old| {
                self.options.interactive && defined_name(phrase).is_some() && self.facts.is_bound(old)
            })
        })
    }

    /// Reports a top-level `[A B] = ..` whose names are new, and declares them for the rest of the unit.
    fn refuse_undeclared_pattern(&mut self, phrase: &Phrase) {
        let Some((pattern, _)) = equation(phrase) else { return };
        let mut found = pattern_variables(pattern);
        found.retain(|it| self.unknown.is_new(&self.scope, it.name));
        self.report(misread::undeclared_pattern(&found));
        self.declare_all(found);
    }

    fn known(&self) -> Known<'_> {
        Known { sources: self.sources, scope: &self.scope, facts: &self.facts }
    }

    /// Reports a message, if there is one, and says whether there was.
    fn report(&mut self, diagnostic: impl Into<Option<Diagnostic>>) -> bool {
        diagnostic.into().map(|diagnostic| self.diagnostics.push(diagnostic)).is_some()
    }

    /// Runs `visit`, then forgets the names that it declared.
    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let mark = self.scope.enter();
        visit(self);
        self.scope.leave(mark);
    }

    /// Runs `visit` in a new scope, for code that may or may not be run.
    fn branch(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = self.facts.enter_region();
        self.scoped(visit);
        self.facts.return_to(outer);
    }

    /// Runs `visit`, which nests `count` tests, unless they are too many.
    fn chain(&mut self, count: usize, span: Span, visit: impl FnOnce(&mut Self)) {
        if !self.report(limits::chained_tests(self.place.chained_tests + count, span)) {
            self.place.chained_tests += count;
            visit(self);
            self.place.chained_tests -= count;
        }
    }

    /// A variable that is not in scope yet.
    fn new_variable(&mut self, Introduced { name, span, token, .. }: Introduced<'_>) -> DeclarationId {
        self.scope.record(Declaration { name: name.clone(), span, token, missing_feature: None })
    }

    fn bring_into_scope(&mut self, id: DeclarationId) {
        self.scope.bring_in(id);
        self.facts.declare(id);
    }

    fn declare(&mut self, name: &Arc<str>, token: Span) {
        let id = self.new_variable(Introduced::plain(name, token));
        self.bring_into_scope(id);
    }

    /// Brings each name into scope once, and returns the new variables.
    fn declare_all(&mut self, found: Vec<Introduced<'_>>) -> Vec<DeclarationId> {
        let mut declared = Vec::new();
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
            }
        }
        declared
    }

    /// Records what a use of `name` means, and gives that if the name can be used.
    fn resolve(&mut self, name: &Arc<str>, token: Span) -> Option<Meaning> {
        let (meaning, is_usable) = match self.scope.lookup(name) {
            Lookup::Declared(id) => (Meaning::Declared(id), true),
            Lookup::MissingImport(id, feature) => {
                self.unknown.note_unsupported(name, feature, token);
                (Meaning::Declared(id), true)
            }
            Lookup::Undeclared(LibraryName::Provided) => {
                if self.options.functional {
                    self.report(functional::check_library_name(name, token));
                }
                (Meaning::Library(name.clone()), true)
            }
            Lookup::Undeclared(LibraryName::Unsupported(feature)) => {
                self.unknown.note_unsupported(name, feature, token);
                (Meaning::Unsupported { name: name.clone(), feature }, true)
            }
            Lookup::Undeclared(LibraryName::Unknown) => {
                self.unknown.note_unknown(&self.scope, name, token);
                (Meaning::Declared(self.unknown.intended(name)?), false)
            }
        };
        self.scope.mention(token, meaning.clone());
        is_usable.then_some(meaning)
    }

    /// Declares and visits a declaration part. The names stay in the caller's scope.
    fn declaration_part(&mut self, phrases: &[Phrase]) {
        let declared = self.declare_all(introduced(phrases));
        self.scope.part(phrases, &declared);
        self.run_declarations(phrases);
    }

    /// Visits the statements of a declaration part whose names are in scope.
    fn run_declarations(&mut self, phrases: &[Phrase]) {
        for phrase in phrases {
            match &phrase.kind {
                PhraseKind::Variable(_) | PhraseKind::Wildcard => {}
                PhraseKind::Parenthesized(body) | PhraseKind::Local(body) => self.scoped(|this| {
                    this.declaration_part(&body.declarations);
                    this.run_declarations(&body.phrases);
                }),
                _ => self.phrase(phrase, Goal::Effect),
            }
        }
    }

    fn statements(&mut self, phrases: &[Phrase]) {
        phrases.iter().for_each(|phrase| self.phrase(phrase, Goal::Effect));
    }

    /// `D in S`, where the last phrase of `S` serves the goal.
    fn body(&mut self, body: &Body, goal: Goal) {
        self.scoped(|this| {
            if let Some(last) = this.all_but_last(body) {
                this.phrase(last, goal);
            }
        });
    }

    /// A body that may or may not be run.
    fn branch_body(&mut self, body: &Body, goal: Goal) {
        self.branch(|this| this.body(body, goal));
    }

    /// Visits a body up to its last phrase, which it returns. The names stay in the caller's scope.
    fn all_but_last<'p>(&mut self, body: &'p Body) -> Option<&'p Phrase> {
        self.declaration_part(&body.declarations);
        let (last, others) = body.phrases.split_last()?;
        self.statements(others);
        Some(last)
    }
}
