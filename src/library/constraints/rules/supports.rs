//! Arithmetic that keeps only the values that are part of a solution.
//!
//! Each rule first moves the bounds. It leaves it at that while it would have to list too many values.

use super::arithmetic::{self, divisor};
use super::linear::{Linear, clamp};
use super::operands::{Failed, LISTING_LIMIT, Operands, Progress, bounds, keep};
use super::relation::Relation;
use crate::store::Domain;

/// Ascending ranges with gaps between them.
type Sums = Vec<(i128, i128)>;

/// How much a rule may still list.
struct Budget(usize);

impl Budget {
    fn spend(&mut self, amount: usize) -> Option<()> {
        self.0 = self.0.checked_sub(amount)?;
        Some(())
    }

    /// Each `a + b`, or with a negative sign each `a - b`, that lies in `low..=high`.
    fn combine(&mut self, left: &Sums, sign: i128, right: &Sums, (low, high): (i128, i128)) -> Option<Sums> {
        self.spend(left.len().saturating_mul(right.len()))?;
        let right = right.iter().map(|&(first, last)| if sign > 0 { (first, last) } else { (-last, -first) });
        let all = right.flat_map(|b| left.iter().map(move |a| ((a.0 + b.0).max(low), (a.1 + b.1).min(high))));
        let mut sums: Sums = all.filter(|(first, last)| first <= last).collect();
        sums.sort();
        sums.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1 + 1;
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Some(sums)
    }

    /// The multiples of a domain's values by a positive weight.
    fn multiples(&mut self, weight: i128, domain: &Domain) -> Option<Sums> {
        if weight == 1 {
            return Some(domain.ranges().map(|(low, high)| (low.into(), high.into())).collect());
        }
        self.spend(domain.size() as usize)?;
        Some(domain.values().map(|value| weight * i128::from(value)).map(|sum| (sum, sum)).collect())
    }
}

/// The equation of [`linear::sum`](super::linear::sum).
pub fn sum(constants: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    let linear = Linear::read(constants, operands);
    let progress = linear.impose(Relation::Equal, operands)?;
    if progress != Progress::Fixpoint {
        return Ok(progress);
    }
    let Some(supported) = supported_terms(&linear, &operands.domains) else { return Ok(progress) };
    for (&(operand, _), values) in linear.terms.iter().zip(&supported) {
        keep(&mut operands.domains[operand], values)?;
    }
    Ok(Progress::entailed_if(linear.terms.iter().all(|term| operands.domains[term.0].as_single().is_some())))
}

/// For each term, the values with which the terms before and after it can make the sum zero.
fn supported_terms(linear: &Linear, domains: &[Domain]) -> Option<Vec<Domain>> {
    let budget = &mut Budget(LISTING_LIMIT);
    let terms = linear.terms.iter().map(|&(operand, coefficient)| {
        Some((coefficient.signum(), budget.multiples(coefficient.abs(), &domains[operand])?))
    });
    let terms: Vec<(i128, Sums)> = terms.collect::<Option<_>>()?;
    // The sums before each term, and what the terms from there on must come to if they are to cancel those.
    let mut before = vec![vec![(linear.constant, linear.constant)]];
    let (low, high) = linear.extremes(domains);
    let mut useful = (linear.constant - high, linear.constant - low);
    for (sign, multiples) in &terms[..terms.len() - 1] {
        let (first, last) = (sign * multiples.first()?.0, sign * multiples.last()?.1);
        useful = (useful.0 + first.max(last), useful.1 + first.min(last));
        before.push(budget.combine(before.last()?, *sign, multiples, useful)?);
    }
    // Backwards: the sums after each term from which zero can be reached.
    let mut after = vec![(0, 0)];
    let mut supported = vec![Domain::EMPTY; terms.len()];
    for (index, (sign, multiples)) in terms.iter().enumerate().rev() {
        let (before, weight) = (&before[index], linear.terms[index].1.abs());
        let (Some(first), Some(last)) = (before.first(), before.last()) else { break };
        let (larger, smaller) = if *sign > 0 { (&after, before) } else { (before, &after) };
        let steps = budget.combine(larger, -1, smaller, (0, i128::MAX))?.into_iter();
        supported[index] = Domain::from_ranges(
            steps.map(|(low, high)| (clamp((low + weight - 1) / weight), clamp(high / weight))),
        );
        after = budget.combine(&after, -sign, multiples, (first.0, last.1))?;
    }
    Some(supported)
}

