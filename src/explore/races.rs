//! Finds the races of a run, and for each the actors with whom a run could begin to have it the other way round.
//!
//! A step depends on an earlier one of another actor in one of two ways. It has *waited* for it, and then no schedule
//! has them the other way round. Or the two *conflict*. A conflict is a race if nothing else orders the two.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::bindings::Bindings;
use super::causes::{Causes, Steps};
use super::histories::{Histories, NeedGroups};
use super::record::{Record, Time};
use super::run::Heeded;
use crate::machine::footprint::{Access, Interest, Location, Side};
use crate::scheduler::{ActorId, FEEDER};
use crate::store::Value;

/// A run that lets any of these actors act at this time leads to the race's other order.
pub struct Race {
    pub time: Time,
    /// The most promising first.
    pub initials: SmallVec<[ActorId; 4]>,
}

#[derive(Default)]
pub struct Findings {
    pub races: Vec<Race>,
    /// Whether a thread could tell that a step with which it races is several.
    pub is_piecemeal: bool,
}

struct Finder<'a> {
    record: &'a Record,
    causes: Causes<'a>,
    bindings: Bindings,
    histories: Histories,
    need_groups: NeedGroups,
    heeded: Heeded,
    /// Whether it leaves out need, and the looks that make no difference. Those give orders that another run may lack.
    ignores_need: bool,
    /// The chains that each actor has waited for, or seen in full.
    known: FxHashSet<(ActorId, Steps)>,
    /// The latest step that depends on everything.
    barrier: Option<Time>,
    now: Time,
    actor: ActorId,
    /// Of the present step, each with whether its order could change what a thread does.
    conflicts: Vec<(Time, bool)>,
    is_piecemeal: bool,
    /// Whether nothing so far could have gone otherwise in another order.
    is_declarative: bool,
    /// Whether each conflict so far was in order already, and nothing has depended on an order that is none.
    is_ordered: bool,
    /// The earlier step and the later of each race, and whether the later could come first as it is.
    races: Vec<(Time, Time, bool)>,
}

/// The races that have to be tried the other way round.
///
/// Where threads only agree on a binding or need the same variable, each does the same in every order. Such a
/// race matters only since it changes who has waited for whom. So it does not if the only run of a program has no
/// other conflict at all. Nor do the races over need, if waiting for values puts all other conflicts in order.
pub fn find(record: &Record, heeded: Heeded, is_only_run: bool) -> Findings {
    let finder = Finder::through(record, heeded, false);
    let is_ordered_by_values = || Finder::through(record, heeded, true).is_ordered;
    if finder.races.is_empty() || is_only_run && (finder.is_declarative || is_ordered_by_values()) {
        return Findings::default();
    }
    let races = finder.races.iter().filter_map(|&race| finder.reversal(race)).collect();
    Findings { races, is_piecemeal: finder.is_piecemeal }
}

impl<'a> Finder<'a> {
    fn through(record: &'a Record, heeded: Heeded, ignores_need: bool) -> Self {
        let mut finder = Self {
            record,
            causes: Causes::new(record),
            bindings: Bindings::default(),
            histories: Histories::default(),
            need_groups: NeedGroups::of(if ignores_need { &[] } else { &record.accesses }),
            heeded,
            ignores_need,
            known: FxHashSet::default(),
            barrier: None,
            now: 0,
            actor: FEEDER,
            conflicts: Vec::new(),
            is_piecemeal: false,
            is_declarative: true,
            is_ordered: true,
            races: Vec::new(),
        };
        (0..record.now()).for_each(|time| finder.step(time));
        finder
    }

    fn step(&mut self, now: Time) {
        let record = self.record;
        (self.now, self.actor) = (now, record.actor_at(now));
        let life = &record.lives[self.actor as usize];
        if self.actor == FEEDER {
            self.latest_steps().for_each(|step| self.causes.depend_on(FEEDER, step));
        } else if let Some(origin) = life.origin.filter(|_| life.steps[0] == now) {
            self.causes.depend_on(self.actor, origin);
        }
        if let Some(barrier) = self.barrier.filter(|barrier| self.latest_step(self.actor) < Some(*barrier)) {
            self.conflict(barrier, true);
        }
        record.accesses_at(now).iter().for_each(|access| self.access(*access));
        self.settle_conflicts();
        self.causes.end_step(self.actor);
    }

