//! Operands that must all differ, by their determined values or by their bounds.

use smallvec::SmallVec;

use super::operands::{
    Failed, Operands, PASSES, Progress, bounds, keep_between, remove_all, require, total_size,
};
use crate::store::Domain;

/// Removes each determined value from the other operands.
pub fn by_values(_: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    require(!operands.has_aliases())?;
    let domains = &mut operands.domains[..];
    for _ in 0..PASSES {
        let mut open = domains.len();
        let taken = Domain::from_values(domains.iter().filter_map(Domain::as_single).inspect(|_| open -= 1));
        require(taken.size() as usize + open == domains.len())?;
        let mut has_determined = false;
        for domain in domains.iter_mut().filter(|domain| domain.as_single().is_none()) {
            remove_all(domain, &taken)?;
            has_determined |= domain.as_single().is_some();
        }
        if open <= 1 || !has_determined {
            return Ok(Progress::entailed_if(open <= 1));
        }
    }
    Ok(Progress::Unfinished)
}

/// The same for each operand plus its constant.
pub fn with_offsets(offsets: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    let mut is_one_variable = false;
    if operands.has_aliases() {
        let mut sums: Vec<_> = operands.identities.iter().zip(offsets).collect();
        sums.sort_unstable();
        require(sums.windows(2).all(|pair| pair[0] != pair[1]))?;
        is_one_variable = sums.windows(2).all(|pair| pair[0].0 == pair[1].0);
    }
    operands.settle(|operands| {
        let sum = |(domain, offset): (&Domain, &i64)| Some(domain.as_single()? + offset);
        let mut taken: SmallVec<[i64; 32]> = operands.domains.iter().zip(offsets).filter_map(sum).collect();
        taken.sort_unstable();
        require(taken.windows(2).all(|pair| pair[0] != pair[1]))?;
        for (domain, offset) in operands.domains.iter_mut().zip(offsets) {
            let (min, max) = bounds(domain);
            if min < max {
                let near = &taken[taken.partition_point(|&sum| sum < min + offset)..];
                let near = near.iter().take_while(|&&sum| sum <= max + offset);
                remove_all(domain, &Domain::from_values(near.map(|sum| sum - offset)))?;
            }
        }
        Ok(offsets.len() - taken.len() <= 1 || is_one_variable)
    })
}

/// Moves each bound out of the intervals that other operands fill. It cuts no holes.
pub fn by_bounds(_: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    require(!operands.has_aliases())?;
    operands.settle(|operands| {
        let domains = &mut operands.domains;
        let mut ranges: Vec<_> = domains.iter().map(bounds).collect();
        // Mirrored, the upper bounds are lower ones.
        for _ in 0..2 {
            raise_minima(&mut ranges)?;
            ranges.iter_mut().for_each(|range| *range = (-range.1, -range.0));
        }
        domains
            .iter_mut()
            .zip(ranges)
            .try_for_each(|(domain, (low, high))| keep_between(domain, low, high))?;
        let all = Domain::from_ranges(domains.iter().flat_map(Domain::ranges));
        Ok(all.size() == total_size(domains))
    })
}

/// In the order of their ends, gives each range the least value that is still free. A run of given values that
/// reaches the latest end is full: the ranges that got them have no others.
fn raise_minima(ranges: &mut [(i64, i64)]) -> Result<(), Failed> {
    let mut order: Vec<&mut (i64, i64)> = ranges.iter_mut().collect();
    order.sort_unstable_by_key(|range| range.1);
    let (mut given, mut full) = (Vec::new(), Vec::new());
    let first_outside = |runs: &[(i64, i64)], value: i64| {
        let place = runs.partition_point(|run| run.1 < value);
        runs.get(place).filter(|run| run.0 <= value).map_or(value, |run| run.1 + 1)
    };
    for (min, max) in order {
        let value = first_outside(&given, *min);
        require(value <= *max)?;
        *min = first_outside(&full, *min);
        let touching =
            given.partition_point(|run| run.1 < value - 1)..given.partition_point(|run| run.0 <= value + 1);
        let joined = given[touching.clone()].iter();
        let run = joined.fold((value, value), |run, next| (run.0.min(next.0), run.1.max(next.1)));
        given.splice(touching, [run]);
        if run.1 == *max {
            full.truncate(full.partition_point(|inner| inner.0 < run.0));
            full.push(run);
        }
    }
    Ok(())
}
