//! Each rule against brute force, and on domains that are far too large to list.

mod harness;

use dashu_int::IBig;
use fastrand::Rng;
use harness::{Case, Store, Strength, check};

use super::*;
use crate::store::Domain;

const SMALL: (i64, i64) = (0, 6);
const BOOLEAN: (i64, i64) = (0, 1);
/// Around the largest number that a domain keeps as a bit.
const MIDDLE: (i64, i64) = (58, 64);
const TOP: (i64, i64) = (Domain::SUP - 3, Domain::SUP);

fn posted(rule: Rule, constants: &[i64], count: usize) -> Propagator<usize> {
    Propagator { rule, constants: constants.to_vec(), operands: (0..count).collect() }
}

fn case(
    rule: Rule,
    constants: &[i64],
    ranges: &[(i64, i64)],
    meaning: impl Fn(&[i64]) -> bool + 'static,
) -> Case {
    Case {
        propagator: posted(rule, constants, ranges.len()),
        ranges: ranges.to_vec(),
        meaning: Box::new(meaning),
    }
}

fn term(coefficient: i64, factors: &[usize]) -> Term<usize> {
    Term { coefficient, factors: factors.into() }
}

fn relates<N: Ord>(left: N, relation: Relation, right: N) -> bool {
    match relation {
        Relation::Equal => left == right,
        Relation::Unequal => left != right,
        Relation::Less => left < right,
        Relation::AtMost => left <= right,
        Relation::Greater => left > right,
        Relation::AtLeast => left >= right,
    }
}

fn holds(comparison: &Comparison<usize>, values: &[i64]) -> bool {
    let value = |term: &Term<usize>| {
        term.factors.iter().fold(IBig::from(term.coefficient), |product, &factor| product * values[factor])
    };
    relates(comparison.terms.iter().map(value).sum(), comparison.relation, IBig::ZERO)
}

fn any_relation(random: &mut Rng) -> Relation {
    random.choice(Relation::ALL).unwrap()
}

fn comparing(comparison: Comparison<usize>, propagator: Propagator<usize>, ranges: Vec<(i64, i64)>) -> Case {
    Case { propagator, ranges, meaning: Box::new(move |values| holds(&comparison, values)) }
}

/// A linear comparison whose sum can be near zero, and the ranges of its variables.
fn linear(random: &mut Rng, relation: Relation, weights: &[i64]) -> (Comparison<usize>, Vec<(i64, i64)>) {
    let range = random.choice([SMALL, SMALL, MIDDLE]).unwrap();
    let ranges = vec![range; random.usize(..=4)];
    let mut terms: Vec<_> =
        (0..ranges.len()).map(|index| term(*random.choice(weights).unwrap(), &[index])).collect();
    let sum: i64 = terms.iter().map(|term| term.coefficient * random.i64(range.0..=range.1)).sum();
    terms.push(term(random.i64(-1..=1) - sum, &[]));
    (Comparison { terms, relation }, ranges)
}

/// A comparison on three variables, of at most this degree.
fn polynomial(random: &mut Rng, degree: usize) -> Comparison<usize> {
    let mut terms = vec![term(random.i64(-8..=8), &[])];
    for _ in 0..random.usize(1..=3) {
        let factors: Vec<usize> = (0..random.usize(1..=degree)).map(|_| random.usize(..3)).collect();
        terms.push(term(random.i64(-2..=2), &factors));
    }
    Comparison { terms, relation: any_relation(random) }
}

fn formula(random: &mut Rng, count: usize) -> Formula<usize> {
    let degree = random.usize(1..=2);
    Formula {
        connective: if random.bool() { Connective::And } else { Connective::Or },
        is_constructive: random.bool(),
        comparisons: (0..count).map(|_| polynomial(random, degree)).collect(),
    }
}

fn formula_holds(formula: &Formula<usize>, values: &[i64]) -> bool {
    let mut truths = formula.comparisons.iter().map(|comparison| holds(comparison, values));
    if formula.connective == Connective::And { truths.all(|truth| truth) } else { truths.any(|truth| truth) }
}

