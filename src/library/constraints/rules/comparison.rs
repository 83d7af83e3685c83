//! A comparison as it is posted, and the choice of the cheapest rule for it.

use std::hash::Hash;

use smallvec::SmallVec;

use super::Rule;
use super::formula::Formula;
use super::linear::UNIT_CONSTANT_LIMIT;
use super::relation::Relation;

/// What is to be posted. `T` stands for an operand.
#[derive(Clone, Debug)]
pub struct Propagator<T> {
    pub rule: Rule,
    pub constants: Vec<i64>,
    pub operands: Vec<T>,
}

/// A multiple of a product, or without factors a constant. The coefficient is never `i64::MIN`.
#[derive(Clone, Debug)]
pub struct Term<T> {
    pub coefficient: i64,
    pub factors: SmallVec<[T; 2]>,
}

/// The sum of the terms is in the relation to zero.
#[derive(Clone, Debug)]
pub struct Comparison<T> {
    pub terms: Vec<Term<T>>,
    pub relation: Relation,
}

impl<T: Copy + Eq + Hash> Comparison<T> {
    /// The propagator that narrows bounds.
    pub fn by_bounds(self) -> Propagator<T> {
        let Some(mut linear) = self.as_linear() else { return Formula::from(self).propagator() };
        let (constant, coefficients) = (linear.constants[1], &linear.constants[2..]);
        if constant.unsigned_abs() > UNIT_CONSTANT_LIMIT || coefficients.iter().any(|a| a.abs() != 1) {
            return linear;
        }
        match (self.relation, coefficients) {
            (Relation::Unequal, &[a, b]) if a != b => {
                (linear.rule, linear.constants) = (Rule::Differ, vec![a * constant]);
            }
            (Relation::Unequal, _) => {}
            // The general rule unifies these.
            (Relation::Equal, &[a, b]) if a != b && constant == 0 => {}
            (_, [_, _]) => linear.rule = Rule::UnitPair,
            (_, [_, _, _]) => linear.rule = Rule::UnitTriple,
            _ => {}
        }
        linear
    }

    /// The propagator that leaves only values with support, for a linear sum. Bounds do that but for equations.
    pub fn exactly(self) -> Propagator<T> {
        match self.as_linear() {
            Some(linear) if self.relation == Relation::Equal => {
                Propagator { rule: Rule::LinearExact, ..linear }
            }
            _ => self.by_bounds(),
        }
    }

    fn as_linear(&self) -> Option<Propagator<T>> {
        let (mut constants, mut operands) = (vec![self.relation as i64, 0], Vec::new());
        for term in self.terms.iter().filter(|term| term.coefficient != 0) {
            match term.factors[..] {
                [] => constants[1] = constants[1].checked_add(term.coefficient)?,
                [operand] => {
                    constants.push(term.coefficient);
                    operands.push(operand);
                }
                _ => return None,
            }
        }
        Some(Propagator { rule: Rule::Linear, constants, operands })
    }
}
