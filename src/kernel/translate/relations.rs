//! `choice`, and the blocks whose guards run in spaces of their own.
//!
//! `choice` is a `case` on the variable that `{Kernel.offer N ?I}` gives, and that a search engine binds.
//!
//! A guard is a script whose root is its clause's body: `proc {$ Body} D in G Body = proc {$} S end end`.
//! `{DeepGuard.'cond' Guards Else ?Body}`, `{DeepGuard.'or' Guards ?Body}` and `{DeepGuard.'dis' Guards ?Body}`
//! give the body to call. `not` is a thread that calls `{DeepGuard.'not' Guard}`.

use super::emitter::Emitter;
use super::phrases::{Goal, Phrases};
use crate::diagnostic::Span;
use crate::kernel::tree::{Clause, Operand, Pattern, Primitive, StmtKind};
use crate::syntax::tree::{Body, Combinator, GuardedClause};

pub fn choice(inner: &impl Phrases, out: &mut Emitter, alternatives: &[Body], goal: Goal<'_>, span: Span) {
    let chosen = out.temporary("Choice", span);
    out.call_kernel("offer", vec![Operand::int(alternatives.len()), (&chosen).into()], span);
    let mut blocks: Vec<_> =
        alternatives.iter().map(|body| out.block(body.span, |out| inner.body(out, body, goal))).collect();
    // A lone alternative keeps its test, which is what waits.
    let otherwise = if blocks.len() > 1 { blocks.pop() } else { None };
    let numbered = (1..).map(|number| Pattern::Equal(Operand::int(number))).zip(blocks);
    let clauses = numbered.map(|(number, block)| Clause::plain(number, block)).collect();
    out.emit(StmtKind::Case { subject: chosen.into(), clauses, otherwise }, span);
}

pub fn guarded(
    inner: &impl Phrases,
    out: &mut Emitter,
    combinator: Combinator,
    clauses: &[GuardedClause],
    otherwise: Option<&Body>,
    goal: Goal<'_>,
    span: Span,
) {
    let guards = clauses.iter().map(|it| script(inner, out, &it.guard, it.body.as_ref(), goal)).collect();
    let mut args = vec![out.list(guards, span)];
    if combinator == Combinator::Cond {
        let fallback = out.temporary("Else", span);
        out.bind_procedure(&fallback, Vec::new(), span, |out| match otherwise {
            Some(body) => inner.body(out, body, goal),
            None => out.primitive(Primitive::NoElse, Vec::new(), None, span),
        });
        args.push(fallback.into());
    }
    let body = out.temporary("Body", span);
    args.push((&body).into());
    out.call_field("DeepGuard", combinator.keyword(), args, span);
    out.emit(StmtKind::Call { callee: body.into(), args: Vec::new() }, span);
}

pub fn negation(inner: &impl Phrases, out: &mut Emitter, guard: &Body, span: Span) {
    out.thread(span, |out| {
        let guard = script(inner, out, guard, None, Goal::Effect);
        out.call_field("DeepGuard", "not", vec![guard], span);
    });
}

fn script(
    inner: &impl Phrases,
    out: &mut Emitter,
    guard: &Body,
    body: Option<&Body>,
    goal: Goal<'_>,
) -> Operand {
    let (script, root) = (out.temporary("Guard", guard.span), out.fresh("Body", guard.span));
    out.bind_procedure(&script, vec![root.clone()], guard.span, |out| {
        inner.declaration_part(out, &guard.declarations);
        inner.statements(out, &guard.phrases);
        out.bind_procedure(&root, Vec::new(), body.unwrap_or(guard).span, |out| {
            body.into_iter().for_each(|body| inner.body(out, body, goal));
        });
    });
    script.into()
}
