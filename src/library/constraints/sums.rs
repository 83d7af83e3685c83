//! The built-ins that post comparisons of sums, alone or joined, and their reified forms.

use super::arguments::{Operand, Vector};
use super::posting::{Truth, post, term};
use super::rules::{Comparison, Connective, Formula, Relation, Term};
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::store::{Domain, Value};

/// About what the propagator for one pair of rectangles takes of the heap.
const PAIR_WORDS: usize = 80;

type Sum = Vec<Term<Value>>;
type Operands = Vector<Operand>;
type Integers = Vector<i64>;
type Products = Vector<Operands>;

fn plain(xs: &Operands) -> Sum {
    xs.0.iter().map(|x| term(1, [x.value])).collect()
}

fn weighted(weights: &Integers, xs: &Operands) -> Result<Sum, Fault> {
    xs.require_length(weights.0.len(), 2)?;
    Ok(weights.0.iter().zip(&xs.0).map(|(&weight, x)| term(weight, [x.value])).collect())
}

fn of_products(weights: &Integers, products: &Products) -> Result<Sum, Fault> {
    products.require_length(weights.0.len(), 2)?;
    let pairs = weights.0.iter().zip(&products.0);
    Ok(pairs.map(|(&weight, xs)| term(weight, xs.0.iter().map(|x| x.value))).collect())
}

fn difference(x: &Operand, y: &Operand) -> Sum {
    vec![term(1, [x.value]), term(-1, [y.value])]
}

fn compare(mut terms: Sum, relation: Relation, right: &Operand) -> Comparison<Value> {
    terms.push(term(-1, [right.value]));
    Comparison { terms, relation }
}

/// The same comparison of the sum's absolute value. That of a linear sum may cut holes.
fn absolute(sum: Sum, relation: Relation, right: &Operand, is_linear: bool) -> Formula<Value> {
    let negative = sum.iter().map(|term| Term { coefficient: -term.coefficient, ..term.clone() }).collect();
    Formula {
        connective: match relation {
            Relation::Less | Relation::AtMost | Relation::Unequal => Connective::And,
            Relation::Greater | Relation::AtLeast | Relation::Equal => Connective::Or,
        },
        is_constructive: is_linear,
        comparisons: vec![compare(sum, relation, right), compare(negative, relation, right)],
    }
}

/// A task's start and its duration, or one side of a rectangle.
type Span<'a> = (&'a Operand, i64);

/// Each ends before the other starts.
fn orders(first: Span, second: Span) -> [Comparison<Value>; 2] {
    [(first, second), (second, first)].map(|((start, length), (next, _))| {
        compare(vec![term(1, [start.value]), term(length, [])], Relation::AtMost, next)
    })
}

fn apart(first: Span, second: Span) -> Formula<Value> {
    Formula { connective: Connective::Or, is_constructive: true, comparisons: orders(first, second).into() }
}

fn order(call: &mut Call, x: &Operand, relation: Relation, y: &Operand) -> Result<(), Fault> {
    post(call, compare(vec![term(1, [x.value])], relation, y).by_bounds())
}

fn reify(call: &mut Call, formula: impl Into<Formula<Value>>, truth: Truth) -> Result<(), Fault> {
    post(call, formula.into().reified(truth.0))
}

