//! Infix operators that compute a value. However long a row of them is, its translation stays shallow.

use super::emitter::Emitter;
use super::phrases::{Goal, Phrases};
use crate::analysis::MAX_NESTED_CONDITIONS;
use crate::diagnostic::Span;
use crate::kernel::tree::{Operand, Primitive, StmtKind, Var};
use crate::syntax::tree::{BinaryOp, Phrase};

/// `Target = Left op Right`
pub fn apply(
    inner: &impl Phrases,
    out: &mut Emitter,
    op: BinaryOp,
    left: Operand,
    right: &Phrase,
    target: &Var,
    span: Span,
) {
    let args = vec![left, inner.operand(out, right)];
    out.primitive(
        operator(op).expect("the other operators are translated elsewhere"),
        args,
        Some(target),
        span,
    );
}

pub fn arithmetic(
    inner: &impl Phrases,
    out: &mut Emitter,
    first: &Phrase,
    rest: &[(BinaryOp, Phrase)],
    target: &Var,
) {
    let mut left = inner.operand(out, first);
    for (index, (op, right)) in rest.iter().enumerate() {
        let span = first.span.to(right.span);
        let result = if index + 1 == rest.len() { target.clone() } else { out.temporary("T", span) };
        apply(inner, out, *op, left, right, &result, span);
        left = result.into();
    }
}

/// `A andthen B andthen ...` or the same with `orelse`, for a goal whose variable is `target`.
pub fn conditions(
    inner: &impl Phrases,
    out: &mut Emitter,
    op: BinaryOp,
    operands: &[&Phrase],
    target: &Var,
    goal: Goal<'_>,
) {
    let mut earlier = None;
    let mut groups = operands.chunks(MAX_NESTED_CONDITIONS).peekable();
    while let Some(group) = groups.next() {
        if groups.peek().is_none() {
            return nested_conditions(inner, out, op, earlier, group, target, goal);
        }
        let span = group[group.len() - 1].span;
        let result = out.temporary("Test", span);
        nested_conditions(inner, out, op, earlier, group, &result, Goal::Hidden(&result));
        earlier = Some((result.into(), span));
    }
}

/// `earlier` is the value of the operands before these, if there are any.
fn nested_conditions(
    inner: &impl Phrases,
    out: &mut Emitter,
    op: BinaryOp,
    earlier: Option<(Operand, Span)>,
    operands: &[&Phrase],
    target: &Var,
    goal: Goal<'_>,
) {
    let ((condition, span), rest) = match (earlier, operands) {
        (Some(earlier), _) => (earlier, operands),
        (None, [last]) => return inner.phrase(out, last, goal),
        (None, _) => ((inner.condition(out, operands[0]), operands[0].span), &operands[1..]),
    };
    let is_orelse = op == BinaryOp::OrElse;
    let rest_span = rest[0].span.to(rest[rest.len() - 1].span);
    let decided = vec![StmtKind::Unify(target.into(), Operand::bool(is_orelse)).at(span.to(rest_span))];
    let rest = out.block(rest_span, |out| nested_conditions(inner, out, op, None, rest, target, goal));
    let (then, otherwise) = if is_orelse { (decided, rest) } else { (rest, decided) };
    out.emit(StmtKind::If { condition, then, otherwise }, span);
}

/// The primitive for an operator that evaluates both operands and has no other effect.
fn operator(op: BinaryOp) -> Option<Primitive> {
    Some(match op {
        BinaryOp::Equal => Primitive::Equal,
        BinaryOp::NotEqual => Primitive::NotEqual,
        BinaryOp::Less => Primitive::Less,
        BinaryOp::LessEqual => Primitive::LessEqual,
        BinaryOp::Greater => Primitive::Greater,
        BinaryOp::GreaterEqual => Primitive::GreaterEqual,
        BinaryOp::Add => Primitive::Add,
        BinaryOp::Subtract => Primitive::Subtract,
        BinaryOp::Multiply => Primitive::Multiply,
        BinaryOp::Divide => Primitive::Divide,
        BinaryOp::Div => Primitive::Div,
        BinaryOp::Mod => Primitive::Mod,
        BinaryOp::Select => Primitive::Select,
        BinaryOp::AndThen
        | BinaryOp::OrElse
        | BinaryOp::Unify
        | BinaryOp::Assign
        | BinaryOp::AssignAttribute
        | BinaryOp::StaticCall => return None,
    })
}
