//! The entry to the translation of a phrase, and operators and equations.

use super::context::{Context, Goal};
use super::mistakes;
use super::operators::MAX_NESTED_CONDITIONS;
use super::shape::{bare, constant, defined_name, has_open_record, operands, variable_name};
use crate::diagnostic::Span;
use crate::kernel::tree::{Operand, Primitive, Var};
use crate::syntax::tree::{BinaryOp, Phrase, PhraseKind, UnaryOp};

impl Context<'_> {
    /// Adds the statements that make `phrase` serve `goal`.
    pub fn phrase(&mut self, phrase: &Phrase, goal: Goal<'_>) {
        let phrase = bare(phrase);
        let span = phrase.span;
        match &phrase.kind {
            PhraseKind::Skip => self.expect_statement(goal, span, "`skip` is a statement"),
            PhraseKind::Parenthesized(_) if self.refuse_call_in_parentheses(phrase) => {}
            PhraseKind::Parenthesized(body) | PhraseKind::Local(body) => self.body(body, goal),
            PhraseKind::Call { callee, args } => self.call(callee, args, goal, span),
            PhraseKind::Conditional { arms, otherwise } => {
                self.chain(arms.len(), span, |this| this.conditional(arms, otherwise.as_deref(), goal, span));
            }
            PhraseKind::Try { body, clauses, finally: None } => self.try_catch(body, clauses, goal, span),
            PhraseKind::Try { body, clauses, finally: Some(cleanup) } => {
                self.try_finally(body, clauses, cleanup, goal, span);
            }
            PhraseKind::Raise(body) => self.raise(body, span),
            PhraseKind::Thread(body) => self.thread(span, |this| this.body(body, Goal::of(goal.target()))),
            PhraseKind::Lock { lock, body } => self.lock(lock.as_deref(), body, goal, span),
            PhraseKind::For { heads, body } => {
                self.chain(heads.len(), span, |this| this.for_loop(heads, body, goal, span));
            }
            PhraseKind::Procedure(procedure) => {
                let target = self.definition_target(phrase, goal);
                self.scoped(|this| {
                    if goal.target().is_some() {
                        this.declare_misplaced_parameter(phrase);
                    }
                    this.procedure(procedure, &target, span);
                });
            }
            PhraseKind::Class(class) => {
                let target = self.definition_target(phrase, goal);
                self.scoped(|this| this.class(class, &target, span));
            }
            PhraseKind::Functor(functor) => {
                let target = self.definition_target(phrase, goal);
                self.scoped(|this| this.functor(functor, &target, span));
            }
            PhraseKind::Binary { op: BinaryOp::Unify, left, right, .. } => {
                self.equation(left, right, goal, span)
            }
            PhraseKind::Binary { op: BinaryOp::StaticCall, left, right, .. } => {
                self.static_call(left, right, goal, span);
            }
            PhraseKind::Binary {
                op: op @ (BinaryOp::Assign | BinaryOp::AssignAttribute),
                left,
                right,
                ..
            } => {
                self.assignment(*op, left, right, goal, span);
            }
            PhraseKind::Unsupported(syntax) => self.report(mistakes::unsupported_syntax(syntax, span)),
            _ if goal.target().is_none() && self.refuse_hash_comment(phrase) => {}
            _ => {
                let target = self.expect_expression(goal, phrase);
                self.expression(phrase, &target, matches!(goal, Goal::Visible(_)));
            }
        }
    }

    /// Translates a phrase that can only be an expression.
    fn expression(&mut self, phrase: &Phrase, target: &Var, is_visible: bool) {
        let span = phrase.span;
        if let Some(value) = self.leaf(phrase) {
            return self.unify(target, value, span);
        }
        match &phrase.kind {
            PhraseKind::Unary(op, operand) => {
                let mut args = vec![self.operand(operand)];
                let op = match (op, &self.receiver) {
                    (UnaryOp::Negate, _) => Primitive::Negate,
                    (UnaryOp::ReadOnly, _) => Primitive::ReadOnly,
                    (UnaryOp::Access, None) => Primitive::Access,
                    (UnaryOp::Access, Some(receiver)) => {
                        args.insert(0, receiver.into());
                        Primitive::AccessAttribute
                    }
                };
                self.primitive(op, args, Some(target), span);
            }
            PhraseKind::Binary { op, left, right } => {
                self.check_arithmetic(*op, Some(left), right, span);
                self.check_selection(phrase);
                let left = self.operand(left);
                self.apply(*op, left, right, target, span);
            }
            PhraseKind::Fold { rest, .. } if rest[0].0.is_conditional() => {
                let goal = if is_visible { Goal::Visible(target) } else { Goal::Hidden(target) };
                let (op, operands) = (rest[0].0, operands(phrase));
                self.chain(rest.len().min(MAX_NESTED_CONDITIONS), span, |this| {
                    this.conditions(op, &operands, target, goal)
                });
            }
            PhraseKind::Fold { first, rest } => self.arithmetic(first, rest, target),
            _ => self.structure(phrase, target, is_visible),
        }
    }

    /// The value of an expression, computed into a new variable unless it is at hand.
    pub fn operand(&mut self, phrase: &Phrase) -> Operand {
        self.operand_named(phrase, "T")
    }

    fn operand_named(&mut self, phrase: &Phrase, hint: &str) -> Operand {
        self.leaf(phrase).unwrap_or_else(|| {
            let target = self.temporary(hint, phrase.span);
            self.phrase(phrase, Goal::Hidden(&target));
            target.into()
        })
    }

    /// The value of an expression that is about to be tested.
    pub fn condition(&mut self, phrase: &Phrase) -> Operand {
        self.check_condition(phrase);
        self.operand_named(phrase, "Test")
    }

    /// The value of an expression that needs no statement.
    pub fn leaf(&mut self, phrase: &Phrase) -> Option<Operand> {
        let phrase = bare(phrase);
        let span = phrase.span;
        let var = match &phrase.kind {
            PhraseKind::Variable(name) | PhraseKind::Escaped(name) => self.resolve(name, span),
            PhraseKind::Wildcard => self.temporary("Any", span),
            PhraseKind::SelfObject => self.receiver("`self`", span),
            PhraseKind::Dollar => self.marked_result(span),
            PhraseKind::Record { label, fields, open: false } if fields.is_empty() => {
                self.check_label(label, span);
                return self.leaf(label);
            }
            _ => return constant(phrase).map(Operand::Const),
        };
        Some(var.into())
    }

    /// The object of the enclosing method, which `what` needs.
    pub fn receiver(&mut self, what: &str, span: Span) -> Var {
        self.receiver.clone().unwrap_or_else(|| {
            self.report(mistakes::outside_method(what, span));
            self.fresh("Self", span)
        })
    }

    /// The variable for the value of a phrase that is an expression.
    pub fn expect_expression(&mut self, goal: Goal<'_>, phrase: &Phrase) -> Var {
        goal.target().cloned().unwrap_or_else(|| {
            // Words side by side are one mistake.
            let follows_on = self.unused_value.replace(phrase.span).is_some_and(|last| {
                last.file == phrase.span.file && self.sources.line(last) == self.sources.line(phrase.span)
            });
            if !follows_on {
                self.report(mistakes::unused_value(phrase, self.enclosing.as_ref()));
            }
            self.fresh("T", phrase.span)
        })
    }

    /// Reports it if a phrase that is a statement was expected to have a value.
    pub fn expect_statement(&mut self, goal: Goal<'_>, span: Span, reason: &str) {
        if let Some(target) = goal.target() {
            let function =
                self.enclosing.as_ref().filter(|enclosing| enclosing.result.as_ref() == Some(target));
            self.report(mistakes::missing_value(span, reason, function.map(|function| function.head)));
        }
    }

    /// The variable that a `proc`, `fun`, `class` or `functor` binds.
    fn definition_target(&mut self, definition: &Phrase, goal: Goal<'_>) -> Var {
        let Some(name) = defined_name(definition) else {
            return self.expect_expression(goal, definition);
        };
        if let PhraseKind::Atom(text) = &name.kind {
            self.report(mistakes::lower_case_definition(text, name.span));
            return self.fresh("P", name.span);
        }
        self.expect_statement(
            goal,
            name.span,
            "a definition with a name is a statement; with `$` it has a value",
        );
        if let Some(target) = goal.target() {
            return target.clone();
        }
        self.note_missing_in(name);
        let target = self.variable(name);
        self.check_binding(&target, definition, name.span);
        target
    }

    /// The value of an expression, in a variable.
    fn variable(&mut self, phrase: &Phrase) -> Var {
        match self.operand(phrase) {
            Operand::Var(var) => var,
            constant => {
                let var = self.temporary("T", phrase.span);
                self.unify(&var, constant, phrase.span);
                var
            }
        }
    }

    fn equation(&mut self, left: &Phrase, right: &Phrase, goal: Goal<'_>, span: Span) {
        // One side gives the variable into which the other is translated. An open record waits for
        // its value, so it has to come second.
        let is_swapped =
            variable_name(left).is_none() && (variable_name(right).is_some() || has_open_record(left));
        let (first, second) = if is_swapped { (right, left) } else { (left, right) };
        if let Goal::Visible(target) = goal {
            self.phrase(first, goal);
            return self.phrase(second, Goal::Visible(target));
        }
        if goal.target().is_none() {
            self.check_attribute_binding(left, right, span);
        }
        self.note_missing_in(left);
        let common = self.variable(first);
        if variable_name(first).is_some() {
            self.check_binding(&common, second, span);
        }
        match self.leaf(second) {
            Some(value) => self.unify(&common, value, span),
            None => self.phrase(second, Goal::Visible(&common)),
        }
        if let Some(target) = goal.target() {
            self.unify(target, common, span);
        }
    }

    /// `:=` and `<-`, which as expressions yield the old value.
    fn assignment(&mut self, op: BinaryOp, place: &Phrase, value: &Phrase, goal: Goal<'_>, span: Span) {
        let (assign, exchange, mut args) = match &place.kind {
            PhraseKind::Binary { op: BinaryOp::Select, left, right, .. } if op == BinaryOp::Assign => {
                (Primitive::PutField, Primitive::ExchangeField, vec![self.operand(left), self.operand(right)])
            }
            _ if op == BinaryOp::Assign && self.receiver.is_none() => {
                (Primitive::Assign, Primitive::Exchange, vec![self.operand(place)])
            }
            _ => {
                let args = vec![self.receiver("`<-`", span).into(), self.operand(place)];
                (Primitive::AssignAttribute, Primitive::ExchangeAttribute, args)
            }
        };
        args.push(self.operand(value));
        self.primitive(if goal.target().is_some() { exchange } else { assign }, args, goal.target(), span);
    }
}
