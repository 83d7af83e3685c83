//! Constraints on finite domains.
//!
//! `X :: Spec` is `{FD.int Spec X}`, and `Xs ::: Spec` is `{FD.dom Spec Xs}`. A comparison is multiplied out into
//! `{FD.sumC Is Xs Rel D}`, or `{FD.sumCN Is Xss Rel D}` if variables multiply. As an expression, each calls the
//! procedure of that name in `FD.reified`, with its value last.

use dashu_int::IBig;

use super::emitter::Emitter;
use super::operators;
use super::phrases::{Goal, Phrases};
use crate::diagnostic::Span;
use crate::kernel::tree::{Constant, Operand, Primitive, StmtKind};
use crate::syntax::polynomial::{self, Leaf, Ring};
use crate::syntax::tree::{Phrase, Relation};

/// `FD.sup`, the most that may stand on the right of a sum.
const LARGEST_OPERAND: u32 = 134_217_726;

pub fn constraint(
    inner: &impl Phrases,
    out: &mut Emitter,
    relation: Relation,
    left: &Phrase,
    right: &Phrase,
    goal: Goal<'_>,
    span: Span,
) {
    let (name, mut args) = match relation {
        Relation::Domain | Relation::Domains => {
            let (constrained, spec) = (inner.operand(out, left), inner.operand(out, right));
            (if relation == Relation::Domain { "int" } else { "dom" }, vec![spec, constrained])
        }
        Relation::Comparison(sign) => {
            let (left, right) = (multiplied_out(inner, out, left), multiplied_out(inner, out, right));
            comparison(out, left.plus(right.negated()), sign, span)
        }
    };
    let Some(truth) = goal.target() else { return out.call_field("FD", name, args, span) };
    let callee = ["reified", name].into_iter().fold(out.library_variable("FD"), |record, field| {
        out.compute(Primitive::Select, vec![record.into(), Operand::atom(field)], span)
    });
    args.push(truth.into());
    out.emit(StmtKind::Call { callee: callee.into(), args }, span);
}

/// Computes the operands of a side, each once.
fn multiplied_out(inner: &impl Phrases, out: &mut Emitter, side: &Phrase) -> Sum {
    polynomial::evaluate(side, &mut |leaf| {
        let factor = match leaf {
            Leaf::Integer(value) => {
                return Sum(vec![Term { coefficient: value.clone(), factors: Vec::new() }]);
            }
            Leaf::Value(phrase) => inner.operand(out, phrase),
            Leaf::Quotient(first, rest) => {
                let quotient = out.temporary("T", first.span);
                operators::arithmetic(inner, out, first, rest, &quotient);
                quotient.into()
            }
        };
        Sum(vec![Term { coefficient: IBig::ONE, factors: vec![factor] }])
    })
}

/// The propagator for `Difference Sign 0`, and its arguments.
fn comparison(out: &mut Emitter, difference: Sum, sign: &str, span: Span) -> (&'static str, Vec<Operand>) {
    let (constants, mut terms): (Vec<_>, Vec<_>) =
        difference.0.into_iter().partition(|term| term.factors.is_empty());
    let constant: IBig = constants.into_iter().map(|term| term.coefficient).sum();
    let bound = u32::try_from(-&constant).ok().filter(|bound| *bound <= LARGEST_OPERAND);
    if bound.is_none() {
        terms.push(Term { coefficient: constant, factors: vec![Operand::int(1)] });
    }
    let is_linear = terms.iter().all(|term| term.factors.len() == 1);
    let (mut coefficients, mut operands) = (Vec::new(), Vec::new());
    for Term { coefficient, mut factors } in terms {
        coefficients.push(Operand::Const(Constant::Int(coefficient)));
        operands.push(if is_linear { factors.remove(0) } else { out.list(factors, span) });
    }
    let bound = Operand::int(bound.unwrap_or(0) as usize);
    let args = vec![out.list(coefficients, span), out.list(operands, span), Operand::atom(sign), bound];
    (if is_linear { "sumC" } else { "sumCN" }, args)
}

/// Like terms are not collected: that is for the propagator, which also sees variables that have been unified.
struct Sum(Vec<Term>);

#[derive(Clone)]
struct Term {
    coefficient: IBig,
    factors: Vec<Operand>,
}

impl Ring for Sum {
    fn plus(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    fn times(self, other: Self) -> Self {
        // The last copy of a term is the term itself, so a long product takes linear time.
        let copies =
            self.0.into_iter().flat_map(|term| std::iter::repeat_n(term, other.0.len()).zip(&other.0));
        let product = |(mut term, factor): (Term, &Term)| {
            term.coefficient *= &factor.coefficient;
            term.factors.extend_from_slice(&factor.factors);
            term
        };
        Self(copies.map(product).collect())
    }

    fn negated(mut self) -> Self {
        self.0.iter_mut().for_each(|term| term.coefficient *= IBig::NEG_ONE);
        self
    }
}