pub fn times(constants: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    let progress = arithmetic::times(constants, operands)?;
    if progress != Progress::Fixpoint {
        return Ok(progress);
    }
    let Some(supported) = supported_factors(operands) else { return Ok(progress) };
    operands.domains.iter_mut().zip(&supported).try_for_each(|(domain, values)| keep(domain, values))?;
    arithmetic::times(constants, operands)
}

fn supported_factors(operands: &Operands) -> Option<[Domain; 3]> {
    let domains = &operands.domains;
    let (outer, inner) = if domains[0].size() <= domains[1].size() { (0, 1) } else { (1, 0) };
    let (low, high) = bounds(&domains[2]);
    let budget = &mut Budget(LISTING_LIMIT);
    budget.spend(domains[outer].size() as usize * domains[inner].ranges().count())?;
    let mut found = [const { Vec::new() }; 3];
    for x in domains[outer].values() {
        let mut partners = if operands.are_same(0, 1) { Domain::single(x) } else { domains[inner].clone() };
        if x > 0 {
            partners.keep_between((low + x - 1) / x, high / x);
        } else if !operands.are_same(inner, 2) {
            // Zero goes with any partner, so there is no need to list them.
            if low == 0 {
                found[inner].extend(partners.ranges());
                [outer, 2].into_iter().for_each(|index| found[index].push((0, 0)));
            }
            continue;
        }
        budget.spend(partners.size() as usize)?;
        for y in partners.values().filter(|y| domains[2].contains(x * y)) {
            let values = [(outer, x), (inner, y), (2, x * y)];
            if values.iter().all(|&(index, value)| !operands.are_same(index, 2) || value == x * y) {
                values.into_iter().for_each(|(index, value)| found[index].push((value, value)));
            }
        }
    }
    Some(found.map(Domain::from_ranges))
}

pub fn quotient(constants: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    let divisor = divisor(constants)?;
    operands.settle(|operands| {
        let is_identity = divisor == 1 && operands.are_same(0, 1);
        let domains = &mut operands.domains;
        let quotients =
            Domain::from_ranges(domains[0].ranges().map(|(min, max)| (min / divisor, max / divisor)));
        keep(&mut domains[1], &quotients)?;
        let dividends = domains[1].ranges().map(|(low, high)| (low * divisor, (high + 1) * divisor - 1));
        let dividends = Domain::from_ranges(dividends);
        keep(&mut domains[0], &dividends)?;
        Ok(domains[1].as_single().is_some() || is_identity)
    })
}

pub fn remainder(constants: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    let progress = arithmetic::remainder(constants, operands)?;
    if progress != Progress::Fixpoint {
        return Ok(progress);
    }
    let divisor = divisor(constants)?;
    operands.settle(|operands| {
        let domains = &mut operands.domains;
        // A range that passes a multiple of the divisor wraps around.
        let remainders = Domain::from_ranges(domains[0].ranges().flat_map(|(min, max)| {
            let (first, last) = (min % divisor, min % divisor + max - min);
            [(first, last.min(divisor - 1)), (0, (last - divisor).min(divisor - 1))]
        }));
        keep(&mut domains[1], &remainders)?;
        if domains[1] == remainders {
            return Ok(remainders.as_single().is_some());
        }
        let periods = || domains[0].ranges().flat_map(|(min, max)| min / divisor..=max / divisor);
        let period_limit = LISTING_LIMIT / domains[1].ranges().count();
        if periods().nth(period_limit).is_some() {
            return arithmetic::remainder(constants, operands).map(|progress| progress == Progress::Entailed);
        }
        let dividends = Domain::from_ranges(periods().flat_map(|period| {
            domains[1].ranges().map(move |(low, high)| (period * divisor + low, period * divisor + high))
        }));
        keep(&mut domains[0], &dividends).map(|()| false)
    })
}
