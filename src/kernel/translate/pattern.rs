//! Patterns, and the clauses of `case` and `catch`.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::context::{Context, Goal};
use super::mistakes;
use super::shape::{bare, constant, operands};
use super::structure::characters;
use crate::kernel::tree::{Clause, Guard, Operand, Pattern, Var};
use crate::syntax::tree::{self as syntax, BinaryOp, Body, Phrase, PhraseKind};

/// The variables that a pattern has declared so far.
type Captures = FxHashMap<Arc<str>, Var>;

impl Context<'_> {
    pub fn clauses(&mut self, clauses: &[syntax::Clause], goal: Goal<'_>) -> Vec<Clause> {
        self.check_reachable(clauses);
        clauses.iter().map(|clause| self.branch(|this| this.clause(clause, goal))).collect()
    }

    fn clause(&mut self, clause: &syntax::Clause, goal: Goal<'_>) -> Clause {
        let pattern = self.pattern(&clause.pattern);
        let guard = clause.guard.as_ref().map(|guard| self.guard(guard));
        let body = self.block(clause.body.span, |this| this.body(&clause.body, goal));
        Clause { pattern, guard, body }
    }

    fn guard(&mut self, guard: &Body) -> Guard {
        let (locals, setup, condition) = self.collect(|this| match this.all_but_last(guard) {
            Some(last) => this.condition(last),
            None => Operand::bool(true),
        });
        Guard { locals, setup, condition, span: guard.span }
    }

    /// Translates a pattern and brings its variables into the current scope.
    pub fn pattern(&mut self, phrase: &Phrase) -> Pattern {
        // `!X`, labels and features mean the variables outside, so the captures enter only afterwards.
        let mut captures = Captures::default();
        let pattern = self.subpattern(phrase, &mut captures);
        captures.values().for_each(|var| self.bring_into_scope(var));
        pattern
    }

    fn subpattern(&mut self, phrase: &Phrase, captures: &mut Captures) -> Pattern {
        let phrase = bare(phrase);
        if let Some(value) = constant(phrase) {
            return Pattern::Equal(Operand::Const(value));
        }
        let nil = || Box::new(Pattern::Equal(Operand::nil()));
        match &phrase.kind {
            PhraseKind::Wildcard => Pattern::Any,
            PhraseKind::Variable(name) => match captures.get(name) {
                Some(earlier) => Pattern::Equal(earlier.into()),
                None => {
                    let var = self.source_variable(name, phrase.span);
                    captures.insert(name.clone(), var.clone());
                    Pattern::Capture(var)
                }
            },
            PhraseKind::Escaped(name) => Pattern::Equal(self.resolve(name, phrase.span).into()),
            PhraseKind::String(text) => {
                Pattern::List { items: characters(text).map(Pattern::Equal).collect(), tail: nil() }
            }
            PhraseKind::List(items) => {
                Pattern::List { items: self.subpatterns(items, captures), tail: nil() }
            }
            PhraseKind::Cons { items, tail } => {
                let items = self.subpatterns(items, captures);
                Pattern::List { items, tail: Box::new(self.subpattern(tail, captures)) }
            }
            PhraseKind::Tuple(items) => Pattern::tuple("#", self.subpatterns(items, captures)),
            PhraseKind::Record { label, fields, open } => {
                let label = self.operand(label);
                let features = self.field_features(fields);
                let values = self.subpatterns(fields.iter().map(|field| &field.value), captures);
                record_pattern(label, features.into_iter().zip(values).collect(), *open)
            }
            PhraseKind::Binary { op: BinaryOp::Unify, left, right, .. } => self.alias(left, right, captures),
            _ => {
                self.report(mistakes::not_a_pattern(phrase.span));
                // Declaring what it mentions keeps the clause's body free of further errors.
                let reported = self.diagnostics.len();
                self.subpatterns(operands(phrase), captures);
                self.diagnostics.truncate(reported);
                Pattern::Any
            }
        }
    }

    fn subpatterns<'p>(
        &mut self,
        phrases: impl IntoIterator<Item = &'p Phrase>,
        captures: &mut Captures,
    ) -> Vec<Pattern> {
        phrases.into_iter().map(|phrase| self.subpattern(phrase, captures)).collect()
    }

    fn alias(&mut self, left: &Phrase, right: &Phrase, captures: &mut Captures) -> Pattern {
        // A variable goes first, so that the other side may repeat it.
        let is_swapped = matches!(bare(right).kind, PhraseKind::Variable(_));
        let (first, second) = if is_swapped { (right, left) } else { (left, right) };
        match (self.subpattern(first, captures), self.subpattern(second, captures)) {
            (Pattern::Any, pattern) | (pattern, Pattern::Any) => pattern,
            (Pattern::Capture(var), pattern) | (pattern @ Pattern::Equal(_), Pattern::Capture(var)) => {
                Pattern::Alias(var, Box::new(pattern))
            }
            _ => {
                self.report(mistakes::alias_without_variable(left.span, right.span));
                Pattern::Any
            }
        }
    }
}

/// A record pattern, or the label alone if that is all there is to match.
pub(super) fn record_pattern(label: Operand, fields: Vec<(Operand, Pattern)>, open: bool) -> Pattern {
    if fields.is_empty() && !open { Pattern::Equal(label) } else { Pattern::Record { label, fields, open } }
}
