//! The latest steps that have used each location, and the groups of variables whose need somebody heeds.

use rustc_hash::{FxHashMap, FxHashSet};

use super::record::Time;
use crate::machine::footprint::{Access, Location};
use crate::scheduler::ActorId;
use crate::store::{Feature, Value};

#[derive(Default)]
struct History {
    write: Option<Time>,
    /// The latest of each actor since then.
    reads: FxHashMap<ActorId, Time>,
}

impl History {
    fn conflicts(&self, is_write: bool) -> impl Iterator<Item = Time> {
        self.reads.values().copied().take_while(move |_| is_write).chain(self.write)
    }
}

/// For each holder, the history of the whole and those of its parts.
#[derive(Default)]
pub struct Histories(FxHashMap<Value, FxHashMap<Option<Feature>, History>>);

impl Histories {
    /// The earlier steps that a read or a write conflicts with. Those before them conflict with one of these.
    pub fn conflicts(&self, location: Location, is_write: bool, mut found: impl FnMut(Time)) {
        let Some(parts) = self.0.get(&location.holder) else { return };
        let mut consider = |history: &History| history.conflicts(is_write).for_each(&mut found);
        match location.part {
            None => parts.values().for_each(consider),
            part => [part, None].iter().filter_map(|part| parts.get(part)).for_each(&mut consider),
        }
    }

    pub fn add(&mut self, location: Location, is_write: bool, actor: ActorId, step: Time) {
        let history = self.0.entry(location.holder).or_default().entry(location.part).or_default();
        if is_write {
            *history = History { write: Some(step), ..History::default() };
        } else {
            history.reads.insert(actor, step);
        }
    }
}

/// Need spreads to aliases, and any of several threads may be the first to need a variable. So all variables that a
/// run ever unifies with one that a thread waits to be needed are one location, which needing and binding write.
#[derive(Default)]
pub struct NeedGroups {
    parents: FxHashMap<Value, Value>,
    heeded: FxHashSet<Value>,
}

impl NeedGroups {
    pub fn of(accesses: &[Access]) -> Self {
        let heeded = accesses.iter().filter_map(|access| match access {
            Access::AwaitNeed(side) | Access::TestNeed(side) => side.variable(),
            _ => None,
        });
        let (heeded, mut groups): (Vec<Value>, _) = (heeded.collect(), Self::default());
        for access in accesses.iter().take_while(|_| !heeded.is_empty()) {
            if let Access::Tell(left, right) = access
                && let Some((left, right)) = left.variable().zip(right.variable())
            {
                let (left, right) = (groups.leader(left), groups.leader(right));
                groups.parents.extend((left != right).then_some((left, right)));
            }
        }
        groups.heeded = heeded.into_iter().map(|variable| groups.leader(variable)).collect();
        groups
    }

    /// It halves the path on the way.
    fn leader(&mut self, mut variable: Value) -> Value {
        while let Some(&parent) = self.parents.get(&variable) {
            let Some(&above) = self.parents.get(&parent) else { return parent };
            self.parents.insert(variable, above);
            variable = above;
        }
        variable
    }

    /// Nothing if nobody heeds the need of this variable.
    pub fn location(&mut self, variable: Option<Value>) -> Option<Location> {
        let leader = self.leader(variable.filter(|_| !self.heeded.is_empty())?);
        self.heeded.contains(&leader).then_some(Location::whole(leader))
    }
}
