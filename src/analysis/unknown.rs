//! Explains names that stand for nothing: once for each name, and with the likely cause.

use std::mem;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::introduced::introduced_by_unit;
use super::mistakes;
use super::resolution::{DeclarationId, Resolution};
use super::scope::Scope;
use crate::diagnostic::{Diagnostic, Edit, Phase, Severity, Sources, Span};
use crate::syntax::shape::words;
use crate::syntax::tree::{Parsed, Phrase, PhraseKind};

/// Looking for a near name reads every name in scope, so only this many searches are made in a unit.
const MAX_SEARCHES: usize = 20;
/// And each reads only this many, since a file may have any number of units.
const MAX_CANDIDATES: usize = 5_000;

/// What the rest of the file says about names.
#[derive(Default)]
pub struct OtherUnits {
    /// The first top-level declaration of each name.
    declarations: FxHashMap<Arc<str>, Span>,
    /// The names that refused units may have meant to declare.
    refused: FxHashSet<Arc<str>>,
    /// The latest declaration of those that a refused unit does declare.
    intended: FxHashMap<Arc<str>, DeclarationId>,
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
    fn may_declare(&self, name: &str) -> bool {
        self.refused.contains(name)
    }

    /// Keeps the top-level declarations of a refused unit, so that one mistake in a file does not cut off
    /// the names below it from them.
    pub fn remember(&mut self, resolution: &Resolution, globals: &[DeclarationId]) {
        self.intended.extend(globals.iter().map(|&id| (resolution[id].name.clone(), id)));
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
struct UnknownName {
    span: Span,
    message: Diagnostic,
    /// Whether a declaration further on would explain it.
    may_come_later: bool,
}

/// The names of one unit that cannot be used. Their messages wait for its end.
pub struct UnknownNames<'a> {
    other_units: &'a OtherUnits,
    unknown: FxHashMap<Arc<str>, UnknownName>,
    /// The warning for the first use of each name that ozflow lacks.
    unsupported: FxHashMap<Arc<str>, Diagnostic>,
}

impl<'a> UnknownNames<'a> {
    pub fn new(other_units: &'a OtherUnits) -> Self {
        Self { other_units, unknown: FxHashMap::default(), unsupported: FxHashMap::default() }
    }

    /// Whether the name is unknown, and no refused unit may have been meant to declare it.
    pub fn is_new(&self, scope: &Scope, name: &str) -> bool {
        scope.is_unknown(name) && !self.other_units.may_declare(name)
    }

    /// What an unknown name would mean if an earlier unit had not been refused.
    pub fn intended(&self, name: &str) -> Option<DeclarationId> {
        self.other_units.intended.get(name).copied()
    }

    /// Keeps the message, unless the name already has one.
    fn note_unusable(&mut self, name: &Arc<str>, span: Span, message: impl FnOnce() -> Diagnostic) {
        self.unknown.entry(name.clone()).or_insert_with(|| UnknownName {
            span,
            message: message(),
            may_come_later: false,
        });
    }

    pub fn note_unsupported(&mut self, name: &Arc<str>, feature: &str, span: Span) {
        self.unsupported
            .entry(name.clone())
            .or_insert_with(|| mistakes::unsupported_name(name, feature, span));
    }

    pub fn note_unknown(&mut self, sources: &Sources, scope: &Scope, name: &Arc<str>, span: Span) {
        if let Some(UnknownName { message, .. }) = self.unknown.get_mut(name) {
            // One fix mends every use.
            if let Some(text) = message.edits.first().map(|edit| edit.text.clone())
                && message.edits.len() < MAX_CANDIDATES
                && sources.text(span) == &**name
            {
                message.add_edit(Edit { span, text });
            }
            return;
        }
        if self.other_units.may_declare(name) {
            return self.note_unusable(name, span, || {
                Diagnostic::new(Severity::Note, "this code depends on code that was refused")
                    .label(span, format!("`{name}` comes from there"))
            });
        }
        let message = unknown(name, span);
        let earlier = scope.latest_declaration(name);
        let message = match earlier {
            Some(place) => out_of_scope(message, place),
            None => self.advise(message, sources, scope, name, span),
        };
        self.unknown.insert(name.clone(), UnknownName { span, message, may_come_later: earlier.is_none() });
    }

    /// Looks at what a statement binds. An unknown name there was probably meant to be declared by it.
    pub fn note_missing_in(&mut self, scope: &Scope, bound: &Phrase) {
        if let PhraseKind::Variable(name) = &bound.kind
            && self.is_new(scope, name)
            && !self.unknown.contains_key(name)
            && self.near_name(scope, name).is_none()
        {
            self.note_unusable(name, bound.span, || {
                unknown(name, bound.span).hint(
                    "A definition or `X = ...` declares its name only before an `in`. Put `in` after it.",
                )
            });
        }
    }

