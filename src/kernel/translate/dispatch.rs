//! Hands each phrase to the translation of its form, and translates calls, equations and assignments itself.
//!
//! `Class,Message` in a method calls `{Kernel.callStatic Class Self Message}`, and `fail` is `{Kernel.'fail'}`.

use std::slice;

use super::emitter::Emitter;
use super::names::Names;
use super::phrases::{Goal, Phrases};
use super::{
    class, comprehension, constraints, control, functor, loops, operators, procedure, relations, structure,
};
use crate::analysis::order;
use crate::diagnostic::{Sources, Span};
use crate::kernel::tree::{Operand, Primitive, StmtKind, Var};
use crate::syntax::shape::{bare, defined_name, nesting_markers, operands};
use crate::syntax::tree::{BinaryOp, Phrase, PhraseKind, UnaryOp};

/// What lies around a phrase. It never changes: a method or a call makes another for its parts.
#[derive(Clone)]
pub struct Dispatcher<'a> {
    sources: &'a Sources,
    names: &'a Names<'a>,
    receiver: Option<Var>,
    marked_result: Option<Var>,
}

impl Phrases for Dispatcher<'_> {
    fn names(&self) -> &Names<'_> {
        self.names
    }

    fn receiver(&self) -> &Var {
        self.receiver.as_ref().expect("an accepted unit needs an object only in a method")
    }

    fn marked_result(&self) -> &Var {
        self.marked_result.as_ref().expect("in an accepted unit each `$` marks the value of a call")
    }

    fn in_method(&self, receiver: Var) -> Self {
        Self { receiver: Some(receiver), ..self.clone() }
    }

    fn phrase(&self, out: &mut Emitter, phrase: &Phrase, goal: Goal<'_>) {
        let phrase = bare(phrase);
        let span = phrase.span;
        match &phrase.kind {
            PhraseKind::Skip => {}
            PhraseKind::Fail => out.call_kernel("fail", Vec::new(), span),
            PhraseKind::Parenthesized(body) | PhraseKind::Local(body) => self.body(out, body, goal),
            PhraseKind::Call { callee, args } => self.call(out, callee, args, goal, span),
            PhraseKind::Conditional { arms, otherwise } => {
                control::conditional(self, out, arms, otherwise.as_deref(), goal, span)
            }
            PhraseKind::Try { body, clauses, finally: None } => {
                control::try_catch(self, out, body, clauses, goal, span)
            }
            PhraseKind::Try { body, clauses, finally: Some(cleanup) } => {
                control::try_finally(self, out, body, clauses, cleanup, goal, span);
            }
            PhraseKind::Raise(body) => control::raise(self, out, body, span),
            PhraseKind::Thread(body) => out.thread(span, |out| self.body(out, body, Goal::of(goal.target()))),
            PhraseKind::Lock { lock, body } => control::lock(self, out, lock.as_deref(), body, goal, span),
            PhraseKind::For { heads, body } => loops::for_loop(self, out, heads, body, goal, span),
            PhraseKind::Choice(alternatives) => relations::choice(self, out, alternatives, goal, span),
            PhraseKind::Guarded { combinator, clauses, otherwise } => {
                relations::guarded(self, out, *combinator, clauses, otherwise.as_deref(), goal, span);
            }
            PhraseKind::Not(guard) => relations::negation(self, out, guard, span),
            PhraseKind::Constraint { relation, left, right } => {
                constraints::constraint(self, out, *relation, left, right, goal, span);
            }
            PhraseKind::Procedure(source) => {
                let target = self.definition_target(out, phrase, goal);
                procedure::procedure(self, out, source, &target, span);
            }
            PhraseKind::Class(source) => {
                let target = self.definition_target(out, phrase, goal);
                class::class(self, out, source, &target, span);
            }
            PhraseKind::Functor(source) => {
                let target = self.definition_target(out, phrase, goal);
                functor::functor(self, out, self.sources, source, &target, span);
            }
            PhraseKind::Binary { op: BinaryOp::Unify, left, right } => {
                self.equation(out, left, right, goal, span)
            }
            PhraseKind::Binary { op: BinaryOp::StaticCall, left, right } => {
                self.static_call(out, left, right, goal, span)
            }
            PhraseKind::Binary { op: op @ (BinaryOp::Assign | BinaryOp::AssignAttribute), left, right } => {
                self.assignment(out, *op, left, right, goal, span);
            }
            _ => self.expression(out, phrase, goal),
        }
    }
}

impl<'a> Dispatcher<'a> {
    pub fn new(sources: &'a Sources, names: &'a Names<'a>) -> Self {
        Self { sources, names, receiver: None, marked_result: None }
    }

