//! Operands that must all differ, keeping only the values that some solution gives them (Régin's method).
//!
//! Each variable is matched with a value of its own. A variable may take another's value instead if that sets
//! off a chain of moves that ends at a free value, or at the one that it has given up.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::distinct;
use super::operands::{Failed, LISTING_LIMIT, Operands, Progress, remove_all};
use crate::store::Domain;

/// The search for a matching may look at each value many times. This many looks take a fraction of a second.
const STEP_LIMIT: usize = 16 * LISTING_LIMIT;

pub fn distinct(constants: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
    let progress = distinct::by_values(constants, operands)?;
    if progress != Progress::Fixpoint {
        return Ok(progress);
    }
    let mut open: Vec<&mut Domain> = operands.domains.iter_mut().filter(|domain| domain.size() > 1).collect();
    // A variable with a value for each of the others and one to spare is never in anybody's way.
    let count = open.len() as i64;
    open.sort_by_key(|domain| domain.size() >= count);
    let tight: Vec<&Domain> =
        open.iter().map(|domain| &**domain).filter(|domain| domain.size() < count).collect();
    if tight.iter().map(|domain| domain.size() as usize).sum::<usize>() > LISTING_LIMIT {
        return Ok(progress);
    }
    let Some(matching) = Matching::find(&tight)? else { return Ok(progress) };
    // The last node stands for the free values, and for the variables that were not matched.
    let free = tight.len();
    let holder = |value| matching.holders.get(&value).copied().unwrap_or(free);
    let mut moves: Vec<Vec<usize>> =
        tight.iter().map(|domain| domain.values().map(holder).collect()).collect();
    moves.push((0..free).collect());
    let components = components(&moves);
    let held = |variable: usize| (matching.values[variable], components[variable]);
    let needed =
        Domain::from_values((0..free).map(held).filter(|held| held.1 != components[free]).map(|held| held.0));
    for (variable, domain) in open.iter_mut().enumerate() {
        if variable < free {
            let others = moves[variable].iter().filter(|&&other| components[other] != components[variable]);
            remove_all(domain, &Domain::from_values(others.map(|&other| matching.values[other])))?;
        } else {
            remove_all(domain, &needed)?;
        }
    }
    Ok(Progress::entailed_if(open.iter().filter(|domain| domain.size() > 1).count() <= 1))
}

/// A different value for each variable.
struct Matching {
    values: Vec<i64>,
    holders: FxHashMap<i64, usize>,
    /// How many values the searches have looked at.
    steps: usize,
}

impl Matching {
    /// Gives nothing if that takes too long.
    fn find(domains: &[&Domain]) -> Result<Option<Self>, Failed> {
        let mut matching = Self { values: vec![0; domains.len()], holders: FxHashMap::default(), steps: 0 };
        for variable in 0..domains.len() {
            if matching.steps > STEP_LIMIT {
                return Ok(None);
            }
            matching.add(variable, domains)?;
        }
        Ok(Some(matching))
    }

    /// Looks breadth first for a chain of moves that frees a value for the variable, and makes them.
    fn add(&mut self, newcomer: usize, domains: &[&Domain]) -> Result<(), Failed> {
        let mut displaced_by = FxHashMap::default();
        let mut queue = VecDeque::from([newcomer]);
        while let Some(mut variable) = queue.pop_front() {
            for mut value in domains[variable].values() {
                self.steps += 1;
                if let Some(&holder) = self.holders.get(&value) {
                    displaced_by.entry(holder).or_insert_with(|| {
                        queue.push_back(holder);
                        variable
                    });
                    continue;
                }
                loop {
                    self.holders.insert(value, variable);
                    value = std::mem::replace(&mut self.values[variable], value);
                    let Some(&next) = displaced_by.get(&variable) else { return Ok(()) };
                    variable = next;
                }
            }
        }
        Err(Failed)
    }
}

/// For each node, a number that it shares with those that it reaches and is reached by. The last reaches all.
fn components(successors: &[Vec<usize>]) -> Vec<usize> {
    const UNKNOWN: usize = usize::MAX;
    let mut components = vec![UNKNOWN; successors.len()];
    // The nodes without a component yet, each one's place among them, and the places where components may start.
    let (mut pending, mut places, mut starts) = (Vec::new(), components.clone(), Vec::new());
    let mut path = vec![(successors.len() - 1, 0)];
    while let Some((node, followed)) = path.pop() {
        if followed == 0 {
            places[node] = pending.len();
            starts.push(pending.len());
            pending.push(node);
        }
        if let Some(&next) = successors[node].get(followed) {
            path.push((node, followed + 1));
            if places[next] == UNKNOWN {
                path.push((next, 0));
            } else if components[next] == UNKNOWN {
                starts.truncate(starts.partition_point(|&start| start <= places[next]));
            }
        } else if starts.pop_if(|start| *start == places[node]).is_some() {
            pending.drain(places[node]..).for_each(|member| components[member] = node);
        }
    }
    components
}
