//! Comparisons joined by "and" or "or", and reified ones: absolute values, tasks that must not overlap.
//!
//! The constants are the event, the connective, whether "or" is constructive, and then for each comparison its
//! relation, its length and its [`Polynomial`]. Where there is a control variable, it is the first operand.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Rule;
use super::comparison::{Comparison, Propagator};
use super::operands::{Aliases, Failed, Operands, Progress, assign, keep};
use super::products::Polynomial;
use super::relation::Relation;
use crate::store::{Domain, Event};

const EVENTS: [Event; 3] = [Event::Value, Event::Bounds, Event::Any];

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Connective {
    And,
    Or,
}

#[derive(Clone, Debug)]
pub struct Formula<T> {
    pub connective: Connective,
    /// Whether an "or", or the negation of an "and", keeps only what one of its cases allows. Otherwise it
    /// waits until one case is left.
    pub is_constructive: bool,
    pub comparisons: Vec<Comparison<T>>,
}

impl<T> From<Comparison<T>> for Formula<T> {
    fn from(only: Comparison<T>) -> Self {
        Self { connective: Connective::And, is_constructive: false, comparisons: vec![only] }
    }
}

impl<T: Copy + Eq + Hash> Formula<T> {
    pub fn negated(mut self) -> Self {
        self.connective = if self.connective == Connective::And { Connective::Or } else { Connective::And };
        self.comparisons
            .iter_mut()
            .for_each(|comparison| comparison.relation = comparison.relation.negated());
        self
    }

    pub fn propagator(&self) -> Propagator<T> {
        self.encode(Rule::Formula, None)
    }

    /// The 0/1 variable says whether the formula holds.
    pub fn reified(&self, truth: T) -> Propagator<T> {
        self.encode(Rule::Reified, Some(truth))
    }

    /// The 0/1 variable names one of the two cases of an "or", which holds.
    pub fn selected(&self, case: T) -> Propagator<T> {
        self.encode(Rule::Selected, Some(case))
    }

    fn event(&self, rule: Rule) -> Event {
        // Whether these hold is all in the bounds. Trying out any other may run into holes.
        let is_plain = |comparison: &Comparison<T>| {
            comparison.relation.is_inequality() && comparison.terms.iter().all(|term| term.factors.len() < 2)
        };
        match (rule, &self.comparisons[..]) {
            (Rule::Formula, [only]) if only.relation == Relation::Unequal => Event::Value,
            (Rule::Formula, _) if self.connective == Connective::And => Event::Bounds,
            (_, all) if all.iter().all(is_plain) => Event::Bounds,
            _ => Event::Any,
        }
    }

    fn encode(&self, rule: Rule, control: Option<T>) -> Propagator<T> {
        let mut constants =
            vec![self.event(rule) as i64, self.connective as i64, self.is_constructive.into()];
        let mut operands = Vec::from_iter(control);
        let mut places = FxHashMap::default();
        for comparison in &self.comparisons {
            constants.extend([comparison.relation as i64, 0]);
            let start = constants.len();
            for term in comparison.terms.iter().filter(|term| term.coefficient != 0) {
                constants.extend([term.coefficient, term.factors.len() as i64]);
                constants.extend(term.factors.iter().map(|&factor| {
                    *places.entry(factor).or_insert_with(|| {
                        operands.push(factor);
                        operands.len() as i64 - 1
                    })
                }));
            }
            constants[start - 1] = (constants.len() - start) as i64;
        }
        Propagator { rule, constants, operands }
    }
}

pub fn event(constants: &[i64]) -> Event {
    EVENTS[constants[0] as usize]
}

pub fn holds(constants: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    let formula = Stored { constants, aliases: &operands.aliases(), is_negated: false };
    operands.settle(|operands| formula.impose(operands))
}

