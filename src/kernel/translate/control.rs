//! Conditionals, exceptions and locks.
//!
//! `lock L then S end` calls `{Kernel.withLock L proc {$} S end}`. Without `L`, the lock comes from
//! `{Kernel.objectLock Self ?L}`.

use super::emitter::Emitter;
use super::pattern;
use super::phrases::{Goal, Phrases};
use crate::diagnostic::Span;
use crate::kernel::build::local;
use crate::kernel::tree::{Block, Clause, Operand, Pattern, Primitive, StmtKind};
use crate::syntax::tree::{self as syntax, Arm, Body, Phrase};

/// One arm of a conditional, before its `else` is known.
enum Test {
    If(Operand, Block, Span),
    Case(Operand, Vec<Clause>),
}

pub fn conditional(
    inner: &impl Phrases,
    out: &mut Emitter,
    arms: &[Arm],
    otherwise: Option<&Body>,
    goal: Goal<'_>,
    span: Span,
) {
    let tests: Vec<_> = arms.iter().map(|arm| out.collect(|out| test(inner, out, arm, goal))).collect();
    let mut rest = otherwise.map(|body| out.block(body.span, |out| inner.body(out, body, goal)));
    for (locals, mut block, test) in tests.into_iter().rev() {
        block.push(match test {
            Test::If(condition, then, place) => {
                let no_else = StmtKind::Primitive { op: Primitive::NoElse, args: Vec::new(), result: None };
                let missing = || goal.target().map(|_| no_else.at(span)).into_iter().collect();
                StmtKind::If { condition, then, otherwise: rest.unwrap_or_else(missing) }.at(place)
            }
            Test::Case(subject, clauses) => StmtKind::Case { subject, clauses, otherwise: rest }.at(span),
        });
        rest = Some(local(locals, block, span));
    }
    out.emit_block(rest.unwrap_or_default());
}

fn test(inner: &impl Phrases, out: &mut Emitter, arm: &Arm, goal: Goal<'_>) -> Test {
    match arm {
        Arm::If { condition, body } => {
            let value = inner.condition(out, condition);
            Test::If(value, out.block(body.span, |out| inner.body(out, body, goal)), condition.span)
        }
        Arm::Case { subject, clauses } => {
            Test::Case(inner.operand(out, subject), pattern::clauses(inner, out, clauses, goal))
        }
    }
}

pub fn raise(inner: &impl Phrases, out: &mut Emitter, body: &Body, span: Span) {
    if let Some(last) = inner.all_but_last(out, body) {
        let exception = inner.operand(out, last);
        out.emit(StmtKind::Raise(exception), span);
    }
}

pub fn try_catch(
    inner: &impl Phrases,
    out: &mut Emitter,
    body: &Body,
    clauses: &[syntax::Clause],
    goal: Goal<'_>,
    span: Span,
) {
    let body = out.block(body.span, |out| match goal.target() {
        None => inner.body(out, body, goal),
        // A body that raises half way must not leave a part of its value behind.
        Some(target) => {
            let value = out.temporary("Value", body.span);
            inner.body(out, body, Goal::Hidden(&value));
            out.unify(target, value, body.span);
        }
    });
    let clauses = pattern::clauses(inner, out, clauses, goal);
    out.catch(body, clauses, span);
}

/// Records how the body ended, so that the cleanup is written once.
pub fn try_finally(
    inner: &impl Phrases,
    out: &mut Emitter,
    body: &Body,
    clauses: &[syntax::Clause],
    cleanup: &Body,
    goal: Goal<'_>,
    span: Span,
) {
    let outcome = out.temporary("Outcome", span);
    let body = out.block(span, |out| {
        try_catch(inner, out, body, clauses, goal, span);
        out.unify(&outcome, Operand::UNIT, span);
    });
    let exception = out.fresh("E", span);
    let handler = out.block(span, |out| out.bind_tuple(&outcome, "raised", vec![(&exception).into()], span));
    out.emit(StmtKind::Try { body, exception, handler }, span);
    inner.body(out, cleanup, Goal::Effect);

    let pending = out.fresh("E", span);
    let raise = vec![StmtKind::Raise((&pending).into()).at(span)];
    let clauses = vec![Clause::plain(Pattern::tuple("raised", vec![Pattern::Capture(pending)]), raise)];
    out.emit(StmtKind::Case { subject: outcome.into(), clauses, otherwise: Some(Vec::new()) }, span);
}

pub fn lock(
    inner: &impl Phrases,
    out: &mut Emitter,
    lock: Option<&Phrase>,
    body: &Body,
    goal: Goal<'_>,
    span: Span,
) {
    let lock = match lock {
        Some(lock) => inner.operand(out, lock),
        None => {
            let lock = out.temporary("Lock", span);
            out.call_kernel("objectLock", vec![inner.receiver().into(), (&lock).into()], span);
            lock.into()
        }
    };
    let section = out.temporary("Section", span);
    out.bind_procedure(&section, Vec::new(), span, |out| inner.body(out, body, goal));
    out.call_kernel("withLock", vec![lock, section.into()], span);
}
