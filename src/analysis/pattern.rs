//! Patterns: which names they capture, and what may stand in them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::introduced::{Introduced, pattern_variables};
use super::lint::distinct::repeated_features;
use super::lint::lists;
use super::names::Names;
use super::resolution::{DeclarationId, Meaning};
use super::{mistakes, order};
use crate::diagnostic::Diagnostic;
use crate::syntax::shape::{bare, constant, operands};
use crate::syntax::tree::{BinaryOp, Field, Phrase, PhraseKind};

/// Brings the variables of a clause's pattern into the current scope.
pub fn in_clause(phrase: &Phrase, names: &mut Names, diagnostics: &mut Vec<Diagnostic>) {
    Pattern::declare(phrase, false, names, diagnostics);
}

/// The same for a parameter, in which a `$` may mark a part as the result.
pub fn in_head(phrase: &Phrase, names: &mut Names, diagnostics: &mut Vec<Diagnostic>) {
    Pattern::declare(phrase, true, names, diagnostics);
}

/// Resolves the label and the features of a record, matched or built, and finds those written twice.
pub fn label_and_features(label: &Phrase, fields: &[Field], names: &mut Names) -> Vec<Diagnostic> {
    names.resolve_literal(label);
    fields.iter().flat_map(|field| &field.feature).for_each(|feature| names.resolve_literal(feature));
    repeated_features(fields.iter().map(|field| (field.feature.as_ref(), field.value.span)))
}

/// What a pattern does, as far as that decides whether it may be a side of `=`.
enum Matching {
    Anything,
    Capture,
    Comparison,
    Structure,
}

struct Pattern<'p, 'a> {
    names: &'p mut Names<'a>,
    diagnostics: &'p mut Vec<Diagnostic>,
    /// The names that it introduces, each with its declaration once it has been met.
    captures: FxHashMap<Arc<str>, Option<DeclarationId>>,
    allows_marker: bool,
}

impl Pattern<'_, '_> {
    fn declare(phrase: &Phrase, allows_marker: bool, names: &mut Names, diagnostics: &mut Vec<Diagnostic>) {
        let captures =
            pattern_variables(phrase).into_iter().map(|found| (found.name.clone(), None)).collect();
        let mut pattern = Pattern { names, diagnostics, captures, allows_marker };
        pattern.subpattern(phrase);
        // Labels and features mean the variables outside, so the captures enter only afterwards.
        pattern.captures.into_values().flatten().for_each(|id| names.bring_into_scope(id));
    }

    fn subpattern(&mut self, phrase: &Phrase) -> Matching {
        let phrase = bare(phrase);
        match &phrase.kind {
            _ if constant(phrase).is_some() => Matching::Comparison,
            PhraseKind::Wildcard => Matching::Anything,
            PhraseKind::Escaped(name) if !self.captures.contains_key(name) => {
                self.names.resolve(name, phrase.span);
                Matching::Comparison
            }
            // Beside an `X`, `!X` means that one. Whichever comes first names its part, and the other compares.
            PhraseKind::Variable(name) | PhraseKind::Escaped(name) => match self.captures.get(name) {
                Some(&Some(earlier)) => {
                    self.names.scope.mention(phrase.span, Meaning::Declared(earlier));
                    Matching::Comparison
                }
                _ => {
                    let id = self.names.new_variable(Introduced::plain(name, phrase.span));
                    self.captures.insert(name.clone(), Some(id));
                    Matching::Capture
                }
            },
            PhraseKind::Dollar if self.allows_marker => {
                self.names.new_variable(Introduced::plain(&"R".into(), phrase.span));
                Matching::Capture
            }
            PhraseKind::String(_) => Matching::Structure,
            PhraseKind::List(items) | PhraseKind::Tuple(items) => self.subpatterns(items),
            PhraseKind::Cons { items, tail } => self.subpatterns(items.iter().chain([&**tail])),
            PhraseKind::Record { label, fields, open } => {
                self.diagnostics.extend(label_and_features(label, fields, self.names));
                self.subpatterns(fields.iter().map(|field| &field.value));
                if fields.is_empty() && !open { Matching::Comparison } else { Matching::Structure }
            }
            PhraseKind::Binary { op: BinaryOp::Unify, left, right } => self.alias(left, right),
            _ => {
                let as_list = lists::pattern_in_parentheses(self.names.known(), phrase);
                self.diagnostics.push(as_list.unwrap_or_else(|| mistakes::not_a_pattern(phrase.span)));
                // Declaring what it mentions keeps the clause's body free of further errors.
                let reported = self.diagnostics.len();
                self.subpatterns(operands(phrase));
                if let PhraseKind::Parenthesized(body) = &phrase.kind {
                    self.subpatterns(&body.phrases);
                }
                self.diagnostics.truncate(reported);
                Matching::Anything
            }
        }
    }

    fn subpatterns<'p>(&mut self, phrases: impl IntoIterator<Item = &'p Phrase>) -> Matching {
        for phrase in phrases {
            self.subpattern(phrase);
        }
        Matching::Structure
    }

    fn alias(&mut self, left: &Phrase, right: &Phrase) -> Matching {
        let (first, second) = order::alias_sides(left, right);
        match (self.subpattern(first), self.subpattern(second)) {
            (Matching::Anything, other) | (other, Matching::Anything) => other,
            (Matching::Capture, _) | (Matching::Comparison, Matching::Capture) => Matching::Structure,
            _ => {
                self.diagnostics.push(mistakes::alias_without_variable(left.span, right.span));
                Matching::Anything
            }
        }
    }
}
