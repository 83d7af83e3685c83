//! Rules on which values occur: in a table, how often, or within a set.

use super::operands::{Failed, Operands, Progress, assign, bounds, keep, keep_between, remove, remove_all};
use super::relation::Relation;
use crate::store::Domain;

/// The second operand is the constant whose place, from 1, is the first.
pub fn element(table: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    let is_one_variable = operands.are_same(0, 1);
    let domains = &mut operands.domains;
    keep_between(&mut domains[0], 1, table.len() as i64)?;
    let entry = |place: i64| table[place as usize - 1];
    let fits = |&place: &i64| {
        if is_one_variable { entry(place) == place } else { domains[1].contains(entry(place)) }
    };
    let places = Domain::from_values(domains[0].values().filter(fits));
    keep(&mut domains[0], &places)?;
    domains[1] = Domain::from_values(places.values().map(entry));
    Ok(Progress::entailed_if(is_one_variable || domains[1].as_single().is_some()))
}

/// The constants are a relation and a value. The number of the later operands that have this value is equal to
/// the first operand, or at most or at least that.
pub fn count(constants: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    let (relation, value) = (Relation::of(constants[0]), constants[1]);
    let (is_capped, is_demanded) = (relation != Relation::AtLeast, relation != Relation::AtMost);
    operands.settle(|operands| {
        let (limit, items) = operands.domains.split_first_mut().expect("the limit was posted");
        let certain = items.iter().filter(|item| item.as_single() == Some(value)).count() as i64;
        let possible = items.iter().filter(|item| item.contains(value)).count() as i64;
        keep_between(
            limit,
            if is_capped { certain } else { 0 },
            if is_demanded { possible } else { Domain::SUP },
        )?;
        let (min, max) = bounds(limit);
        let mut open = items.iter_mut().filter(|item| item.contains(value) && item.as_single().is_none());
        if is_capped && max == certain {
            open.try_for_each(|item| remove(item, value))?;
        } else if is_demanded && min == possible {
            open.try_for_each(|item| assign(item, value))?;
        }
        Ok((!is_capped || possible <= min) && (!is_demanded || certain >= max))
    })
}

/// The constants are the ends of a set's ranges. The first operand says whether all others are in the set.
pub fn member(constants: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    let set = Domain::from_ranges(constants.chunks_exact(2).map(|ends| (ends[0], ends[1])));
    operands.settle(|operands| {
        let (truth, items) = operands.domains.split_first_mut().expect("the truth was posted");
        if truth.as_single() == Some(1) {
            return items.iter_mut().try_for_each(|item| keep(item, &set)).map(|()| true);
        }
        if items.iter().any(|item| item.is_disjoint(&set)) {
            return assign(truth, 0).map(|()| true);
        }
        let mut open = items.iter_mut().filter(|item| !item.is_subset(&set));
        match (open.next(), open.next()) {
            (None, _) => assign(truth, 1).map(|()| true),
            (Some(last), None) if truth.as_single() == Some(0) => remove_all(last, &set).map(|()| true),
            _ => Ok(false),
        }
    })
}
