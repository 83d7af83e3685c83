//! Conditionals, exceptions and locks.
//!
//! `lock L then S end` calls `{Kernel.withLock L proc {$} S end}`. Without `L`, the lock comes from
//! `{Kernel.objectLock Self ?L}`.

use super::context::{Context, Goal};
use crate::diagnostic::Span;
use crate::kernel::build::local;
use crate::kernel::tree::{Block, Clause, Operand, Pattern, Primitive, StmtKind};
use crate::syntax::tree::{self as syntax, Arm, Body, Phrase};

/// One arm of a conditional, before its `else` is known.
enum Test {
    If(Operand, Block, Span),
    Case(Operand, Vec<Clause>),
}

impl Context<'_> {
    pub fn conditional(&mut self, arms: &[Arm], otherwise: Option<&Body>, goal: Goal<'_>, span: Span) {
        let tests: Vec<_> = arms.iter().map(|arm| self.collect(|this| this.test(arm, goal))).collect();
        let mut rest = otherwise.map(|body| self.block(body.span, |this| this.body(body, goal)));
        for (locals, mut block, test) in tests.into_iter().rev() {
            block.push(match test {
                Test::If(condition, then, place) => {
                    let no_else =
                        StmtKind::Primitive { op: Primitive::NoElse, args: Vec::new(), result: None };
                    let missing = || goal.target().map(|_| no_else.at(span)).into_iter().collect();
                    StmtKind::If { condition, then, otherwise: rest.unwrap_or_else(missing) }.at(place)
                }
                Test::Case(subject, clauses) => StmtKind::Case { subject, clauses, otherwise: rest }.at(span),
            });
            rest = Some(local(locals, block, span));
        }
        self.emit_block(rest.unwrap_or_default());
    }

    fn test(&mut self, arm: &Arm, goal: Goal<'_>) -> Test {
        match arm {
            Arm::If { condition, body } => {
                let value = self.condition(condition);
                Test::If(value, self.block(body.span, |this| this.body(body, goal)), condition.span)
            }
            Arm::Case { subject, clauses } => Test::Case(self.operand(subject), self.clauses(clauses, goal)),
        }
    }

    pub fn raise(&mut self, body: &Body, span: Span) {
        self.scoped(|this| {
            if let Some(last) = this.all_but_last(body) {
                let exception = this.operand(last);
                this.emit(StmtKind::Raise(exception), span);
            }
        });
    }

    pub fn try_catch(&mut self, body: &Body, clauses: &[syntax::Clause], goal: Goal<'_>, span: Span) {
        let body = self.block(body.span, |this| match goal.target() {
            None => this.body(body, goal),
            // A body that raises half way must not leave a part of its value behind.
            Some(target) => {
                let value = this.temporary("Value", body.span);
                this.body(body, Goal::Hidden(&value));
                this.unify(target, value, body.span);
            }
        });
        let clauses = self.clauses(clauses, goal);
        self.catch(body, clauses, span);
    }

    /// Runs `body` with a handler that raises again what no clause matches.
    pub fn catch(&mut self, body: Block, mut clauses: Vec<Clause>, span: Span) {
        let (exception, handler) = match &mut clauses[..] {
            [] => return self.emit_block(body),
            [Clause { pattern: Pattern::Capture(var), guard: None, body }] => {
                (var.clone(), std::mem::take(body))
            }
            [Clause { pattern: Pattern::Any, guard: None, body }] => {
                (self.fresh("E", span), std::mem::take(body))
            }
            _ => {
                let exception = self.fresh("E", span);
                let otherwise = Some(vec![StmtKind::Raise((&exception).into()).at(span)]);
                let handler = StmtKind::Case { subject: (&exception).into(), clauses, otherwise };
                (exception, vec![handler.at(span)])
            }
        };
        self.emit(StmtKind::Try { body, exception, handler }, span);
    }

    /// Records how the body ended, so that the cleanup is written once.
    pub fn try_finally(
        &mut self,
        body: &Body,
        clauses: &[syntax::Clause],
        cleanup: &Body,
        goal: Goal<'_>,
        span: Span,
    ) {
        let outcome = self.temporary("Outcome", span);
        let body = self.block(span, |this| {
            this.try_catch(body, clauses, goal, span);
            this.unify(&outcome, Operand::UNIT, span);
        });
        let exception = self.fresh("E", span);
        let handler =
            self.block(span, |this| this.bind_tuple(&outcome, "raised", vec![(&exception).into()], span));
        self.emit(StmtKind::Try { body, exception, handler }, span);
        self.body(cleanup, Goal::Effect);

        let pending = self.fresh("E", span);
        let raise = vec![StmtKind::Raise((&pending).into()).at(span)];
        let clauses = vec![Clause::plain(Pattern::tuple("raised", vec![Pattern::Capture(pending)]), raise)];
        self.emit(StmtKind::Case { subject: outcome.into(), clauses, otherwise: Some(Vec::new()) }, span);
    }

    pub fn lock(&mut self, lock: Option<&Phrase>, body: &Body, goal: Goal<'_>, span: Span) {
        let lock = match lock {
            Some(lock) => self.operand(lock),
            None => {
                let receiver = self.receiver("`lock` without `then`", span);
                let lock = self.temporary("Lock", span);
                self.call_kernel("objectLock", vec![receiver.into(), (&lock).into()], span);
                lock.into()
            }
        };
        let section = self.temporary("Section", span);
        self.bind_procedure(&section, Vec::new(), span, |this| this.body(body, goal));
        self.call_kernel("withLock", vec![lock, section.into()], span);
    }
}
