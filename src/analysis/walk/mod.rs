//! The one walk over a unit, in the order in which its phrases run.
//!
//! It knows the shape of the language: where names come into scope, and where a statement or a value
//! belongs. What it meets it tells to the names and the lints. This file has units, bodies and the
//! calls of the lints, `phrases` has statements and expressions, and `binders` has the forms that declare.
//! What holds no expression, such as a head or a pattern, is looked at outside the walk.

mod binders;
mod phrases;
mod place;

use std::mem;

use self::place::{Goal, Place};
use super::environment::Options;
use super::facts::Fact;
use super::introduced::{introduced, pattern_variables};
use super::known::Known;
use super::layout::Layout;
use super::lint::misread::{self, StrayValues};
use super::lint::watch::Watch;
use super::lint::{calls, habits, lists, state};
use super::names::Names;
use super::resolution::{DeclarationId, Resolution};
use super::{functional, limits, mistakes};
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::syntax::shape::equation;
use crate::syntax::tree::{Body, Phrase, PhraseKind, Unit};

pub struct Walk<'a> {
    sources: &'a Sources,
    options: Options,
    place: Place,
    names: Names<'a>,
    watch: Watch,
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
    pub fn new(sources: &'a Sources, options: Options, names: Names<'a>) -> Self {
        let (place, watch, stray_values, diagnostics) = Default::default();
        Self { sources, options, place, names, watch, stray_values, diagnostics }
    }

    pub fn unit(mut self, unit: &Unit) -> Walked<'_> {
        let mut found = introduced(&unit.declarations);
        let is_interactive = self.options.interactive;
        found.extend(
            unit.phrases.iter().filter_map(|phrase| self.names.implicit_declaration(phrase, is_interactive)),
        );
        let globals = self.names.declare_all(found);
        unit.phrases.iter().for_each(|phrase| self.refuse_undeclared_pattern(phrase));

        let layout = Layout::of(unit, self.options, self.known()).unwrap_or_else(|| {
            self.report(mistakes::not_a_module(unit.span));
            Layout::default()
        });
        self.place.block = unit.span;
        self.run_declarations(layout.declarations);
        for statement in layout.statements {
            self.place.declaring = Some(statement.span);
            self.phrase(statement, Goal::Effect);
        }
        if let Some(value) = layout.value {
            self.phrase(value, if layout.value_name().is_some() { Goal::Effect } else { Goal::VISIBLE });
        }

        let Self { options, names, watch, mut diagnostics, .. } = self;
        watch.finish(names.known(), &names.uses, unit.span, &mut diagnostics);
        let (resolution, facts, unknown) = names.finish();
        if options.functional {
            diagnostics.extend(functional::check(unit, &resolution, &globals, layout.value.is_some()));
        }
        diagnostics.extend(unknown);
        Walked { diagnostics, resolution, globals, layout, facts }
    }

    /// Reports a top-level `[A B] = ..` whose names are new, and declares them for the rest of the unit.
    fn refuse_undeclared_pattern(&mut self, phrase: &Phrase) {
        let Some((pattern, _)) = equation(phrase) else { return };
        let mut found = pattern_variables(pattern);
        found.retain(|it| self.names.is_new(it.name));
        self.report(misread::undeclared_pattern(&found));
        self.names.declare_all(found);
    }

    fn known(&self) -> Known<'_> {
        self.names.known()
    }

    /// Shows a phrase to the lints before it is walked. Says whether they refuse it as a whole.
    fn inspect(&mut self, phrase: &Phrase, goal: Goal) -> bool {
        let (known, class) = (self.names.known(), self.place.class.as_deref());
        let mut messages = self.watch.phrase(known, class, phrase);
        let is_explained = self.diagnostics.last().and_then(Diagnostic::span) == Some(phrase.span);
        let sent =
            state::method_after_dot(known, class, phrase, goal.wants_value()).filter(|_| !is_explained);
        let (message, object) = sent.unzip();
        messages.extend(message.or_else(|| calls::record_as_field(known, phrase).filter(|_| !is_explained)));
        messages.extend(
            lists::in_parentheses(known, phrase).or_else(|| misread::call_in_parentheses(known, phrase)),
        );
        let is_refused = messages.iter().any(Diagnostic::is_error);
        self.diagnostics.extend(messages.into_iter().filter(|it| it.is_error() || !self.place.is_tried));
        object.into_iter().filter(|_| is_refused).for_each(|object| self.value(object));
        is_refused
    }

    /// Looks at the statement `Left = Right` for something on the left that is no variable to bind.
    fn check_binding(&mut self, left: &Phrase, right: &Phrase, span: Span) {
        let (known, class) = (self.names.known(), self.place.class.as_deref());
        let as_attribute = class.and_then(|class| habits::attribute_binding(known, class, left, right, span));
        match as_attribute.or_else(|| state::cell_binding(known, left, right, span)) {
            Some(message) => self.diagnostics.push(message),
            None => self.watch.lower_case.note_binding(known, left, right, self.place.scope_of(span)),
        }
    }

    fn check_call(&mut self, callee: &Phrase, args: &[Phrase], takes_result: bool, span: Span) {
        let known = self.names.known();
        self.watch.results.note_call(known, callee, args, takes_result, span);
        if state::attribute(known, self.place.class.as_deref(), callee).is_none() {
            let as_list = || {
                lists::in_braces(known, callee, args, span).filter(|_| takes_result && !self.place.is_tried)
            };
            self.report(
                calls::miswritten_callee(known, callee)
                    .or_else(as_list)
                    .or_else(|| calls::atom_as_callee(callee)),
            );
        }
        if let Some(signature) = self.known().signature(callee) {
            if let Some((head, _)) = signature.definition {
                self.watch.lower_case.note_call(head, args);
            }
            self.report(calls::arguments(self.known(), callee, signature, args, takes_result, span));
        }
        self.report(limits::arity(args.len() + usize::from(takes_result), span));
    }

    /// Looks at a record that is built, unless it has just had a message.
    fn check_record(&mut self, record: &Phrase) {
        if self.diagnostics.last().is_none_or(|last| last.span() != Some(record.span)) {
            self.report(calls::record(self.known(), record, false));
        }
    }

    /// Reports a message, if there is one, and says whether there was.
    fn report(&mut self, diagnostic: impl Into<Option<Diagnostic>>) -> bool {
        diagnostic.into().map(|diagnostic| self.diagnostics.push(diagnostic)).is_some()
    }

    /// Runs `visit`, then forgets the names that it declared.
    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let mark = self.names.scope.enter();
        visit(self);
        self.names.scope.leave(mark);
    }

    /// Runs `visit` in a new scope, for code that may or may not be run.
    fn branch(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = self.names.facts.enter_region();
        self.scoped(visit);
        self.names.facts.return_to(outer);
    }

    /// Runs `visit`, which nests `count` tests, unless they are too many.
    fn chain(&mut self, count: usize, span: Span, visit: impl FnOnce(&mut Self)) {
        if !self.report(limits::chained_tests(self.place.chained_tests + count, span)) {
            self.place.chained_tests += count;
            visit(self);
            self.place.chained_tests -= count;
        }
    }

    /// Declares and visits a declaration part. The names stay in the caller's scope.
    fn declaration_part(&mut self, phrases: &[Phrase]) {
        let declared = self.names.declare_all(introduced(phrases));
        self.names.scope.part(phrases, &declared);
        self.run_declarations(phrases);
    }

    /// Visits the statements of a declaration part whose names are in scope.
    fn run_declarations(&mut self, phrases: &[Phrase]) {
        for phrase in phrases {
            self.place.declaring = Some(phrase.span);
            match &phrase.kind {
                PhraseKind::Variable(_) => {
                    self.watch.usage.note_declaration(self.names.known(), phrase, self.place.block)
                }
                PhraseKind::Wildcard => {}
                PhraseKind::Atom(word) if &**word != "return" => {
                    self.watch.lower_case.note_name(
                        phrase,
                        "only a variable can be declared",
                        Some(self.place.block),
                    );
                }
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
        let outer = mem::replace(&mut self.place.block, body.span);
        self.scoped(|this| {
            if let Some(last) = this.all_but_last(body) {
                this.phrase(last, goal);
            }
        });
        self.place.block = outer;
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
