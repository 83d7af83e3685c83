//! Weighted sums of products, by bounds. Each factor is narrowed on its own, even in a square.

use std::ops::{Add, Div, Mul, Sub};

use dashu_int::IBig;
use smallvec::SmallVec;

use super::linear::Linear;
use super::operands::{
    Aliases, Failed, Operands, PASSES, Progress, bounds, keep_between, require, total_size,
};
use super::relation::Relation;
use crate::store::Domain;

/// Sums of terms with at most this many bits fit an `i128`.
const TERM_BITS: u64 = 96;

/// `i128` where that is enough, else `IBig`.
trait Number:
    Clone
    + Ord
    + From<i64>
    + TryInto<i64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
}

impl Number for i128 {}
impl Number for IBig {}

/// A sum as it lies among a propagator's constants.
#[derive(Clone, Copy)]
pub struct Polynomial<'a> {
    /// For each term: its coefficient, the number of its factors, and their places among the operands.
    pub words: &'a [i64],
    pub aliases: &'a Aliases,
}

impl Polynomial<'_> {
    fn terms(self) -> impl Iterator<Item = (i64, impl Iterator<Item = usize> + Clone)> {
        let mut words = self.words;
        std::iter::from_fn(move || {
            let (&[coefficient, count], rest) = words.split_first_chunk()?;
            let (factors, rest) = rest.split_at(count as usize);
            words = rest;
            Some((coefficient, factors.iter().map(move |&factor| self.aliases.first(factor as usize))))
        })
    }

    fn is_small(self, domains: &[Domain]) -> bool {
        let bits = |number: i64| u64::from(u64::BITS - number.unsigned_abs().leading_zeros());
        self.terms().all(|(coefficient, factors)| {
            bits(coefficient) + factors.map(|factor| bits(domains[factor].max())).sum::<u64>() <= TERM_BITS
        })
    }

    /// The same sum, if no undetermined variables multiply.
    fn as_linear(self, domains: &[Domain]) -> Option<Linear> {
        let mut linear = Linear::new(0);
        for (coefficient, factors) in self.terms() {
            let (mut coefficient, mut open, mut open_count) = (i128::from(coefficient), 0, 0);
            for factor in factors {
                if let Some(value) = domains[factor].as_single() {
                    coefficient = coefficient.checked_mul(value.into())?;
                    linear.is_reduced = true;
                } else {
                    (open, open_count) = (factor, open_count + 1);
                }
            }
            match open_count {
                _ if coefficient.unsigned_abs() > 1 << (TERM_BITS - Domain::SUP.ilog2() as u64 - 1) => {
                    return None;
                }
                0 => linear.constant += coefficient,
                1 => linear.terms.push((open, coefficient)),
                _ if coefficient == 0 => {}
                _ => return None,
            }
        }
        linear.collect_terms();
        Some(linear)
    }

    /// Whether the relation is known to hold, or known not to.
    pub fn judge(self, relation: Relation, domains: &[Domain]) -> Option<bool> {
        let linear = self.as_linear(domains);
        let by_bounds = match &linear {
            Some(linear) => {
                let (low, high) = linear.extremes(domains);
                relation.judge(&low, &high)
            }
            None if self.is_small(domains) => self.judge_in::<i128>(relation, domains),
            None => self.judge_in::<IBig>(relation, domains),
        };
        if by_bounds.is_some() || linear.is_some() && relation.is_inequality() {
            return by_bounds;
        }
        // Narrowing a copy may run into holes.
        let tried = if relation == Relation::Unequal { Relation::Equal } else { relation };
        let mut copy: SmallVec<[Domain; 8]> = domains.iter().cloned().collect();
        let outcome = match linear {
            Some(linear) => linear.narrow(tried, &mut copy),
            None => self.narrow(tried, &mut copy),
        };
        outcome.is_err().then_some(relation != tried)
    }

    /// As [`narrow`](Self::narrow), but `X =: Y` unifies.
    pub fn impose(self, relation: Relation, operands: &mut Operands) -> Result<Progress, Failed> {
        match self.as_linear(&operands.domains) {
            Some(linear) => linear.impose(relation, operands),
            None => self.narrow(relation, &mut operands.domains),
        }
    }

    pub fn narrow(self, relation: Relation, domains: &mut [Domain]) -> Result<Progress, Failed> {
        for _ in 0..PASSES {
            if let Some(linear) = self.as_linear(domains) {
                return linear.narrow(relation, domains);
            }
            let size = total_size(domains);
            let is_entailed = if self.is_small(domains) {
                self.pass::<i128>(relation, domains)?
            } else {
                self.pass::<IBig>(relation, domains)?
            };
            if is_entailed || total_size(domains) == size {
                return Ok(Progress::entailed_if(is_entailed));
            }
        }
        Ok(Progress::Unfinished)
    }

    fn extremes<N: Number>(self, domains: &[Domain]) -> (N, N) {
        self.terms().fold((N::from(0), N::from(0)), |(low, high), (coefficient, factors)| {
            let at = |end: fn(&Domain) -> i64| {
                N::from(coefficient) * product(factors.clone().map(|factor| end(&domains[factor])))
            };
            let (at_min, at_max) = (at(Domain::min), at(Domain::max));
            if coefficient > 0 { (low + at_min, high + at_max) } else { (low + at_max, high + at_min) }
        })
    }

    fn judge_in<N: Number>(self, relation: Relation, domains: &[Domain]) -> Option<bool> {
        let (low, high) = self.extremes::<N>(domains);
        relation.judge(&low, &high)
    }

    /// Says whether the relation was entailed.
    fn pass<N: Number>(self, relation: Relation, domains: &mut [Domain]) -> Result<bool, Failed> {
        let (low, high) = self.extremes::<N>(domains);
        if let Some(holds) = relation.judge(&low, &high) {
            return require(holds).map(|()| true);
        }
        // How far the sum may rise from its lowest, and fall from its highest.
        let (least, greatest) = relation.limits();
        let rise = greatest.map_or_else(|| high.clone(), N::from) - low.clone();
        let fall = high - least.map_or(low, N::from);
        for (coefficient, factors) in self.terms() {
            let (up, down) = if coefficient > 0 { (&rise, &fall) } else { (&fall, &rise) };
            let [up, down] = [up, down].map(|slack| slack.clone() / N::from(coefficient.abs()));
            narrow_product(factors, up, down, domains)?;
        }
        Ok(false)
    }
}

