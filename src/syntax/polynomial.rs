//! A side of a constraint, read as sums and products of operands.

use dashu_int::IBig;

use super::shape::bare;
use super::tree::{BinaryOp, Phrase, PhraseKind, UnaryOp};

/// What `+`, `-`, `*` and `~` do not take apart.
pub enum Leaf<'p> {
    Integer(&'p IBig),
    /// Any other expression.
    Value(&'p Phrase),
    /// The start of a row of operators, up to its last division: `A * B div C` in `A * B div C + D`.
    Quotient(&'p Phrase, &'p [(BinaryOp, Phrase)]),
}

/// What a side can be computed as.
pub trait Ring {
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn negated(self) -> Self;
}

/// Computes a side from its leaves, which it visits in written order.
pub fn evaluate<'p, T: Ring>(side: &'p Phrase, leaf: &mut impl FnMut(Leaf<'p>) -> T) -> T {
    use BinaryOp::{Add, Multiply, Subtract};
    let side = bare(side);
    match &side.kind {
        PhraseKind::Int(value) => leaf(Leaf::Integer(value)),
        PhraseKind::Unary(UnaryOp::Negate, operand) => evaluate(operand, leaf).negated(),
        PhraseKind::Fold { first, rest } if !rest[0].0.is_conditional() => {
            let (start, rest) =
                match rest.iter().rposition(|(op, _)| !matches!(op, Add | Subtract | Multiply)) {
                    Some(last) => (leaf(Leaf::Quotient(first, &rest[..=last])), &rest[last + 1..]),
                    None => (evaluate(first, leaf), &rest[..]),
                };
            rest.iter().fold(start, |left, (op, right)| match (op, evaluate(right, leaf)) {
                (Add, right) => left.plus(right),
                (Subtract, right) => left.plus(right.negated()),
                (_, right) => left.times(right),
            })
        }
        _ => leaf(Leaf::Value(side)),
    }
}

/// How many more operands a side has when it is multiplied out than as it is written.
pub fn added_operands(side: &Phrase) -> usize {
    let mut written = 0;
    let size = evaluate(side, &mut |_| {
        written += 1;
        Size { terms: 1, operands: 1 }
    });
    size.operands - written
}

struct Size {
    terms: usize,
    operands: usize,
}

impl Ring for Size {
    fn plus(self, other: Self) -> Self {
        Self {
            terms: self.terms.saturating_add(other.terms),
            operands: self.operands.saturating_add(other.operands),
        }
    }

    fn times(self, other: Self) -> Self {
        let own = self.operands.saturating_mul(other.terms);
        Self {
            terms: self.terms.saturating_mul(other.terms),
            operands: own.saturating_add(other.operands.saturating_mul(self.terms)),
        }
    }

    fn negated(self) -> Self {
        self
    }
}