    fn latest_step(&self, actor: ActorId) -> Option<Time> {
        let steps = &self.record.lives[actor as usize].steps;
        steps[..steps.partition_point(|step| *step < self.now)].last().copied()
    }

    fn latest_steps(&self) -> impl Iterator<Item = Time> + use<> {
        let actors = 0..self.record.lives.len() as ActorId;
        actors.filter_map(|actor| self.latest_step(actor)).collect::<Vec<_>>().into_iter()
    }

    fn access(&mut self, access: Access) {
        match access {
            Access::Await(variable) => self.wait(variable),
            Access::Compare(left, right) => {
                let root = |variable| self.bindings.support(variable).map(|support| support.root);
                let may_be_aliases = root(left) == root(right);
                for variable in [left, right] {
                    match may_be_aliases {
                        true => self.access(Access::Look(Side::Bound(variable), Interest::Operands)),
                        false => self.wait(variable),
                    }
                }
            }
            Access::Look(side, Interest::Operands) => {
                self.access(Access::Look(
                    side,
                    if self.heeded.operands { Interest::Any } else { Interest::None },
                ));
            }
            Access::Look(_, Interest::None) if self.ignores_need => {}
            Access::Look(side, interest) => self.look(side, interest),
            Access::Tell(left, right) => self.tell(left, right),
            Access::Need(side) => {
                if let Some(group) = self.need_groups.location(side.variable()) {
                    // A thread that comes back after waiting has needed the variable before.
                    if !self.was_woken() || matches!(side, Side::Free(..)) || !self.has_needed(side) {
                        self.touch(group, matches!(side, Side::Free(..)), false);
                        self.settle_conflicts();
                    }
                }
            }
            Access::AwaitNeed(side) => {
                if let Some(group) = self.need_groups.location(side.variable()) {
                    self.conflict_over(group, false, false);
                }
            }
            Access::TestNeed(side) => {
                (self.is_declarative, self.is_ordered) = (false, false);
                self.need_groups.location(side.variable()).inspect(|group| self.touch(*group, false, true));
            }
            Access::Write(Location::NAMES) if !self.heeded.names => {}
            Access::Read(location) => self.touch(location, false, true),
            Access::Write(location) => self.touch(location, true, true),
            Access::Join(lock) => {
                self.touch(lock, true, true);
                self.settle_conflicts();
            }
            Access::Piecemeal => {}
            Access::Everything => {
                self.latest_steps().for_each(|step| self.conflict(step, true));
                self.barrier = Some(self.now);
            }
        }
    }

    fn was_woken(&self) -> bool {
        self.latest_step(self.actor)
            .is_some_and(|step| step + 1 < self.record.steps[self.now as usize].ready_at)
    }

    /// Whether the actor's step before this one has needed the same variable.
    fn has_needed(&self, side: Side) -> bool {
        let earlier = self.latest_step(self.actor).map_or(&[][..], |step| self.record.accesses_at(step));
        earlier.iter().any(|access| matches!(access, Access::Need(own) if own.variable() == side.variable()))
    }

    fn conflict(&mut self, step: Time, is_observable: bool) {
        if self.record.actor_at(step) != self.actor {
            self.conflicts.push((step, is_observable));
            self.is_declarative &= !is_observable;
        }
    }

    fn conflict_over(&mut self, location: Location, is_write: bool, is_observable: bool) {
        let mut steps = SmallVec::<[Time; 4]>::new();
        self.histories.conflicts(location, is_write, |step| steps.push(step));
        steps.into_iter().for_each(|step| self.conflict(step, is_observable));
    }

    fn touch(&mut self, location: Location, is_write: bool, is_observable: bool) {
        self.conflict_over(location, is_write, is_observable);
        self.histories.add(location, is_write, self.actor, self.now);
    }

    fn wait(&mut self, variable: Value) {
        let Some(support) = self.bindings.support(variable) else { return };
        let (step, others) = self.causes.split(support.chain);
        let is_own = others.is_none() && self.record.actor_at(step) == self.actor;
        if !is_own && self.known.insert((self.actor, support.chain)) {
            self.causes.depend_on_all(self.actor, support.chain);
            let mut rest = others;
            while let Some(chain) = rest.filter(|chain| self.known.insert((self.actor, *chain))) {
                rest = self.causes.split(chain).1;
            }
        }
    }

