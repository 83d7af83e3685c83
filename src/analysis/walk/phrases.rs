//! The walk through statements and expressions, which tells the one from the other.

use std::sync::Arc;
use std::{mem, slice};

use super::Walk;
use super::place::Goal;
use crate::analysis::limits::MAX_NESTED_CONDITIONS;
use crate::analysis::lint::{calls, clauses, habits, misread, state, values};
use crate::analysis::resolution::Meaning;
use crate::analysis::{limits, mistakes, order, pattern};
use crate::diagnostic::Span;
use crate::syntax::shape::{bare, constant, defined_name, nesting_markers, variable_name};
use crate::syntax::tree::{Arm, BinaryOp, Body, Clause, Phrase, PhraseKind, Relation};

/// What an expression turns out to be.
pub(super) enum Operand<'p> {
    /// A name, with its meaning if it can be used.
    Name(&'p Arc<str>, Option<Meaning>),
    /// The `$` of a call with this goal.
    Marker(Goal),
    Other,
}

/// The fields that are left for after the structure, or `None` if fields are computed at once.
type Postponed<'p> = Option<Vec<&'p Phrase>>;

impl Walk<'_> {
    pub(super) fn phrase(&mut self, phrase: &Phrase, goal: Goal) {
        let phrase = bare(phrase);
        let span = phrase.span;
        match &phrase.kind {
            _ if self.inspect(phrase, goal) => {}
            PhraseKind::Skip => self.expect_statement(goal, span, "`skip` is a statement"),
            PhraseKind::Fail => {}
            PhraseKind::Parenthesized(body) | PhraseKind::Local(body) => self.body(body, goal),
            PhraseKind::Call { callee, args } => self.call(callee, args, goal, span),
            PhraseKind::Conditional { arms, otherwise } => {
                self.chain(arms.len(), span, |this| this.conditional(arms, otherwise.as_deref(), goal));
            }
            PhraseKind::Try { body, clauses, finally } => {
                self.try_catch(body, clauses, finally.as_deref(), goal)
            }
            PhraseKind::Raise(body) => self.body(body, Goal::HIDDEN),
            PhraseKind::Thread(body) => self.branch_body(body, goal.shared()),
            PhraseKind::Lock { lock, body } => {
                match lock {
                    Some(lock) => self.value(lock),
                    None => self.expect_method("`lock` without `then`", span),
                }
                self.branch_body(body, goal);
            }
            PhraseKind::For { heads, body } => {
                self.chain(heads.len(), span, |this| this.for_loop(heads, body, goal, span));
            }
            PhraseKind::Procedure(procedure) => self.definition(phrase, goal, |this| {
                // In `fun {X} .. end` as an expression, what stands for the name was meant as a parameter.
                if let (true, PhraseKind::Variable(name)) = (goal.wants_value(), &procedure.name.kind) {
                    this.names.declare(name, procedure.name.span);
                }
                this.procedure(procedure, span);
            }),
            PhraseKind::Class(class) => self.definition(phrase, goal, |this| this.class(class)),
            PhraseKind::Functor(functor) => self.definition(phrase, goal, |this| this.functor(functor)),
            PhraseKind::Binary { op: BinaryOp::Unify, left, right } => self.equation(left, right, goal, span),
            PhraseKind::Binary { op: BinaryOp::StaticCall, left, right } => {
                self.static_call(left, right, goal, span)
            }
            PhraseKind::Binary { op: op @ (BinaryOp::Assign | BinaryOp::AssignAttribute), left, right } => {
                self.assignment(*op, left, right, span);
            }
            PhraseKind::Choice(alternatives) => {
                alternatives.iter().for_each(|body| self.branch_body(body, goal));
            }
            PhraseKind::Guarded { combinator, clauses, otherwise } => {
                self.guarded(*combinator, clauses, otherwise.as_deref(), goal);
            }
            PhraseKind::Not(_) if goal.wants_value() => _ = self.report(mistakes::not_as_value(span)),
            PhraseKind::Not(guard) => self.branch(|this| this.guard(guard)),
            PhraseKind::Constraint { relation, left, right } => {
                if let Relation::Comparison(_) = relation {
                    self.report(limits::constraint(left, right, span));
                }
                self.value(left);
                self.value(right);
            }
            PhraseKind::FeatureConstraint => _ = self.report(mistakes::feature_constraint(span)),
            _ if goal == Goal::Effect && self.refuse_hash_comment(phrase) => {}
            _ => {
                self.expect_expression(goal, phrase);
                self.expression(phrase, if goal.wants_value() { goal } else { Goal::HIDDEN });
            }
        }
    }

    /// Visits a phrase that can only be an expression.
    fn expression(&mut self, phrase: &Phrase, goal: Goal) {
        if self.leaf(phrase).is_some() {
            return;
        }
        match &phrase.kind {
            PhraseKind::Unary(_, operand) => self.value(operand),
            PhraseKind::Binary { op, left, right } => {
                self.report(values::arithmetic(self.known(), *op, Some(left), right, phrase.span));
                self.report(habits::selection(self.known(), phrase));
                self.value(left);
                self.value(right);
            }
            PhraseKind::Fold { first, rest } if rest[0].0.is_conditional() => {
                let count = rest.len().min(MAX_NESTED_CONDITIONS);
                self.chain(count, phrase.span, |this| this.conditions(first, rest, goal));
            }
            PhraseKind::Fold { first, rest } => self.arithmetic(first, rest),
            PhraseKind::Comprehension(parts) => self.comprehension(parts, phrase.span),
            _ => {
                let mut postponed = order::is_bound_first(phrase, goal.is_visible()).then(Vec::new);
                self.structure(phrase, &mut postponed);
                postponed.into_iter().flatten().for_each(|field| self.phrase(field, Goal::VISIBLE));
            }
        }
    }

    /// Visits an expression whose value is used at once.
    pub(super) fn value(&mut self, phrase: &Phrase) {
        self.operand(phrase);
    }

    pub(super) fn operand<'p>(&mut self, phrase: &'p Phrase) -> Operand<'p> {
        self.leaf(phrase).unwrap_or_else(|| {
            self.phrase(phrase, Goal::HIDDEN);
            Operand::Other
        })
    }

    /// Visits an expression that is about to be tested.
    pub(super) fn condition(&mut self, phrase: &Phrase) {
        self.report(values::condition(self.known(), phrase));
        self.value(phrase);
    }

    /// Visits an expression if it computes nothing.
    fn leaf<'p>(&mut self, phrase: &'p Phrase) -> Option<Operand<'p>> {
        let phrase = bare(phrase);
        let span = phrase.span;
        match &phrase.kind {
            PhraseKind::Variable(name) | PhraseKind::Escaped(name) => {
                Some(Operand::Name(name, self.names.resolve(name, span)))
            }
            PhraseKind::Atom(name) => {
                self.watch.lower_case.note_mention(name, span);
                Some(Operand::Other)
            }
            PhraseKind::Wildcard | PhraseKind::Int(_) => Some(Operand::Other),
            PhraseKind::SelfObject => {
                self.expect_method("`self`", span);
                Some(Operand::Other)
            }
            PhraseKind::Dollar => Some(self.marker(span)),
            PhraseKind::Record { label, fields, open: false } if fields.is_empty() => {
                self.check_record(phrase);
                self.leaf(label)
            }
            _ => constant(phrase).map(|_| Operand::Other),
        }
    }

    fn expect_method(&mut self, what: &str, span: Span) {
        if !self.place.is_in_method {
            self.report(mistakes::outside_method(what, span));
        }
    }

    /// Reports it if a phrase that is an expression was expected to be a statement.
    fn expect_expression(&mut self, goal: Goal, phrase: &Phrase) {
        if goal == Goal::Effect && self.stray_values.note_value(self.sources, phrase.span) {
            self.report(mistakes::unused_value(phrase, self.place.enclosing));
        }
    }

    /// Reports it if a phrase that is a statement was expected to have a value.
    pub(super) fn expect_statement(&mut self, goal: Goal, span: Span, reason: &str) {
        if goal.wants_value() {
            self.watch.results.note_statement(span);
            let function = self.place.enclosing.filter(|_| goal.is_result());
            self.report(mistakes::missing_value(span, reason, function.map(|function| function.head)));
        }
    }

    /// Looks at an expression where a statement belongs, and says whether a `#` comment explains it.
    fn refuse_hash_comment(&mut self, phrase: &Phrase) -> bool {
        if self.stray_values.is_in_comment(phrase.span) {
            return true;
        }
        let Some((statement, line)) = misread::hash_comment(self.sources, phrase) else { return false };
        self.phrase(statement, Goal::Effect);
        let message = self.stray_values.note_comment(line);
        self.report(message)
    }

    /// Visits the name of a `proc`, `fun`, `class` or `functor`, and then its parts in a scope of their own.
    fn definition(&mut self, definition: &Phrase, goal: Goal, parts: impl FnOnce(&mut Self)) {
        self.definition_name(definition, goal);
        self.scoped(parts);
    }

    fn definition_name(&mut self, definition: &Phrase, goal: Goal) {
        let Some(name) = defined_name(definition) else { return self.expect_expression(goal, definition) };
        if let PhraseKind::Atom(_) = &name.kind {
            let title = "a definition needs a variable as its name";
            self.watch.lower_case.note_name(name, title, self.place.scope_of(definition.span));
        } else if goal.wants_value() {
            let reason = "a definition with a name is a statement; with `$` it has a value";
            self.expect_statement(goal, name.span, reason);
        } else {
            self.names.note_missing_in(name);
            let target = self.operand(name);
            self.bind(&target, definition, name.span);
        }
    }

    fn equation(&mut self, left: &Phrase, right: &Phrase, goal: Goal, span: Span) {
        let (first, second) = order::equation_sides(left, right);
        if goal.is_visible() {
            self.report(state::cell_binding(self.known(), left, right, span));
            self.phrase(first, goal);
            return self.phrase(second, goal);
        }
        if goal == Goal::Effect && !self.place.is_tried {
            self.check_binding(left, right, span);
        }
        self.names.note_missing_in(left);
        let common = self.operand(first);
        if variable_name(first).is_some() {
            self.bind(&common, second, span);
        }
        self.phrase(second, Goal::visible(matches!(common, Operand::Marker(call) if call.is_result())));
    }

    /// Looks at `Target = Value`, or at a definition of `Target`.
    fn bind(&mut self, target: &Operand<'_>, value: &Phrase, span: Span) {
        if let Operand::Name(_, Some(Meaning::Declared(id))) = target {
            self.names.note_sort(*id, value);
        }
        if let Operand::Name(name, meaning) = target
            && self.diagnostics.last().is_none_or(|last| last.span() != Some(span))
            && !self.report(values::computed_from_itself(name, value, span))
            && let Some(Meaning::Declared(id)) = meaning
            && let Some(rebinding) = self.names.facts.bind(*id, value, span)
        {
            self.report(values::bound_again(name, rebinding, span));
        }
    }

    fn assignment(&mut self, op: BinaryOp, place: &Phrase, value: &Phrase, span: Span) {
        match (op, &place.kind) {
            (BinaryOp::Assign, PhraseKind::Binary { op: BinaryOp::Select, left, right }) => {
                self.value(left);
                self.value(right);
            }
            (BinaryOp::Assign, _) => self.value(place),
            _ => {
                self.expect_method("`<-`", span);
                self.value(place);
            }
        }
        self.value(value);
    }

    fn arithmetic(&mut self, first: &Phrase, rest: &[(BinaryOp, Phrase)]) {
        if let (BinaryOp::Subtract, right) = &rest[0] {
            self.report(habits::subtraction(self.known(), first, right));
        }
        self.value(first);
        for (index, (op, right)) in rest.iter().enumerate() {
            let (left, span) = ((index == 0).then_some(first), first.span.to(right.span));
            self.report(values::arithmetic(self.known(), *op, left, right, span));
            self.value(right);
        }
    }

    /// `A andthen B andthen ...` or the same with `orelse`, where the last operand serves the goal.
    fn conditions(&mut self, first: &Phrase, rest: &[(BinaryOp, Phrase)], goal: Goal) {
        self.condition(first);
        for (count, (_, operand)) in (2..).zip(rest) {
            self.branch(|this| match count {
                _ if count > rest.len() => this.phrase(operand, goal),
                // It gives the value of a group of nested tests.
                _ if count % MAX_NESTED_CONDITIONS == 0 => this.value(operand),
                _ => this.condition(operand),
            });
        }
    }

    fn conditional(&mut self, arms: &[Arm], otherwise: Option<&Body>, goal: Goal) {
        for (count, arm) in (1..).zip(arms) {
            match arm {
                Arm::If { condition, body } => {
                    self.condition(condition);
                    self.branch_body(body, goal);
                }
                Arm::Case { subject, clauses } => {
                    self.value(subject);
                    let is_last = count == arms.len();
                    self.report(clauses::unreachable(
                        self.known(),
                        Some(subject),
                        clauses,
                        otherwise.filter(|_| is_last),
                    ));
                    self.clauses(clauses, !is_last || otherwise.is_some(), goal);
                }
            }
        }
        if let Some(body) = otherwise {
            self.branch_body(body, goal);
        }
    }

    fn clauses(&mut self, clauses: &[Clause], has_else: bool, goal: Goal) {
        for (count, clause) in (1..).zip(clauses) {
            self.watch.usage.note_pattern(
                self.names.known(),
                &clause.pattern,
                has_else || count < clauses.len(),
            );
            self.watch.lower_case.note_clause(self.sources, clause);
            self.branch(|this| {
                pattern::in_clause(&clause.pattern, &mut this.names, &mut this.diagnostics);
                if let Some(test) = clause.guard.as_ref().and_then(|guard| this.all_but_last(guard)) {
                    this.condition(test);
                }
                this.branch_body(&clause.body, goal);
            });
        }
    }

    fn try_catch(&mut self, body: &Body, clauses: &[Clause], cleanup: Option<&Body>, goal: Goal) {
        let is_tried = self.place.is_tried || !clauses.is_empty();
        let was_tried = mem::replace(&mut self.place.is_tried, is_tried);
        // The body's value is handed on only once it is whole.
        self.branch_body(body, if goal.wants_value() { Goal::HIDDEN } else { goal });
        self.place.is_tried = was_tried;
        self.report(clauses::unreachable(self.known(), None, clauses, None));
        self.clauses(clauses, false, goal);
        if let Some(cleanup) = cleanup {
            self.body(cleanup, Goal::Effect);
        }
    }

    fn call(&mut self, callee: &Phrase, args: &[Phrase], goal: Goal, span: Span) {
        self.report(calls::record(self.known(), callee, true));
        self.value(callee);
        let takes_result = !self.arguments(args, goal) && goal.wants_value();
        self.check_call(callee, args, takes_result, span);
    }

    fn static_call(&mut self, class: &Phrase, message: &Phrase, goal: Goal, span: Span) {
        self.expect_method("`,`", span);
        self.value(class);
        if !self.arguments(slice::from_ref(message), goal) && self.place.is_in_method {
            self.expect_statement(goal, span, "without a `$` in its message, this call is a statement");
        }
    }

    /// Visits the arguments of a call, and says whether a `$` among them serves the goal.
    fn arguments(&mut self, args: &[Phrase], goal: Goal) -> bool {
        let markers = nesting_markers(args);
        self.report(match (&markers[..], goal) {
            ([marker, ..], Goal::Effect) => Some(mistakes::marker_in_statement(*marker)),
            ([first, second, ..], _) => Some(mistakes::two_markers(*first, *second)),
            _ => None,
        });
        let outer = self.place.markers.len();
        self.place.markers.extend(markers.iter().rev().map(|&marker| (marker, goal)));
        args.iter().for_each(|arg| self.value(arg));
        self.place.markers.truncate(outer);
        !markers.is_empty()
    }

    fn marker(&mut self, span: Span) -> Operand<'static> {
        match self.place.markers.iter().rposition(|(marker, _)| *marker == span) {
            Some(position) => Operand::Marker(self.place.markers.remove(position).1),
            None => {
                self.report(mistakes::stray_marker(span));
                Operand::Other
            }
        }
    }

    fn structure<'p>(&mut self, phrase: &'p Phrase, postponed: &mut Postponed<'p>) {
        match &phrase.kind {
            PhraseKind::String(_) => {}
            PhraseKind::List(items) => {
                self.names.note_missing_generator(items);
                self.parts(items, postponed);
            }
            PhraseKind::Tuple(items) => self.parts(items, postponed),
            PhraseKind::Cons { items, tail } => self.parts(items.iter().chain([&**tail]), postponed),
            PhraseKind::Record { label, fields, open } => {
                self.check_record(phrase);
                self.diagnostics.extend(pattern::label_and_features(label, fields, &mut self.names));
                self.parts(fields.iter().map(|field| &field.value), postponed);
                if *open && postponed.is_none() {
                    self.report(mistakes::open_record_as_value(phrase.span));
                }
            }
            PhraseKind::Binary { op: BinaryOp::Unify, left, right } if postponed.is_some() => {
                self.parts([&**left, &**right], postponed);
            }
            _ => self.phrase(phrase, Goal::HIDDEN),
        }
    }

    fn parts<'p>(&mut self, phrases: impl IntoIterator<Item = &'p Phrase>, postponed: &mut Postponed<'p>) {
        for phrase in phrases.into_iter().map(bare) {
            match postponed {
                _ if self.leaf(phrase).is_some() => {}
                Some(later) if !order::is_built_at_once(phrase) => later.push(phrase),
                _ => self.structure(phrase, postponed),
            }
        }
    }
}