pub fn reified(constants: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    let formula = Stored { constants, aliases: &operands.aliases(), is_negated: false };
    if let Some(truth) = operands.domains[0].as_single() {
        return operands.settle(|operands| Stored { is_negated: truth == 0, ..formula }.impose(operands));
    }
    match formula.judge(&operands.domains) {
        Some(holds) => assign(&mut operands.domains[0], holds.into()).map(|()| Progress::Entailed),
        None => Ok(Progress::Fixpoint),
    }
}

pub fn selected(constants: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    let formula = Stored { constants, aliases: &operands.aliases(), is_negated: false };
    operands.settle(|operands| {
        for (case, (relation, sum)) in (0..).zip(formula.comparisons()) {
            if operands.domains[0].as_single() == Some(case) {
                return Ok(sum.impose(relation, operands)? == Progress::Entailed);
            }
            if sum.judge(relation, &operands.domains) == Some(false) && operands.domains[0].contains(case) {
                return assign(&mut operands.domains[0], 1 - case).map(|()| false);
            }
        }
        keep_union(formula.comparisons(), &mut operands.domains).map(|()| false)
    })
}

/// A formula as it lies among a propagator's constants, or its negation.
#[derive(Clone, Copy)]
struct Stored<'a> {
    constants: &'a [i64],
    aliases: &'a Aliases,
    is_negated: bool,
}

impl<'a> Stored<'a> {
    fn is_conjunction(self) -> bool {
        (self.constants[1] == Connective::And as i64) != self.is_negated
    }

    fn is_constructive(self) -> bool {
        self.constants[2] != 0
    }

    fn comparisons(self) -> impl Iterator<Item = (Relation, Polynomial<'a>)> {
        let mut unread = &self.constants[3..];
        std::iter::from_fn(move || {
            let (&[relation, length], rest) = unread.split_first_chunk()?;
            let (words, rest) = rest.split_at(length as usize);
            unread = rest;
            let relation = Relation::of(relation);
            let relation = if self.is_negated { relation.negated() } else { relation };
            Some((relation, Polynomial { words, aliases: self.aliases }))
        })
    }

    fn judge(self, domains: &[Domain]) -> Option<bool> {
        let decisive = !self.is_conjunction();
        let mut verdict = Some(!decisive);
        for (relation, sum) in self.comparisons() {
            match sum.judge(relation, domains) {
                Some(holds) if holds == decisive => return Some(decisive),
                Some(_) => {}
                None => verdict = None,
            }
        }
        verdict
    }

    /// One pass, which says whether the formula is entailed.
    fn impose(self, operands: &mut Operands) -> Result<bool, Failed> {
        if self.is_conjunction() {
            return self.comparisons().try_fold(true, |is_entailed, (relation, sum)| {
                Ok(is_entailed & (sum.impose(relation, operands)? == Progress::Entailed))
            });
        }
        let mut open = SmallVec::<[_; 4]>::new();
        for (relation, sum) in self.comparisons() {
            match sum.judge(relation, &operands.domains) {
                Some(true) => return Ok(true),
                Some(false) => {}
                None => open.push((relation, sum)),
            }
        }
        match open[..] {
            [] => Err(Failed),
            [(relation, sum)] => Ok(sum.impose(relation, operands)? == Progress::Entailed),
            _ if self.is_constructive() => {
                keep_union(open.into_iter(), &mut operands.domains).map(|()| false)
            }
            _ => Ok(false),
        }
    }
}

/// Keeps the values that at least one of the cases leaves.
fn keep_union<'a>(
    cases: impl Iterator<Item = (Relation, Polynomial<'a>)>,
    domains: &mut [Domain],
) -> Result<(), Failed> {
    let mut unions = vec![Domain::EMPTY; domains.len()];
    for (relation, sum) in cases {
        let mut copy = domains.to_vec();
        if sum.narrow(relation, &mut copy).is_ok() {
            unions.iter_mut().zip(&copy).for_each(|(union, left)| *union = union.union(left));
        }
    }
    domains.iter_mut().zip(&unions).try_for_each(|(domain, union)| keep(domain, union))
}
