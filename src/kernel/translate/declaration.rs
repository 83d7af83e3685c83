//! Declaration parts: which names they introduce, and the bodies that follow them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{Context, Goal};
use super::lint::Signature;
use super::shape::{bare, defined_name, equation, visit_pattern};
use crate::diagnostic::Span;
use crate::kernel::tree::Var;
use crate::syntax::tree::{Body, Phrase, PhraseKind, Unit};

/// One mention of a name that declares it.
pub(super) struct Introduced<'p> {
    pub name: &'p Arc<str>,
    pub span: Span,
    /// The definition, or the right side of `Name = ..`.
    pub value: Option<&'p Phrase>,
}

/// The name in a definition or in `Name = ..`.
pub(super) fn named_value(phrase: &Phrase) -> Option<Introduced<'_>> {
    let (left, value) = defined_name(phrase).map(|name| (name, phrase)).or_else(|| equation(phrase))?;
    match &bare(left).kind {
        PhraseKind::Variable(name) => Some(Introduced { name, span: left.span, value: Some(value) }),
        _ => None,
    }
}

pub(super) fn pattern_variables(pattern: &Phrase) -> Vec<Introduced<'_>> {
    let mut found = Vec::new();
    visit_pattern(pattern, &mut |part| {
        if let PhraseKind::Variable(name) = &part.kind {
            found.push(Introduced { name, span: part.span, value: None });
        }
    });
    found
}

/// What a declaration part introduces, with repeats.
pub(super) fn introduced(phrases: &[Phrase]) -> Vec<Introduced<'_>> {
    let mut found = Vec::new();
    for phrase in phrases {
        match &phrase.kind {
            PhraseKind::Variable(name) => found.push(Introduced { name, span: phrase.span, value: None }),
            PhraseKind::Parenthesized(body) | PhraseKind::Local(body) => {
                let hidden: FxHashSet<_> =
                    introduced(&body.declarations).iter().map(|own| own.name).collect();
                found.extend(
                    introduced(&body.phrases).into_iter().filter(|inner| !hidden.contains(inner.name)),
                );
            }
            _ => match (named_value(phrase), equation(phrase)) {
                (Some(named), _) => found.push(named),
                (None, Some((pattern, _))) => found.extend(pattern_variables(pattern)),
                (None, None) => {}
            },
        }
    }
    found
}

/// The names alone, with repeats.
pub fn introduced_names(phrases: &[Phrase]) -> impl Iterator<Item = &str> {
    introduced(phrases).into_iter().map(|found| &**found.name)
}

/// The names that a unit introduces, or would if they were not declared already.
pub(super) fn introduced_by_unit(unit: &Unit) -> Vec<Introduced<'_>> {
    let mut found = introduced(&unit.declarations);
    found.extend(unit.phrases.iter().filter_map(named_value));
    found
        .extend(unit.phrases.iter().filter_map(equation).flat_map(|(pattern, _)| pattern_variables(pattern)));
    found
}

impl Context<'_> {
    /// Brings each name into scope once, and returns the new variables.
    pub fn declare_all(&mut self, found: Vec<Introduced<'_>>) -> Vec<Var> {
        let mut vars: Vec<Var> = Vec::new();
        let mut positions = FxHashMap::default();
        for Introduced { name, span, value } in found {
            let position = *positions.entry(name).or_insert(vars.len());
            if position == vars.len() {
                vars.push(self.declare(name, span));
            }
            // Calls may come before the definition, so its signature is noted now.
            if let Some(signature) = value.and_then(Signature::of) {
                self.note_signature(&vars[position], signature);
            }
        }
        vars
    }

    /// Declares and runs a declaration part. The names stay in the caller's scope.
    pub fn declaration_part(&mut self, phrases: &[Phrase]) {
        let vars = self.declare_all(introduced(phrases));
        self.add_locals(vars);
        self.run_declarations(phrases);
    }

    /// Runs the statements of a declaration part whose names are in scope.
    pub fn run_declarations(&mut self, phrases: &[Phrase]) {
        for phrase in phrases {
            self.group(phrase.span, |this| match &phrase.kind {
                PhraseKind::Variable(_) => {}
                PhraseKind::Parenthesized(body) | PhraseKind::Local(body) => this.scoped(|this| {
                    this.declaration_part(&body.declarations);
                    this.run_declarations(&body.phrases);
                }),
                _ => this.phrase(phrase, Goal::Effect),
            });
        }
    }

    pub fn statements(&mut self, phrases: &[Phrase]) {
        for phrase in phrases {
            self.group(phrase.span, |this| this.phrase(phrase, Goal::Effect));
        }
    }

    /// `D in S`, where the last phrase of `S` serves the goal.
    pub fn body(&mut self, body: &Body, goal: Goal<'_>) {
        self.group(body.span, |this| {
            this.scoped(|this| {
                if let Some(last) = this.all_but_last(body) {
                    this.group(last.span, |this| this.phrase(last, goal));
                }
            });
        });
    }

    /// Translates a body up to its last phrase, which it returns. The names stay in the caller's scope.
    pub fn all_but_last<'p>(&mut self, body: &'p Body) -> Option<&'p Phrase> {
        self.declaration_part(&body.declarations);
        let (last, others) = body.phrases.split_last()?;
        self.statements(others);
        Some(last)
    }
}
