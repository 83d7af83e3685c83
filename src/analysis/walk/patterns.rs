//! The walk through patterns, and the clauses of `case` and `catch`.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Walk;
use super::place::Goal;
use crate::analysis::introduced::{Introduced, pattern_variables};
use crate::analysis::lint::habits;
use crate::analysis::resolution::{DeclarationId, Meaning};
use crate::analysis::{mistakes, order};
use crate::syntax::shape::{bare, constant, operands};
use crate::syntax::tree::{BinaryOp, Clause, Phrase, PhraseKind};

struct Captures {
    /// The names that the pattern introduces, each with its declaration once it has been met.
    names: FxHashMap<Arc<str>, Option<DeclarationId>>,
    /// Whether a `$` may mark a part as the result, which it may in a head.
    allows_marker: bool,
}

/// What a pattern does, as far as that decides whether it may be a side of `=`.
enum Matching {
    Anything,
    Capture,
    Comparison,
    Structure,
}

impl Walk<'_> {
    pub(super) fn clauses(&mut self, clauses: &[Clause], goal: Goal) {
        self.report(habits::unreachable_clause(self.known(), clauses));
        for clause in clauses {
            self.branch(|this| {
                this.pattern(&clause.pattern, false);
                if let Some(test) = clause.guard.as_ref().and_then(|guard| this.all_but_last(guard)) {
                    this.condition(test);
                }
                this.branch_body(&clause.body, goal);
            });
        }
    }

    /// Visits a pattern and brings its variables into the current scope.
    pub(super) fn pattern(&mut self, phrase: &Phrase, allows_marker: bool) {
        // Labels and features mean the variables outside, so the captures enter only afterwards.
        let names = pattern_variables(phrase).into_iter().map(|found| (found.name.clone(), None)).collect();
        let mut captures = Captures { names, allows_marker };
        self.subpattern(phrase, &mut captures);
        captures.names.into_values().flatten().for_each(|id| self.bring_into_scope(id));
    }

    fn subpattern(&mut self, phrase: &Phrase, captures: &mut Captures) -> Matching {
        let phrase = bare(phrase);
        match &phrase.kind {
            _ if constant(phrase).is_some() => Matching::Comparison,
            PhraseKind::Wildcard => Matching::Anything,
            PhraseKind::Escaped(name) if !captures.names.contains_key(name) => {
                self.resolve(name, phrase.span);
                Matching::Comparison
            }
            // Beside an `X`, `!X` means that one. Whichever comes first names its part, and the other compares.
            PhraseKind::Variable(name) | PhraseKind::Escaped(name) => match captures.names.get(name) {
                Some(&Some(earlier)) => {
                    self.scope.mention(phrase.span, Meaning::Declared(earlier));
                    Matching::Comparison
                }
                _ => {
                    captures
                        .names
                        .insert(name.clone(), Some(self.new_variable(Introduced::plain(name, phrase.span))));
                    Matching::Capture
                }
            },
            PhraseKind::Dollar if captures.allows_marker => {
                self.new_variable(Introduced::plain(&"R".into(), phrase.span));
                Matching::Capture
            }
            PhraseKind::String(_) => Matching::Structure,
            PhraseKind::List(items) | PhraseKind::Tuple(items) => self.subpatterns(items, captures),
            PhraseKind::Cons { items, tail } => self.subpatterns(items.iter().chain([&**tail]), captures),
            PhraseKind::Record { label, fields, open } => {
                self.label_and_features(label, fields);
                self.subpatterns(fields.iter().map(|field| &field.value), captures);
                if fields.is_empty() && !open { Matching::Comparison } else { Matching::Structure }
            }
            PhraseKind::Binary { op: BinaryOp::Unify, left, right } => self.alias(left, right, captures),
            _ => {
                self.report(mistakes::not_a_pattern(phrase.span));
                // Declaring what it mentions keeps the clause's body free of further errors.
                let reported = self.diagnostics.len();
                self.subpatterns(operands(phrase), captures);
                self.diagnostics.truncate(reported);
                Matching::Anything
            }
        }
    }

    fn subpatterns<'p>(
        &mut self,
        phrases: impl IntoIterator<Item = &'p Phrase>,
        captures: &mut Captures,
    ) -> Matching {
        for phrase in phrases {
            self.subpattern(phrase, captures);
        }
        Matching::Structure
    }

    fn alias(&mut self, left: &Phrase, right: &Phrase, captures: &mut Captures) -> Matching {
        let (first, second) = order::alias_sides(left, right);
        match (self.subpattern(first, captures), self.subpattern(second, captures)) {
            (Matching::Anything, other) | (other, Matching::Anything) => other,
            (Matching::Capture, _) | (Matching::Comparison, Matching::Capture) => Matching::Structure,
            _ => {
                self.report(mistakes::alias_without_variable(left.span, right.span));
                Matching::Anything
            }
        }
    }
}
