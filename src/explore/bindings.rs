//! Which steps each variable owes its value to.
//!
//! `X = Y` and `Y = 5` can be done in either order, and neither waits for the other. A thread that waits for `X`
//! needs both, and one that waits for `Y` only the second. So unifications are kept as edges between the variables
//! that were named, and a variable's *support* is the path from it to its value.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::causes::{Causes, Steps};
use super::record::Time;
use crate::store::Value;

#[derive(Clone, Copy)]
pub struct Support {
    pub chain: Steps,
    /// The variable that got the value first.
    pub root: Value,
}

/// Unbound variables that are aliases.
#[derive(Default)]
pub struct Class {
    pub edges: Vec<(Value, Value, Time)>,
    /// The steps that would have gone otherwise if one of them had been bound.
    pub observers: Vec<Time>,
}

#[derive(Default)]
pub struct Bindings {
    supports: FxHashMap<Value, Support>,
    /// For each unbound variable that has an alias or an observer, the one that its class is filed under.
    leaders: FxHashMap<Value, Value>,
    classes: FxHashMap<Value, Class>,
}

impl Bindings {
    /// Nothing for a variable that no recorded step has bound.
    pub fn support(&self, variable: Value) -> Option<Support> {
        self.supports.get(&variable).copied()
    }

    fn leader(&self, variable: Value) -> Value {
        self.leaders.get(&variable).copied().unwrap_or(variable)
    }

    pub fn class(&self, variable: Value) -> Option<&Class> {
        self.classes.get(&self.leader(variable))
    }

    pub fn observe(&mut self, variable: Value, step: Time) {
        self.classes.entry(self.leader(variable)).or_default().observers.push(step);
    }

    /// Says false, and adds nothing, if they are aliases already.
    pub fn alias(&mut self, left: Value, right: Value, step: Time) -> bool {
        let size = |variable| self.class(variable).map_or(0, |class| class.edges.len());
        let (small, large) = if size(left) < size(right) { (left, right) } else { (right, left) };
        let (from, into) = (self.leader(small), self.leader(large));
        if from == into {
            return false;
        }
        let Class { edges, observers } = self.classes.remove(&from).unwrap_or_default();
        let members = edges.iter().flat_map(|&(a, b, _)| [a, b]).chain([small]);
        self.leaders.extend(members.map(|member| (member, into)));
        let class = self.classes.entry(into).or_default();
        class.edges.extend(edges.into_iter().chain([(left, right, step)]));
        class.observers.extend(observers);
        true
    }

    /// The step gives the variable, and so its aliases, a value that has this support.
    pub fn bind(&mut self, causes: &mut Causes, variable: Value, step: Time, source: Option<Support>) {
        let chain = causes.chain(step, source.map(|source| source.chain));
        let root = source.map_or(variable, |source| source.root);
        self.supports.insert(variable, Support { chain, root });
        let Some(class) = self.classes.remove(&self.leader(variable)) else { return };
        let mut neighbours = FxHashMap::<Value, SmallVec<[(Value, Time); 2]>>::default();
        for (a, b, step) in class.edges {
            neighbours.entry(a).or_default().push((b, step));
            neighbours.entry(b).or_default().push((a, step));
        }
        let mut pending = vec![(variable, chain)];
        while let Some((member, chain)) = pending.pop() {
            self.leaders.remove(&member);
            self.supports.insert(member, Support { chain, root });
            for (next, step) in neighbours.remove(&member).into_iter().flatten() {
                if neighbours.contains_key(&next) {
                    pending.push((next, causes.chain(step, Some(chain))));
                }
            }
        }
    }
}
