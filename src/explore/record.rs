//! What one run has done, step by step.

use std::ops::Range;

use crate::machine::footprint::Access;
use crate::scheduler::ActorId;

/// The number of a step in its run.
pub type Time = u32;

pub struct Step {
    pub actor: ActorId,
    /// The first time at which its actor could have taken it, without a break since.
    pub ready_at: Time,
    /// Where its accesses end. They start where those of the step before it end.
    pub accesses_end: usize,
}

#[derive(Default)]
pub struct Life {
    /// The step that made the actor.
    pub origin: Option<Time>,
    pub steps: Vec<Time>,
    pub ready_at: Time,
    /// The times at which it was asleep.
    pub sleeps: Vec<Range<Time>>,
}

#[derive(Default)]
pub struct Record {
    pub steps: Vec<Step>,
    pub accesses: Vec<Access>,
    /// By actor.
    pub lives: Vec<Life>,
}

impl Record {
    pub fn now(&self) -> Time {
        self.steps.len() as Time
    }

    pub fn actor_at(&self, time: Time) -> ActorId {
        self.steps[time as usize].actor
    }

    pub fn accesses_at(&self, time: Time) -> &[Access] {
        let start = time.checked_sub(1).map_or(0, |before| self.steps[before as usize].accesses_end);
        &self.accesses[start..self.steps[time as usize].accesses_end]
    }

    pub fn was_asleep(&self, actor: ActorId, time: Time) -> bool {
        self.lives[actor as usize].sleeps.iter().any(|sleep| sleep.contains(&time))
    }

    pub fn add(&mut self, actor: ActorId, accesses: &[Access]) {
        let now = self.now();
        let life = &mut self.lives[actor as usize];
        life.steps.push(now);
        self.accesses.extend_from_slice(accesses);
        let ready_at = std::mem::replace(&mut life.ready_at, now + 1);
        self.steps.push(Step { actor, ready_at, accesses_end: self.accesses.len() });
    }

    /// The latest step has made or woken these actors.
    pub fn admit(&mut self, arrivals: &[ActorId]) {
        let now = self.now();
        for &actor in arrivals {
            let newborn = || Life { origin: now.checked_sub(1), ..Life::default() };
            self.lives.resize_with(self.lives.len().max(actor as usize + 1), newborn);
            self.lives[actor as usize].ready_at = now;
        }
    }
}