    fn look(&mut self, side: Side, interest: Interest) {
        let is_observable = interest != Interest::None;
        self.is_ordered &= interest != Interest::Past;
        // What it has seen may be the work of its own thread, and yet another could have been first to do the same.
        self.is_declarative &=
            !matches!((side, interest), (Side::Free(..), Interest::Any) | (_, Interest::Past));
        match side {
            Side::Value => {}
            Side::Bound(variable) => {
                let mut rest = self.bindings.support(variable).map(|support| support.chain);
                while let Some(chain) = rest.filter(|chain| !self.known.contains(&(self.actor, *chain))) {
                    self.known.extend(is_observable.then_some((self.actor, chain)));
                    let (step, others) = self.causes.split(chain);
                    self.conflict(step, is_observable);
                    rest = others;
                }
            }
            Side::Free(variable, _) => {
                let edges = self.bindings.class(variable).into_iter().flat_map(|class| &class.edges);
                let steps: SmallVec<[Time; 4]> = edges.map(|(_, _, step)| *step).collect();
                steps.into_iter().for_each(|step| self.conflict(step, is_observable));
                if interest == Interest::Any {
                    self.bindings.observe(variable, self.now);
                }
            }
        }
    }

    fn tell(&mut self, left: Side, right: Side) {
        let is_free = |side| matches!(side, Side::Free(..));
        if let Some(group) = self.need_groups.location(left.variable().or(right.variable())) {
            self.touch(group, is_free(left) || is_free(right), false);
        }
        for side in [left, right].into_iter().filter(|side| is_free(*side)) {
            let class = side.variable().and_then(|variable| self.bindings.class(variable));
            let observers = class.map(|class| class.observers.clone()).unwrap_or_default();
            observers.into_iter().for_each(|step| self.conflict(step, true));
        }
        match (left, right) {
            (Side::Free(a, _), Side::Free(b, _)) => {
                if !self.bindings.alias(a, b, self.now) {
                    self.look(left, Interest::None);
                }
            }
            (Side::Free(variable, _), other) | (other, Side::Free(variable, _)) => {
                let source = other.variable().and_then(|other| self.bindings.support(other));
                self.bindings.bind(&mut self.causes, variable, self.now, source);
            }
            _ => [left, right].into_iter().for_each(|side| self.look(side, Interest::None)),
        }
    }

    /// Orders the present step after its conflicts. The latest come first, since they may order the others.
    fn settle_conflicts(&mut self) {
        self.conflicts.sort_unstable();
        while let Some((step, is_observable)) = self.conflicts.pop() {
            if !self.causes.precedes(step, self.actor) {
                self.is_ordered = false;
                let is_free = self.causes.is_free_since(self.now, step);
                // A thread that only this step could wake cannot come before it.
                if !(is_free && self.was_woken() && self.record.steps[self.now as usize].ready_at == step + 1)
                {
                    self.races.push((step, self.now, is_free));
                    let is_several = |step| self.record.accesses_at(step).contains(&Access::Piecemeal);
                    self.is_piecemeal |= is_observable && (is_several(step) || is_several(self.now));
                }
                self.causes.depend_on(self.actor, step);
            }
        }
    }

    /// The other order is: all between the two steps that does not depend on the earlier, and then the later. An
    /// actor is an initial of that if its first step in there depends on no other.
    fn reversal(&self, (earlier, later, is_free): (Time, Time, bool)) -> Option<Race> {
        let is_initial = |actor: &ActorId| {
            let steps = &self.record.lives[*actor as usize].steps;
            steps.get(steps.partition_point(|step| *step < earlier)).is_some_and(|&first| {
                (earlier + 1..=later).contains(&first)
                    && self.record.steps[first as usize].ready_at <= earlier
                    && if first == later { is_free } else { self.causes.is_free_since(first, earlier) }
            })
        };
        let racer = self.record.actor_at(later);
        let others = (1..self.record.lives.len() as ActorId).filter(|actor| *actor != racer);
        let initials: SmallVec<_> = [racer].into_iter().chain(others).filter(is_initial).collect();
        (!initials.is_empty()).then_some(Race { time: earlier, initials })
    }
}
