//! Runs a program in one order of each set of independent steps, and so finds all that it can do.
//!
//! This is dynamic partial-order reduction with source sets and sleep sets, after Abdulla, Aronis, Jonsson and Sagonas.
//! No state is saved. Each run starts afresh on the abstract machine, and repeats the choices of the one before it up
//! to some step.
//!
//! 1. A [`run`] chooses who takes each step, and keeps a [`record`] of the steps' footprints.
//! 2. Afterwards [`races`] orders the steps. A step comes after those that it has waited for, which [`bindings`]
//!    knows, and after those that it conflicts with, which [`histories`] knows. [`causes`] holds that order.
//! 3. For each conflict that nothing else orders, the [`tree`] gets a branch at the earlier step, with an actor whose
//!    step leads towards the later one. It gets none if such an actor is there already.
//! 4. The next run takes the deepest branch. Those who have been tried there *sleep* until a step disturbs what they
//!    would touch, since until then an earlier run has had the same in another order.
//!
//! When no branch is left, each schedule differs from one that was run only by swaps of independent neighbours, and
//! those change no outcome. The argument needs two things of the footprints. No dependence may be missing, and no step
//! may count as having waited for one that it could have done without. A conflict too many only costs runs.
//!
//! Threads that only wait for each other's bindings have no conflict, so a declarative program takes one run.

mod bindings;
mod causes;
mod histories;
mod races;
mod record;
mod run;
mod schedule;
mod tree;

use std::collections::BTreeSet;

use races::Findings;
use run::{Course, Heeded, Run};
pub use schedule::{Follower, Schedule};
use tree::Tree;

use crate::machine::footprint::{Access, Gap, Probe};
use crate::scheduler::Director;
use crate::sync::plain::{Arc, Mutex};

/// The state of a search between its runs.
#[derive(Default)]
pub struct Exploration {
    tree: Tree,
    heeded: Heeded,
    is_over: bool,
    has_timers: bool,
    gaps: BTreeSet<Gap>,
}

/// A run that has gone on to its end.
pub struct Explored<T> {
    /// How it ended.
    pub result: T,
    /// What leads there.
    pub schedule: Schedule,
    /// How many steps it has taken.
    pub steps: u64,
}

impl Exploration {
    /// Whether no run is left.
    pub fn is_over(&self) -> bool {
        self.is_over
    }

    /// Whether a timer has rung in any run.
    pub fn has_timers(&self) -> bool {
        self.has_timers
    }

    /// Why the runs prove nothing, even if none is left.
    pub fn gaps(&self) -> impl Iterator<Item = Gap> {
        self.gaps.iter().copied()
    }

    /// Makes the next run. `execute` runs the program from its start, on the machine, with this director and this
    /// probe. Gives nothing if the run was given up for repeating an earlier one.
    pub(crate) fn next_run<T>(
        &mut self,
        execute: impl FnOnce(Box<dyn Director>, Arc<Mutex<Probe>>) -> T,
    ) -> Option<Explored<T>> {
        let is_first = self.tree.path.is_empty();
        let run = Run::new(std::mem::take(&mut self.tree), self.heeded);
        let probe = run.probe.clone();
        let run = Arc::new(Mutex::new(run));
        let result = execute(Box::new(run.clone()), probe.clone());
        let Run { mut tree, record, schedule, course, has_timers, .. } = std::mem::take(&mut *run.lock());
        let probe = probe.lock();
        self.has_timers |= has_timers;
        self.gaps.extend(&probe.gaps);
        let heeded = Heeded {
            need: self.heeded.need || record.accesses.iter().any(Access::heeds_need),
            names: self.heeded.names || probe.orders_names,
            operands: self.heeded.operands || probe.orders_operands,
        };
        if course == Course::Strayed || tree.path.len() != record.steps.len() {
            self.gaps.insert(Gap::Unrepeatable);
        }
        let is_only_run = is_first && tree.branches.is_empty();
        let Findings { races, is_piecemeal } = races::find(&record, heeded, is_only_run);
        self.gaps.extend(is_piecemeal.then_some(Gap::Piecemeal));
        for race in races {
            let is_tried = |actor: &_| tree.covers(race.time, *actor) || record.was_asleep(*actor, race.time);
            if !race.initials.iter().any(is_tried) {
                tree.add(race.time, race.initials[0]);
            }
        }
        // The earlier runs have taken more to be independent than is, so the search starts again.
        if std::mem::replace(&mut self.heeded, heeded) == heeded || is_first {
            self.is_over = !tree.advance();
            self.tree = tree;
        }
        (course == Course::Complete).then_some(Explored { result, schedule, steps: record.now().into() })
    }
}
