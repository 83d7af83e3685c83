//! Which steps of a run happen before which.
//!
//! Vector clocks would take room for each pair of threads. Here a set of steps is a node in a graph that shares its
//! parts, and an actor's past is searched only when a race is suspected, and only back to the suspect.

use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::record::{Record, Time};
use crate::scheduler::ActorId;

/// A set of steps.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Steps(u32);

/// The union of a step and two sets, or of two sets.
#[derive(Clone, Copy)]
struct Node {
    step: Option<Time>,
    rest: [Option<Steps>; 2],
    latest: Time,
}

/// How far an actor's past has been searched.
#[derive(Default)]
struct Search {
    /// By their latest steps.
    unopened: BinaryHeap<(Time, Steps)>,
    met: FxHashSet<Steps>,
    /// The latest step of each other actor that has been found.
    found: FxHashMap<ActorId, Time>,
}

pub struct Causes<'a> {
    record: &'a Record,
    nodes: Vec<Node>,
    /// By actor: the steps of others that its own have directly depended on so far.
    pasts: Vec<Option<Steps>>,
    /// By time: its actor's past, once the step was over.
    pasts_at: Vec<Option<Steps>>,
    searches: FxHashMap<ActorId, Search>,
}

impl<'a> Causes<'a> {
    pub fn new(record: &'a Record) -> Self {
        let (pasts, pasts_at) = (vec![None; record.lives.len()], Vec::with_capacity(record.steps.len()));
        Self { record, nodes: Vec::new(), pasts, pasts_at, searches: FxHashMap::default() }
    }

    fn node(&self, steps: Steps) -> Node {
        self.nodes[steps.0 as usize]
    }

    fn add(&mut self, step: Option<Time>, rest: [Option<Steps>; 2]) -> Steps {
        let latest = rest.iter().flatten().map(|steps| self.node(*steps).latest).chain(step).max();
        self.nodes.push(Node { step, rest, latest: latest.unwrap_or(0) });
        Steps(self.nodes.len() as u32 - 1)
    }

    /// A chain that is one step longer. Of two neighbours by one actor, the later stands for both.
    pub fn chain(&mut self, step: Time, rest: Option<Steps>) -> Steps {
        match rest.map(|rest| self.split(rest)) {
            Some((first, others)) if self.record.actor_at(first) == self.record.actor_at(step) => {
                self.add(Some(step.max(first)), [others, None])
            }
            _ => self.add(Some(step), [rest, None]),
        }
    }

    /// The first step of a chain, and the others.
    pub fn split(&self, chain: Steps) -> (Time, Option<Steps>) {
        let node = self.node(chain);
        (node.step.unwrap_or(node.latest), node.rest[0])
    }

    /// Makes the actor's present step, and so all its later ones, depend on these.
    pub fn depend_on_all(&mut self, actor: ActorId, steps: Steps) {
        self.pasts[actor as usize] = Some(self.add(None, [self.pasts[actor as usize], Some(steps)]));
    }

    pub fn depend_on(&mut self, actor: ActorId, step: Time) {
        self.pasts[actor as usize] = Some(self.add(Some(step), [self.pasts[actor as usize], None]));
    }

    pub fn end_step(&mut self, actor: ActorId) {
        self.pasts_at.push(self.pasts[actor as usize]);
    }

    /// Whether a step depends on none of another actor from this time on. It may be the present one.
    pub fn is_free_since(&self, step: Time, time: Time) -> bool {
        let present = self.pasts[self.record.actor_at(step) as usize];
        let past = self.pasts_at.get(step as usize).copied().unwrap_or(present);
        past.is_none_or(|past| self.node(past).latest < time)
    }

    /// Whether another actor's step happens before the present one of this actor.
    pub fn precedes(&mut self, step: Time, actor: ActorId) -> bool {
        let Self { record, nodes, pasts, pasts_at, searches } = self;
        let (search, owner) = (searches.entry(actor).or_default(), record.actor_at(step));
        let mut news = [pasts[actor as usize], None, None];
        loop {
            for steps in news.into_iter().flatten().filter(|steps| search.met.insert(*steps)) {
                search.unopened.push((nodes[steps.0 as usize].latest, steps));
            }
            if search.found.get(&owner).is_some_and(|found| *found >= step) {
                return true;
            }
            let Some(&(_, steps)) = search.unopened.peek().filter(|(latest, _)| *latest >= step) else {
                return false;
            };
            search.unopened.pop();
            let Node { step: own, rest, .. } = nodes[steps.0 as usize];
            news = [rest[0], rest[1], own.and_then(|own| *pasts_at.get(own as usize)?)];
            if let Some(own) = own {
                let found = search.found.entry(record.actor_at(own)).or_default();
                *found = own.max(*found);
            }
        }
    }
}