builtins! {
    fn "FD.less"(call, x: Operand, y: Operand) { order(call, &x, Relation::Less, &y) }
    fn "FD.lesseq"(call, x: Operand, y: Operand) { order(call, &x, Relation::AtMost, &y) }
    fn "FD.greater"(call, x: Operand, y: Operand) { order(call, &x, Relation::Greater, &y) }
    fn "FD.greatereq"(call, x: Operand, y: Operand) { order(call, &x, Relation::AtLeast, &y) }

    fn "FD.sum"(call, xs: Operands, relation: Relation, right: Operand) {
        post(call, compare(plain(&xs), relation, &right).by_bounds())
    }
    fn "FD.sumC"(call, weights: Integers, xs: Operands, relation: Relation, right: Operand) {
        post(call, compare(weighted(&weights, &xs)?, relation, &right).by_bounds())
    }
    fn "FD.sumCN"(call, weights: Integers, products: Products, relation: Relation, right: Operand) {
        post(call, compare(of_products(&weights, &products)?, relation, &right).by_bounds())
    }
    fn "FD.sumD"(call, xs: Operands, relation: Relation, right: Operand) {
        post(call, compare(plain(&xs), relation, &right).exactly())
    }
    fn "FD.sumCD"(call, weights: Integers, xs: Operands, relation: Relation, right: Operand) {
        post(call, compare(weighted(&weights, &xs)?, relation, &right).exactly())
    }
    fn "FD.sumAC"(call, weights: Integers, xs: Operands, relation: Relation, right: Operand) {
        post(call, absolute(weighted(&weights, &xs)?, relation, &right, true).propagator())
    }
    fn "FD.sumACN"(call, weights: Integers, products: Products, relation: Relation, right: Operand) {
        post(call, absolute(of_products(&weights, &products)?, relation, &right, false).propagator())
    }
    fn "FD.distance"(call, x: Operand, y: Operand, relation: Relation, right: Operand) {
        post(call, absolute(difference(&x, &y), relation, &right, true).propagator())
    }

    fn "FD.reified.sum"(call, xs: Operands, relation: Relation, right: Operand, truth: Truth) {
        reify(call, compare(plain(&xs), relation, &right), truth)
    }
    fn "FD.reified.sumC"(call, weights: Integers, xs: Operands, relation: Relation, right: Operand, truth: Truth) {
        reify(call, compare(weighted(&weights, &xs)?, relation, &right), truth)
    }
    fn "FD.reified.sumCN"(
        call, weights: Integers, products: Products, relation: Relation, right: Operand, truth: Truth
    ) {
        reify(call, compare(of_products(&weights, &products)?, relation, &right), truth)
    }
    fn "FD.reified.sumAC"(call, weights: Integers, xs: Operands, relation: Relation, right: Operand, truth: Truth) {
        reify(call, absolute(weighted(&weights, &xs)?, relation, &right, true), truth)
    }
    fn "FD.reified.sumACN"(
        call, weights: Integers, products: Products, relation: Relation, right: Operand, truth: Truth
    ) {
        reify(call, absolute(of_products(&weights, &products)?, relation, &right, false), truth)
    }
    fn "FD.reified.distance"(call, x: Operand, y: Operand, relation: Relation, right: Operand, truth: Truth) {
        reify(call, absolute(difference(&x, &y), relation, &right, true), truth)
    }
    fn "FD.reified.card"(call, least: Operand, counted: Vector<Value>, most: Operand, truth: Truth) {
        counted.0.iter().try_for_each(|&item| call.constrain(item, &Domain::BOOLEAN))?;
        let count: Sum = counted.0.iter().map(|item| term(1, [item.resolve()])).collect();
        let comparisons =
            vec![compare(count.clone(), Relation::AtLeast, &least), compare(count, Relation::AtMost, &most)];
        reify(call, Formula { connective: Connective::And, is_constructive: false, comparisons }, truth)
    }

    fn "FD.disjoint"(call, x: Operand, x_length: i64, y: Operand, y_length: i64) {
        post(call, apart((&x, x_length), (&y, y_length)).propagator())
    }
    fn "FD.disjointC"(call, x: Operand, x_length: i64, y: Operand, y_length: i64, case: Truth) {
        post(call, apart((&x, x_length), (&y, y_length)).selected(case.0))
    }
    fn "FD.tasksOverlap"(call, x: Operand, x_length: i64, y: Operand, y_length: i64, truth: Operand) {
        call.constrain(truth.value, &Domain::BOOLEAN)?;
        post(call, apart((&x, x_length), (&y, y_length)).negated().reified(truth.value))
    }
    fn "FD.distinct2"(call, xs: Operands, widths: Integers, ys: Operands, heights: Integers) {
        let count = xs.0.len();
        widths.require_length(count, 2)?;
        ys.require_length(count, 3)?;
        heights.require_length(count, 4)?;
        let across = |index: usize| (&xs.0[index], widths.0[index]);
        let down = |index: usize| (&ys.0[index], heights.0[index]);
        for second in 1..count {
            call.reserve(second * second / 2 * PAIR_WORDS)?;
            for first in 0..second {
                let comparisons = [orders(across(first), across(second)), orders(down(first), down(second))].concat();
                post(call, Formula { connective: Connective::Or, is_constructive: false, comparisons }.propagator())?;
            }
        }
        Ok(())
    }
}