    /// Looks at the items of a list. An unknown name after the atom `suchthat` was meant as a generator's.
    pub fn note_missing_generator(&mut self, scope: &Scope, items: &[Phrase]) {
        for pair in items.windows(2) {
            if let (PhraseKind::Atom(word), PhraseKind::Variable(name)) = (&pair[0].kind, &pair[1].kind)
                && &**word == "suchthat"
                && self.is_new(scope, name)
            {
                self.note_unusable(name, pair[1].span, || {
                    unknown(name, pair[1].span)
                        .hint(format!("A generator needs `in`: `suchthat {name} in Xs`."))
                });
            }
        }
    }

    /// The messages for the names that were noted, once all declarations of the unit have been seen.
    pub fn finish(self, scope: &Scope) -> Vec<Diagnostic> {
        let mut unknown: Vec<_> = self.unknown.into_iter().collect();
        unknown.sort_by_key(|(_, unknown)| unknown.span);
        let (mut messages, mut has_note) = (Vec::from_iter(self.unsupported.into_values()), false);
        for (name, UnknownName { mut message, may_come_later, .. }) in unknown {
            if message.severity == Severity::Note && mem::replace(&mut has_note, true) {
                continue;
            }
            let is_declared_elsewhere = scope.latest_declaration(&name).is_some()
                || self.other_units.declarations.contains_key(&name);
            if may_come_later && is_declared_elsewhere {
                message.edits = Box::default();
                if let Some(place) = scope.latest_declaration(&name) {
                    message = out_of_scope(message, place);
                } else if let Some(&place) = self.other_units.declarations.get(&name) {
                    message = message
                        .secondary(place, "it is declared only later, here")
                        .hint("A `declare` is visible only from where it stands. Move that one up.");
                }
            }
            messages.push(message.found_in(Phase::BindingAnalysis));
        }
        messages
    }

    fn advise(
        &self,
        message: Diagnostic,
        sources: &Sources,
        scope: &Scope,
        name: &str,
        span: Span,
    ) -> Diagnostic {
        // In `!X`, the `!` stays.
        let span = Span { start: span.end.saturating_sub(name.len() as u32).max(span.start), ..span };
        if matches!(name, "True" | "False" | "Nil" | "Unit") {
            let meant = name.to_lowercase();
            return message.hint(format!("Write `{meant}`, in lower case.")).replace(span, meant);
        }
        if let Some((module, field)) = (scope.environment().import_for)(name) {
            let usage = field.map(|field| format!(", and write `{module}.{field}`")).unwrap_or_default();
            return message.hint(format!(
                "Only Mozart's base environment is in scope. Put `{module}` after a functor's `import`{usage}."
            ));
        }
        let before = sources.text(Span { start: 0, end: span.start, ..span });
        let (field, modules) = self.as_field(scope, name);
        let is_after =
            |module: &&str| before.strip_suffix('.').is_some_and(|before| before.ends_with(module));
        if modules.iter().any(is_after) {
            return message
                .hint(format!("A field starts with a small letter: `{field}`."))
                .replace(span, field);
        }
        let is_callee = before.trim_end().ends_with('{');
        let full: Vec<String> = modules.iter().map(|module| format!("{module}.{field}")).collect();
        match (&full[..], self.near_name(scope, name)) {
            ([only], _) if is_callee => {
                message.hint(format!("The library has it in a module: write `{only}`.")).replace(span, only)
            }
            ([_, ..], _) if is_callee => {
                message.hint(format!("The library has it in these modules: `{}`.", full.join("`, `")))
            }
            (_, Some(near)) => message.hint(format!("Did you mean `{near}`?")).replace(span, near),
            ([_, ..], None) => message.hint(format!(
                "Declare it first. If the library's is meant, write `{}`.",
                full.join("` or `")
            )),
            ([], None) => message.hint(format!(
                "Declare it first, as in `local {name} in ... end`. If an atom is meant, quote it: '{name}'."
            )),
        }
    }

    /// The field that `Take` or `ListTake` may stand for, and the modules in scope that have it. Lists come first
    /// in any course, so `List` puts the others out of the question.
    fn as_field(&self, scope: &Scope, name: &str) -> (String, Vec<&'static str>) {
        let reading = |(start, letter): (usize, char)| {
            let field = letter.to_lowercase().chain(name[start..].chars().skip(1)).collect::<String>();
            let mut modules = (scope.environment().modules_with)(&field);
            modules.retain(|it| {
                (start == 0 || *it == &name[..start]) && scope.declared(it).is_none() && !scope.is_unknown(it)
            });
            let modules = if modules.contains(&"List") { vec!["List"] } else { modules };
            (!modules.is_empty()).then_some((field, modules))
        };
        let starts = name.char_indices().filter(|(_, letter)| letter.is_uppercase());
        starts
            .take(if self.unknown.len() < MAX_SEARCHES { 4 } else { 0 })
            .find_map(reading)
            .unwrap_or_default()
    }

    fn near_name(&self, scope: &Scope, name: &str) -> Option<String> {
        if self.unknown.len() >= MAX_SEARCHES || name.len() > 64 {
            return None;
        }
        let mut library = (scope.environment().names)();
        library.retain(|name| (scope.environment().import_for)(name).is_none());
        let own = scope.names().take(MAX_CANDIDATES);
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
