//! The runs that are done and those that are to come, as far as they branch off the latest one.

use std::collections::BTreeMap;

use super::record::Time;
use crate::scheduler::ActorId;

/// A time at which more than one actor has to be tried.
#[derive(Default)]
pub struct Branch {
    /// Those whose runs are done, each with whether its step was one that could be foreseen.
    pub done: Vec<(ActorId, bool)>,
    to_do: Vec<ActorId>,
}

#[derive(Default)]
pub struct Tree {
    /// Who acts at each time, and whether that step could be foreseen. A run follows it, and then extends it.
    pub path: Vec<(ActorId, bool)>,
    pub branches: BTreeMap<Time, Branch>,
}

impl Tree {
    /// Whether the actor has been tried at this time, or will be.
    pub fn covers(&self, time: Time, actor: ActorId) -> bool {
        let lists = |branch: &Branch| {
            branch.to_do.contains(&actor) || branch.done.iter().any(|(done, _)| *done == actor)
        };
        self.path[time as usize].0 == actor || self.branches.get(&time).is_some_and(lists)
    }

    pub fn add(&mut self, time: Time, actor: ActorId) {
        if !self.covers(time, actor) {
            self.branches.entry(time).or_default().to_do.push(actor);
        }
    }

    /// Makes the path that of the next run, which branches off as late as it can. Says whether there is one.
    pub fn advance(&mut self) -> bool {
        while let Some(mut last) = self.branches.last_entry() {
            let time = *last.key() as usize;
            if let Some(actor) = last.get_mut().to_do.pop() {
                last.get_mut().done.push(self.path[time]);
                self.path.truncate(time);
                self.path.push((actor, true));
                return true;
            }
            last.remove();
        }
        false
    }
}