#[test]
fn sums_agree_with_brute_force() {
    for (strength, weights) in
        [(Strength::Bounds, &[-1, 1][..]), (Strength::Sound, &[-3, -2, -1, 0, 1, 2, 1 << 50])]
    {
        check(strength, |random| {
            let relation = any_relation(random);
            let (comparison, ranges) = linear(random, relation, weights);
            comparing(comparison.clone(), comparison.by_bounds(), ranges)
        });
    }
    check(Strength::Exact, |random| {
        let (comparison, ranges) = linear(random, Relation::Equal, &[-3, -2, -1, 1, 1, 2, 5]);
        comparing(comparison.clone(), comparison.exactly(), ranges)
    });
}

#[test]
fn sums_of_products_agree_with_brute_force() {
    for (degree, range) in [(3, SMALL), (7, TOP)] {
        check(Strength::Sound, |random| {
            let comparison = polynomial(random, degree);
            comparing(comparison.clone(), comparison.by_bounds(), vec![range; 3])
        });
    }
}

#[test]
fn formulas_agree_with_brute_force() {
    check(Strength::Sound, |random| {
        let count = random.usize(2..=4);
        let formula = formula(random, count);
        let (propagator, ranges) = (formula.propagator(), vec![SMALL; 3]);
        Case { propagator, ranges, meaning: Box::new(move |values| formula_holds(&formula, values)) }
    });
    for ranges in [[SMALL, SMALL, SMALL, BOOLEAN], [BOOLEAN; 4]] {
        check(Strength::Sound, |random| {
            let count = random.usize(1..=2);
            let formula = formula(random, count);
            let propagator = formula.reified(3);
            let meaning = Box::new(move |values: &[i64]| formula_holds(&formula, values) == (values[3] == 1));
            Case { propagator, ranges: ranges.to_vec(), meaning }
        });
        check(Strength::Sound, |random| {
            let formula = formula(random, 2);
            let propagator = formula.selected(3);
            let meaning =
                Box::new(move |values: &[i64]| holds(&formula.comparisons[values[3] as usize], values));
            Case { propagator, ranges: ranges.to_vec(), meaning }
        });
    }
}

#[test]
fn arithmetic_agrees_with_brute_force() {
    for (rule, strength) in [(Rule::Times, Strength::Sound), (Rule::TimesExact, Strength::Exact)] {
        for ranges in [[SMALL; 3], [SMALL, SMALL, (0, 30)]] {
            check(strength, |_| case(rule, &[], &ranges, |v| v[0] * v[1] == v[2]));
        }
    }
    check(Strength::Bounds, |_| case(Rule::Minimum, &[], &[SMALL; 3], |v| v[0].min(v[1]) == v[2]));
    check(Strength::Bounds, |_| case(Rule::Maximum, &[], &[SMALL; 3], |v| v[0].max(v[1]) == v[2]));
    type Operation = fn(i64, i64) -> Option<i64>;
    let with_constants: [(Rule, Strength, Operation); 5] = [
        (Rule::Power, Strength::Bounds, |base, exponent| base.checked_pow(exponent as u32)),
        (Rule::Quotient, Strength::Bounds, i64::checked_div),
        (Rule::QuotientExact, Strength::Exact, i64::checked_div),
        (Rule::Remainder, Strength::Sound, i64::checked_rem),
        (Rule::RemainderExact, Strength::Exact, i64::checked_rem),
    ];
    for (rule, strength, operation) in with_constants {
        check(strength, |random| {
            let constant = random.choice([0, 1, 2, 3, 4, 7, 1 << 30]).unwrap();
            let ranges = random.choice([[(0, 16); 2], [(0, 16), SMALL], [SMALL, (0, 30)]]).unwrap();
            case(rule, &[constant], &ranges, move |v| operation(v[0], constant) == Some(v[1]))
        });
    }
}

fn all_differ(values: impl Iterator<Item = i64>) -> bool {
    let values: Vec<i64> = values.collect();
    (0..values.len()).all(|index| !values[..index].contains(&values[index]))
}