    /// Translates a phrase that can only be an expression.
    fn expression(&self, out: &mut Emitter, phrase: &Phrase, goal: Goal<'_>) {
        let (target, span) = (target(goal), phrase.span);
        if let Some(value) = self.leaf(out, phrase) {
            return out.unify(target, value, span);
        }
        match &phrase.kind {
            PhraseKind::Unary(op, operand) => {
                let mut args = vec![self.operand(out, operand)];
                let op = match (op, &self.receiver) {
                    (UnaryOp::Negate, _) => Primitive::Negate,
                    (UnaryOp::ReadOnly, _) => Primitive::ReadOnly,
                    (UnaryOp::Access, None) => Primitive::Access,
                    (UnaryOp::Access, Some(receiver)) => {
                        args.insert(0, receiver.into());
                        Primitive::AccessAttribute
                    }
                };
                out.primitive(op, args, Some(target), span);
            }
            PhraseKind::Binary { op, left, right } => {
                let left = self.operand(out, left);
                operators::apply(self, out, *op, left, right, target, span);
            }
            PhraseKind::Fold { rest, .. } if rest[0].0.is_conditional() => {
                operators::conditions(self, out, rest[0].0, &operands(phrase), target, goal);
            }
            PhraseKind::Fold { first, rest } => operators::arithmetic(self, out, first, rest, target),
            PhraseKind::Comprehension(parts) => comprehension::comprehension(self, out, parts, target, span),
            _ => structure::structure(self, out, phrase, target, matches!(goal, Goal::Visible(_))),
        }
    }

    /// The variable that a `proc`, `fun`, `class` or `functor` binds.
    fn definition_target(&self, out: &mut Emitter, definition: &Phrase, goal: Goal<'_>) -> Var {
        defined_name(definition).map_or_else(|| target(goal).clone(), |name| self.variable(out, name))
    }

    /// The value of an expression, in a variable.
    fn variable(&self, out: &mut Emitter, phrase: &Phrase) -> Var {
        match self.operand(out, phrase) {
            Operand::Var(var) => var,
            constant => {
                let var = out.temporary("T", phrase.span);
                out.unify(&var, constant, phrase.span);
                var
            }
        }
    }

    fn equation(&self, out: &mut Emitter, left: &Phrase, right: &Phrase, goal: Goal<'_>, span: Span) {
        let (first, second) = order::equation_sides(left, right);
        if let Goal::Visible(_) = goal {
            self.phrase(out, first, goal);
            return self.phrase(out, second, goal);
        }
        let common = self.variable(out, first);
        match self.leaf(out, second) {
            Some(value) => out.unify(&common, value, span),
            None => self.phrase(out, second, Goal::Visible(&common)),
        }
        if let Some(target) = goal.target() {
            out.unify(target, common, span);
        }
    }

    /// `:=` and `<-`, which as expressions yield the old value.
    fn assignment(
        &self,
        out: &mut Emitter,
        op: BinaryOp,
        place: &Phrase,
        value: &Phrase,
        goal: Goal<'_>,
        span: Span,
    ) {
        let (assign, exchange, mut args) = match &place.kind {
            PhraseKind::Binary { op: BinaryOp::Select, left, right, .. } if op == BinaryOp::Assign => (
                Primitive::PutField,
                Primitive::ExchangeField,
                vec![self.operand(out, left), self.operand(out, right)],
            ),
            _ if op == BinaryOp::Assign && self.receiver.is_none() => {
                (Primitive::Assign, Primitive::Exchange, vec![self.operand(out, place)])
            }
            _ => {
                let args = vec![self.receiver().into(), self.operand(out, place)];
                (Primitive::AssignAttribute, Primitive::ExchangeAttribute, args)
            }
        };
        args.push(self.operand(out, value));
        out.primitive(if goal.target().is_some() { exchange } else { assign }, args, goal.target(), span);
    }

    fn call(&self, out: &mut Emitter, callee: &Phrase, args: &[Phrase], goal: Goal<'_>, span: Span) {
        let callee = self.operand(out, callee);
        let args = self.arguments(out, args, goal);
        out.emit(StmtKind::Call { callee, args }, span);
    }

    fn static_call(&self, out: &mut Emitter, class: &Phrase, message: &Phrase, goal: Goal<'_>, span: Span) {
        let mut args = vec![self.operand(out, class), self.receiver().into()];
        args.extend(self.arguments(out, slice::from_ref(message), goal));
        out.call_kernel("callStatic", args, span);
    }

    /// The values of the arguments. The goal's variable stands where a `$` marks, or else last.
    fn arguments(&self, out: &mut Emitter, args: &[Phrase], goal: Goal<'_>) -> Vec<Operand> {
        let is_marked = goal.target().is_some() && !nesting_markers(args).is_empty();
        let marked = is_marked.then(|| Self { marked_result: goal.target().cloned(), ..self.clone() });
        let values = args.iter().map(|arg| marked.as_ref().unwrap_or(self).operand(out, arg));
        values.chain(goal.target().filter(|_| !is_marked).map(Operand::from)).collect()
    }
}

/// The variable for the value of an expression.
fn target(goal: Goal<'_>) -> &Var {
    goal.target().expect("in an accepted unit no expression stands where a statement belongs")
}
