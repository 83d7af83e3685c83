//! Infix operators that compute a value. However long a row of them is, its translation stays shallow.

use super::context::{Context, Goal};
use crate::diagnostic::Span;
use crate::kernel::tree::{Operand, Primitive, StmtKind, Var};
use crate::syntax::tree::{BinaryOp, Phrase};

/// A row of `andthen` or `orelse` becomes tests inside each other, but no more of them than this.
pub(super) const MAX_NESTED_CONDITIONS: usize = 32;

impl Context<'_> {
    /// `Target = Left op Right`
    pub fn apply(&mut self, op: BinaryOp, left: Operand, right: &Phrase, target: &Var, span: Span) {
        let args = vec![left, self.operand(right)];
        self.primitive(
            operator(op).expect("the other operators are translated elsewhere"),
            args,
            Some(target),
            span,
        );
    }

    pub fn arithmetic(&mut self, first: &Phrase, rest: &[(BinaryOp, Phrase)], target: &Var) {
        if let (BinaryOp::Subtract, right) = &rest[0] {
            self.check_subtraction(first, right);
        }
        let mut left = self.operand(first);
        for (index, (op, right)) in rest.iter().enumerate() {
            let span = first.span.to(right.span);
            self.check_arithmetic(*op, (index == 0).then_some(first), right, span);
            let result = if index + 1 == rest.len() { target.clone() } else { self.temporary("T", span) };
            self.apply(*op, left, right, &result, span);
            left = result.into();
        }
    }

    /// `A andthen B andthen ...` or the same with `orelse`, for a goal whose variable is `target`.
    pub fn conditions(&mut self, op: BinaryOp, operands: &[&Phrase], target: &Var, goal: Goal<'_>) {
        let mut earlier = None;
        let mut groups = operands.chunks(MAX_NESTED_CONDITIONS).peekable();
        while let Some(group) = groups.next() {
            if groups.peek().is_none() {
                return self.nested_conditions(op, earlier, group, target, goal);
            }
            let span = group[group.len() - 1].span;
            let result = self.temporary("Test", span);
            self.nested_conditions(op, earlier, group, &result, Goal::Hidden(&result));
            earlier = Some((result.into(), span));
        }
    }

    /// `earlier` is the value of the operands before these, if there are any.
    fn nested_conditions(
        &mut self,
        op: BinaryOp,
        earlier: Option<(Operand, Span)>,
        operands: &[&Phrase],
        target: &Var,
        goal: Goal<'_>,
    ) {
        let ((condition, span), rest) = match (earlier, operands) {
            (Some(earlier), _) => (earlier, operands),
            (None, [last]) => return self.phrase(last, goal),
            (None, _) => ((self.condition(operands[0]), operands[0].span), &operands[1..]),
        };
        let is_orelse = op == BinaryOp::OrElse;
        let rest_span = rest[0].span.to(rest[rest.len() - 1].span);
        let decided = vec![StmtKind::Unify(target.into(), Operand::bool(is_orelse)).at(span.to(rest_span))];
        let rest = self.block(rest_span, |this| this.nested_conditions(op, None, rest, target, goal));
        let (then, otherwise) = if is_orelse { (decided, rest) } else { (rest, decided) };
        self.emit(StmtKind::If { condition, then, otherwise }, span);
    }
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