#[test]
fn distinctness_agrees_with_brute_force() {
    let ranges = |random: &mut Rng| vec![random.choice([(0, 4), (60, 64)]).unwrap(); random.usize(..=5)];
    let rules = [
        (Rule::Distinct, Strength::Sound),
        (Rule::DistinctBounds, Strength::Bounds),
        (Rule::DistinctExact, Strength::Exact),
    ];
    for (rule, strength) in rules {
        check(strength, |random| case(rule, &[], &ranges(random), |v| all_differ(v.iter().copied())));
    }
    check(Strength::Sound, |random| {
        let ranges = ranges(random);
        let offsets: Vec<i64> = ranges.iter().map(|_| random.i64(-2..=2)).collect();
        case(Rule::DistinctOffset, &offsets.clone(), &ranges, move |v| {
            all_differ(v.iter().zip(&offsets).map(|(value, offset)| value + offset))
        })
    });
}

#[test]
fn symbolic_rules_agree_with_brute_force() {
    check(Strength::Exact, |random| {
        let table: Vec<i64> = (0..random.usize(..=5)).map(|_| random.i64(-1..=6)).collect();
        case(Rule::Element, &table.clone(), &[SMALL; 2], move |v| {
            v[0] > 0 && table.get(v[0] as usize - 1) == Some(&v[1])
        })
    });
    check(Strength::Sound, |random| {
        let relation = random.choice([Relation::Equal, Relation::AtMost, Relation::AtLeast]).unwrap();
        case(Rule::Count, &[relation as i64, 1], &vec![(0, 3); random.usize(1..=5)], move |v| {
            relates(v[1..].iter().filter(|&&value| value == 1).count() as i64, relation, v[0])
        })
    });
    check(Strength::Sound, |random| {
        let ranges =
            [vec![BOOLEAN], vec![random.choice([SMALL, BOOLEAN]).unwrap(); random.usize(..=3)]].concat();
        case(Rule::Member, &[1, 2, 4, 4], &ranges, |v| {
            v[1..].iter().all(|value| [1, 2, 4].contains(value)) == (v[0] == 1)
        })
    });
}

#[test]
fn connectives_agree_with_brute_force() {
    check(Strength::Exact, |random| {
        let connectives: [fn(bool, bool) -> bool; 5] =
            [|a, b| a & b, |a, b| a | b, |a, b| a ^ b, |a, b| a <= b, |a, b| a == b];
        let connective = random.choice(connectives).unwrap();
        case(Rule::Logic, &[truth_table(connective)], &[BOOLEAN; 3], move |v| {
            connective(v[0] == 1, v[1] == 1) == (v[2] == 1)
        })
    });
}

#[test]
fn huge_domains_are_not_listed() {
    let full = |count| Store::of(vec![Domain::full(); count]);
    let mut store = full(2);
    let triple = Comparison { terms: vec![term(3, &[0]), term(-1, &[1])], relation: Relation::Equal };
    assert_eq!(store.run(&triple.exactly()), Ok(Progress::Fixpoint));
    assert_eq!(store.domains, [Domain::between(0, Domain::SUP / 3), Domain::full()]);

    let mut store = Store::of(vec![Domain::full(), Domain::single(1)]);
    assert_eq!(store.run(&posted(Rule::RemainderExact, &[2], 2)), Ok(Progress::Fixpoint));
    assert_eq!(store.domains[0], Domain::between(1, Domain::SUP - 1));

    for rule in [Rule::TimesExact, Rule::DistinctExact] {
        let mut store = full(3);
        assert_eq!((store.run(&posted(rule, &[], 3)), store), (Ok(Progress::Fixpoint), full(3)));
    }
}

#[test]
fn creeping_bounds_end_the_run() {
    let odd =
        Comparison { terms: vec![term(2, &[0]), term(-2, &[1]), term(1, &[])], relation: Relation::Equal };
    assert_eq!(Store::of(vec![Domain::full(); 2]).run(&odd.by_bounds()), Ok(Progress::Unfinished));
}

#[test]
fn a_variable_that_is_there_twice_is_found_among_many() {
    for count in [100, 1000] {
        let mut propagator = posted(Rule::Distinct, &[], count);
        let mut store = Store::of(vec![Domain::full(); count]);
        assert_eq!(store.run(&propagator), Ok(Progress::Fixpoint));
        propagator.operands.push(count / 2);
        assert_eq!(store.run(&propagator), Err(Failed));
    }
}