fn product<N: Number>(factors: impl Iterator<Item = i64>) -> N {
    factors.fold(N::from(1), |product, factor| product * N::from(factor))
}

/// Keeps a product at most `up` above its lowest value, and `down` below its highest.
fn narrow_product<N: Number>(
    factors: impl Iterator<Item = usize>,
    up: N,
    down: N,
    domains: &mut [Domain],
) -> Result<(), Failed> {
    let factors: SmallVec<[_; 4]> = factors.map(|factor| (factor, bounds(&domains[factor]))).collect();
    let minima = || factors.iter().map(|(_, (min, _))| *min);
    let zeros = minima().filter(|&min| min == 0).count();
    let lowest_but_zeros: N = product(minima().filter(|&min| min != 0));
    let highest: N = product(factors.iter().map(|(_, (_, max))| *max));
    let ceiling = if zeros == 0 { lowest_but_zeros.clone() + up } else { up };
    let floor = highest.clone() - down;
    let small = |number: N| number.try_into().unwrap_or(i64::MAX);
    for &(factor, (min, max)) in &factors {
        let (mut least, mut greatest) = (min, max);
        if floor > N::from(0) {
            let others = highest.clone() / N::from(max);
            least = small((floor.clone() + others.clone() - N::from(1)) / others);
        }
        if zeros == usize::from(min == 0) {
            greatest = small(ceiling.clone() / (lowest_but_zeros.clone() / N::from(min.max(1))));
        }
        keep_between(&mut domains[factor], least, greatest)?;
    }
    Ok(())
}
