//! Weighted sums, by bounds. The most common ones have rules of their own, in narrower arithmetic.

use smallvec::SmallVec;

use super::operands::{Failed, Operands, PASSES, Progress, bounds, keep_between, remove, require};
use super::relation::Relation;
use crate::store::Domain;

/// The largest constant of [`differ`] and [`unit_sum`], with which nothing there overflows.
pub const UNIT_CONSTANT_LIMIT: u64 = 1 << 60;

/// `X + constants[0]` differs from `Y`.
#[inline(always)]
pub fn differ(constants: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    let offset = constants[0];
    let is_one_variable = operands.are_same(0, 1);
    let [x, y] = &mut operands.domains[..] else { unreachable!("two operands were posted") };
    if let Some(value) = x.as_single() {
        remove(y, value + offset)?;
    } else if let Some(value) = y.as_single() {
        remove(x, value - offset)?;
    } else if is_one_variable {
        require(offset != 0)?;
    } else {
        return Ok(Progress::entailed_if(x.max() + offset < y.min() || x.min() + offset > y.max()));
    }
    Ok(Progress::Entailed)
}

/// As [`sum`], for an equation or an inequality whose coefficients are 1 and -1.
#[inline]
pub fn unit_sum<const COUNT: usize>(constants: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    if (1..COUNT).any(|second| (0..second).any(|first| operands.are_same(first, second))) {
        return sum(constants, operands);
    }
    let (relation, constant, signs) = (Relation::of(constants[0]), constants[1], &constants[2..2 + COUNT]);
    let (least, greatest) = relation.limits();
    let domains = &mut operands.domains[..COUNT];
    for _ in 0..PASSES {
        let (mut ranges, mut low, mut high, mut widest) = ([(0, 0); COUNT], constant, constant, 0);
        for index in 0..COUNT {
            let (min, max) = bounds(&domains[index]);
            low += if signs[index] > 0 { min } else { -max };
            high += if signs[index] > 0 { max } else { -min };
            (ranges[index], widest) = ((min, max), widest.max(max - min));
        }
        // How far the sum may rise from its lowest, and fall from its highest.
        let rise = greatest.map_or(high, |greatest| greatest.min(high)) - low;
        let fall = high - least.map_or(low, |least| least.max(low));
        require(rise >= 0 && fall >= 0)?;
        let slack = rise.min(fall);
        if widest <= slack {
            return Ok(Progress::entailed_if(slack == high - low));
        }
        for index in 0..COUNT {
            let (up, down) = if signs[index] > 0 { (rise, fall) } else { (fall, rise) };
            keep_between(&mut domains[index], ranges[index].1 - down, ranges[index].0 + up)?;
        }
    }
    Ok(Progress::Unfinished)
}

/// The constants are a relation, a number, and a coefficient for each operand. The number plus the weighted
/// operands is in that relation to zero.
pub fn sum(constants: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    Linear::read(constants, operands).impose(Relation::of(constants[0]), operands)
}

/// A constant plus multiples of undetermined variables. With terms below 2^96, no sum overflows.
pub struct Linear {
    pub constant: i128,
    /// Operands and their coefficients.
    pub terms: SmallVec<[(usize, i128); 8]>,
    /// Whether a determined operand has gone into the constant or a coefficient.
    pub is_reduced: bool,
}

impl Linear {
    pub fn new(constant: i128) -> Self {
        Self { constant, terms: SmallVec::new(), is_reduced: false }
    }

    /// From the constants of [`sum`].
    pub fn read(constants: &[i64], operands: &Operands) -> Self {
        let mut linear = Self::new(constants[1].into());
        let aliases = operands.aliases();
        for (operand, (&coefficient, domain)) in constants[2..].iter().zip(&operands.domains).enumerate() {
            if let Some(value) = domain.as_single() {
                linear.constant += i128::from(coefficient) * i128::from(value);
                linear.is_reduced = true;
            } else {
                linear.terms.push((aliases.first(operand), coefficient.into()));
            }
        }
        if aliases.exist() {
            linear.collect_terms();
        }
        linear
    }

    /// Leaves one term for each operand, and none whose coefficient is zero.
    pub fn collect_terms(&mut self) {
        self.terms.sort_unstable_by_key(|term| term.0);
        self.terms.dedup_by(|next, kept| {
            let is_same = next.0 == kept.0;
            if is_same {
                kept.1 += next.1;
            }
            is_same
        });
        self.terms.retain(|term| term.1 != 0);
    }

    /// The least and the greatest value.
    pub fn extremes(&self, domains: &[Domain]) -> (i128, i128) {
        self.terms.iter().fold((self.constant, self.constant), |(low, high), &(operand, coefficient)| {
            let (min, max) = bounds(&domains[operand]);
            let (at_min, at_max) = (coefficient * i128::from(min), coefficient * i128::from(max));
            (low + at_min.min(at_max), high + at_min.max(at_max))
        })
    }

    /// As [`narrow`](Self::narrow), but `X =: Y` unifies. A longer sum that comes down to that does not.
    pub fn impose(&self, relation: Relation, operands: &mut Operands) -> Result<Progress, Failed> {
        if let [(x, a), (y, b)] = self.terms[..]
            && (relation, self.constant, a + b, self.is_reduced) == (Relation::Equal, 0, 0, false)
        {
            return operands.unify(x, y).map(|()| Progress::Entailed);
        }
        self.narrow(relation, &mut operands.domains)
    }

    pub fn narrow(&self, relation: Relation, domains: &mut [Domain]) -> Result<Progress, Failed> {
        if let (Relation::Unequal, &[(operand, coefficient)]) = (relation, &self.terms[..]) {
            if self.constant % coefficient == 0 {
                remove(&mut domains[operand], clamp(-self.constant / coefficient))?;
            }
            return Ok(Progress::Entailed);
        }
        let (least, greatest) = relation.limits();
        for _ in 0..PASSES {
            let (low, high) = self.extremes(domains);
            if let Some(holds) = relation.judge(&low, &high) {
                return require(holds).map(|()| Progress::Entailed);
            }
            // How far the sum may rise from its lowest, and fall from its highest.
            let rise = greatest.map_or(high, i128::from) - low;
            let fall = high - least.map_or(low, i128::from);
            let mut has_narrowed = false;
            for &(operand, coefficient) in &self.terms {
                let ((min, max), weight) = (bounds(&domains[operand]), coefficient.abs());
                if weight * i128::from(max - min) > rise.min(fall) {
                    let (up, down) = if coefficient > 0 { (rise, fall) } else { (fall, rise) };
                    keep_between(
                        &mut domains[operand],
                        max - clamp(down / weight),
                        min + clamp(up / weight),
                    )?;
                    has_narrowed = true;
                }
            }
            if !has_narrowed {
                return Ok(Progress::Fixpoint);
            }
        }
        Ok(Progress::Unfinished)
    }
}

/// The number, or another on the same side of all domains.
pub fn clamp(number: i128) -> i64 {
    number.clamp(-1, i128::from(Domain::SUP) + 1) as i64
}
