//! Explains names that stand for nothing: once for each name, and with the likely cause.

use std::mem;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::Context;
use super::declaration::introduced_by_unit;
use super::shape::words;
use crate::diagnostic::{Diagnostic, Severity, Sources, Span};
use crate::syntax::tree::{Parsed, Phrase, PhraseKind};

/// Looking for a near name reads every name in scope, so only this many searches are made in a unit.
const MAX_SEARCHES: usize = 20;
/// And each reads only this many, since a file may have any number of units.
const MAX_CANDIDATES: usize = 5_000;

/// What the rest of the file says about names.
#[derive(Default)]
pub(super) struct OtherUnits {
    /// The first top-level declaration of each name.
    declarations: FxHashMap<Arc<str>, Span>,
    /// The names that refused units may have meant to declare.
    refused: FxHashSet<Arc<str>>,
}

impl OtherUnits {
    pub fn of(file: &Parsed) -> Self {
        let mut others = Self::default();
        for found in file.units.iter().skip(1).flatten().flat_map(introduced_by_unit) {
            others.declarations.entry(found.name.clone()).or_insert(found.span);
        }
        others
    }

    /// Whether a refused unit may have been meant to declare the name.
    pub fn may_declare(&self, name: &str) -> bool {
        self.refused.contains(name)
    }

    pub fn refuse(&mut self, sources: &Sources, file: &Parsed, index: usize) {
        let errors = match &file.units[index] {
            Ok(unit) => {
                return self.refused.extend(introduced_by_unit(unit).iter().map(|found| found.name.clone()));
            }
            Err(errors) => errors,
        };
        // Without a tree, any word between the neighbours that did parse may be a declaration.
        let before = file.units[..index].last();
        let (Some(error), None | Some(Ok(_))) = (errors.iter().find_map(Diagnostic::span), before) else {
            return;
        };
        let before = before.and_then(|unit| unit.as_ref().ok()).filter(|unit| unit.span.file == error.file);
        let after = file.units[index..].iter().flatten().next().filter(|unit| unit.span.file == error.file);
        let start = before.map_or(0, |unit| unit.span.end);
        let end = after.map_or(u32::MAX, |unit| unit.span.start).max(start);
        self.refused.extend(words(sources.text(Span { file: error.file, start, end })).map(Arc::from));
    }
}

/// The first use of a name that cannot be used.
pub(super) struct UnknownName {
    span: Span,
    message: Diagnostic,
    /// Whether a declaration further on would explain it.
    may_come_later: bool,
}

impl Context<'_> {
    /// Keeps the message for the end of the unit, unless the name already has one.
    pub fn note_unusable(&mut self, name: &Arc<str>, span: Span, message: impl FnOnce(&Self) -> Diagnostic) {
        if !self.unknown.contains_key(name) {
            let message = message(self);
            self.unknown.insert(name.clone(), UnknownName { span, message, may_come_later: false });
        }
    }

    pub fn note_unknown(&mut self, name: &Arc<str>, span: Span) {
        if self.unknown.contains_key(name) {
            return;
        }
        if self.other_units.may_declare(name) {
            return self.note_unusable(name, span, |_| {
                Diagnostic::new(Severity::Note, "this unit depends on one that was refused")
                    .label(span, format!("`{name}` comes from there"))
            });
        }
        let message = unknown(name, span);
        let earlier = self.scope.latest_declaration(name);
        let message = match earlier {
            Some(place) => out_of_scope(message, place),
            None => message.hint(self.advice(name)),
        };
        self.unknown.insert(name.clone(), UnknownName { span, message, may_come_later: earlier.is_none() });
    }

    /// Looks at what a statement binds. An unknown name there was probably meant to be declared by it.
    pub fn note_missing_in(&mut self, bound: &Phrase) {
        if let PhraseKind::Variable(name) = &bound.kind
            && self.is_unknown(name)
            && !self.unknown.contains_key(name)
            && !self.other_units.may_declare(name)
            && self.near_name(name).is_none()
        {
            self.note_unusable(name, bound.span, |_| {
                unknown(name, bound.span).hint(
                    "A definition or `X = ...` declares its name only before an `in`. Put `in` after it.",
                )
            });
        }
    }

    /// Reports the names that were noted, now that all declarations of the unit have been seen.
    pub fn report_unknown_names(&mut self) {
        let mut unknown: Vec<_> = mem::take(&mut self.unknown).into_iter().collect();
        unknown.sort_by_key(|(_, unknown)| unknown.span);
        let mut has_note = false;
        for (name, UnknownName { mut message, may_come_later, .. }) in unknown {
            if message.severity == Severity::Note && mem::replace(&mut has_note, true) {
                continue;
            }
            if may_come_later {
                if let Some(place) = self.scope.latest_declaration(&name) {
                    message = out_of_scope(message, place);
                } else if let Some(&place) = self.other_units.declarations.get(&name) {
                    message = message
                        .secondary(place, "it is declared only later, here")
                        .hint("A `declare` is visible only from where it stands. Move that one up.");
                }
            }
            self.report(message);
        }
    }

    fn advice(&self, name: &str) -> String {
        if matches!(name, "True" | "False" | "Nil" | "Unit") {
            return format!("Write `{}`, in lower case.", name.to_lowercase());
        }
        match self.near_name(name) {
            Some(near) => format!("Did you mean `{near}`?"),
            None => format!(
                "Declare it first, as in `local {name} in ... end`. If an atom is meant, quote it: '{name}'."
            ),
        }
    }

    fn near_name(&self, name: &str) -> Option<String> {
        if self.unknown.len() >= MAX_SEARCHES || name.len() > 64 {
            return None;
        }
        let library = (self.translator.environment.names)();
        let own =
            self.scope.names().chain(self.translator.globals.keys().map(|name| &**name)).take(MAX_CANDIDATES);
        let candidates = own.map(|name| (false, name)).chain(library.iter().map(|name| (true, *name)));
        let (wanted, allowed) = (name.to_lowercase(), name.len() / 3);
        candidates
            .filter(|(_, candidate)| candidate.len().abs_diff(name.len()) <= allowed)
            .map(|(is_library, candidate)| {
                (strsim::osa_distance(&wanted, &candidate.to_lowercase()), is_library, candidate)
            })
            .filter(|(distance, ..)| *distance <= allowed)
            .min()
            .map(|(.., candidate)| candidate.to_owned())
    }
}

fn unknown(name: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("unknown name `{name}`")).label(span, "not declared here")
}

fn out_of_scope(message: Diagnostic, place: Span) -> Diagnostic {
    message
        .secondary(place, "this one is declared in another scope")
        .hint("A variable is visible only in the `local`, procedure or clause that declares it.")
}
