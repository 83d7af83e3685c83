//! What a rule works on, what it answers, and the loop that takes a simple rule to its fixed point.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::store::Domain;

/// The most passes in one run. Bounds can creep by one value a pass, and limits are heeded between runs.
pub const PASSES: usize = 32;

/// The most values or ranges that a rule may list in one pass. Beyond that it does what a weaker rule does.
pub const LISTING_LIMIT: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Progress {
    /// All that is left is a solution, once `to_unify` is done.
    Entailed,
    /// Another run would remove nothing.
    Fixpoint,
    /// The rule must run again.
    Unfinished,
}

impl Progress {
    #[inline(always)]
    pub(super) fn entailed_if(is_entailed: bool) -> Self {
        if is_entailed { Self::Entailed } else { Self::Fixpoint }
    }
}

/// There is no solution.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Failed;

/// The runner fills this before a run, and afterwards intersects each variable's domain with all of its copies.
#[derive(Clone, Default, Debug)]
pub struct Operands {
    /// An integer is a domain of one value.
    pub domains: Vec<Domain>,
    /// Two operands with equal identities are the same variable, or the same integer.
    pub identities: Vec<u64>,
    pub to_unify: Vec<(usize, usize)>,
}

impl Operands {
    #[inline(always)]
    pub(super) fn are_same(&self, first: usize, second: usize) -> bool {
        self.identities[first] == self.identities[second]
    }

    /// Whether some undetermined variable is there twice.
    pub(super) fn has_aliases(&self) -> bool {
        const FILTER_BITS: usize = 2048;
        let identities = &self.identities;
        let mut open = (0..identities.len()).filter(|&index| self.domains[index].as_single().is_none());
        if identities.len() > FILTER_BITS / 8 {
            let firsts = self.firsts();
            return open.any(|index| firsts[index] != index);
        }
        // Only an identity whose hash has been seen is searched for.
        let mut seen = [0_u64; FILTER_BITS / 64];
        open.any(|index| {
            let hash = identities[index].wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - FILTER_BITS.ilog2());
            let (word, bit) = (&mut seen[hash as usize / 64], 1 << (hash % 64));
            let was_seen = *word & bit != 0;
            *word |= bit;
            was_seen && identities[..index].contains(&identities[index])
        })
    }

    /// For each operand, the first that is the same.
    fn firsts(&self) -> SmallVec<[usize; 8]> {
        let mut firsts = FxHashMap::default();
        let operands = self.identities.iter().enumerate();
        operands.map(|(index, identity)| *firsts.entry(identity).or_insert(index)).collect()
    }

    pub(super) fn aliases(&self) -> Aliases {
        Aliases(self.has_aliases().then(|| self.firsts()))
    }

    pub(super) fn unify(&mut self, first: usize, second: usize) -> Result<(), Failed> {
        let other = self.domains[second].clone();
        keep(&mut self.domains[first], &other)?;
        self.to_unify.push((first, second));
        Ok(())
    }

    /// Repeats a pass until it removes nothing, or says that the constraint is entailed. The pass may take
    /// the copies of one variable for different variables.
    pub(super) fn settle(
        &mut self,
        mut pass: impl FnMut(&mut Self) -> Result<bool, Failed>,
    ) -> Result<Progress, Failed> {
        let aliases = self.aliases();
        let mut size = total_size(&self.domains);
        for _ in 0..PASSES {
            let is_entailed = pass(self)?;
            aliases.share(&mut self.domains)?;
            let before = std::mem::replace(&mut size, total_size(&self.domains));
            if is_entailed || size == before {
                return Ok(Progress::entailed_if(is_entailed));
            }
        }
        Ok(Progress::Unfinished)
    }
}

/// Which operands are the same variable, if any are.
pub struct Aliases(Option<SmallVec<[usize; 8]>>);

impl Aliases {
    pub fn exist(&self) -> bool {
        self.0.is_some()
    }

    /// The one operand that stands for all those that are the same as this.
    #[inline]
    pub fn first(&self, operand: usize) -> usize {
        self.0.as_ref().map_or(operand, |firsts| firsts[operand])
    }

    /// Makes the copies of each variable agree.
    fn share(&self, domains: &mut [Domain]) -> Result<(), Failed> {
        let Some(firsts) = &self.0 else { return Ok(()) };
        for (copy, &first) in firsts.iter().enumerate() {
            let copy = domains[copy].clone();
            keep(&mut domains[first], &copy)?;
        }
        for (copy, &first) in firsts.iter().enumerate() {
            domains[copy] = domains[first].clone();
        }
        Ok(())
    }
}

/// Domains only shrink, so they have changed if this has.
pub fn total_size(domains: &[Domain]) -> i64 {
    domains.iter().map(Domain::size).sum()
}

#[inline(always)]
pub fn require(holds: bool) -> Result<(), Failed> {
    if holds { Ok(()) } else { Err(Failed) }
}

#[inline(always)]
pub fn bounds(domain: &Domain) -> (i64, i64) {
    (domain.min(), domain.max())
}

#[inline(always)]
pub fn keep_between(domain: &mut Domain, low: i64, high: i64) -> Result<(), Failed> {
    domain.keep_between(low, high);
    require(!domain.is_empty())
}

pub fn keep(domain: &mut Domain, allowed: &Domain) -> Result<(), Failed> {
    *domain = domain.intersection(allowed);
    require(!domain.is_empty())
}

pub fn assign(domain: &mut Domain, value: i64) -> Result<(), Failed> {
    keep_between(domain, value, value)
}

#[inline(always)]
pub fn remove(domain: &mut Domain, value: i64) -> Result<(), Failed> {
    domain.remove(value);
    require(!domain.is_empty())
}

#[inline(always)]
pub fn remove_all(domain: &mut Domain, values: &Domain) -> Result<(), Failed> {
    if !domain.is_disjoint(values) {
        *domain = domain.difference(values);
    }
    require(!domain.is_empty())
}
