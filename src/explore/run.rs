//! Directs one run of an exploration: along the tree's path, and then on with whoever is awake.

use super::record::{Record, Time};
use super::schedule::Schedule;
use super::tree::Tree;
use crate::machine::footprint::{Access, Location, Outlook, Probe, Side};
use crate::scheduler::{Actor, ActorId, Director, FEEDER, Halt, Stage};
use crate::sync::plain::{Arc, Mutex};

/// The orders that most programs cannot tell apart. They count once a run has shown that this one might.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Heeded {
    /// Of needing a variable and binding it.
    pub need: bool,
    /// Of making names.
    pub names: bool,
    /// Of binding the operands of one step, such as the parts of a comparison.
    pub operands: bool,
}

/// An actor whose next step has been tried in an earlier run, and is independent of all steps since.
struct Sleeper {
    actor: ActorId,
    outlook: Outlook,
    since: Time,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Course {
    #[default]
    Complete,
    /// Only sleepers were left, so an earlier run has had all that could follow.
    Redundant,
    /// The same choices did not lead to the same actors.
    Strayed,
}

#[derive(Default)]
pub struct Run {
    pub tree: Tree,
    pub heeded: Heeded,
    pub probe: Arc<Mutex<Probe>>,
    pub record: Record,
    pub schedule: Schedule,
    pub course: Course,
    pub has_timers: bool,
    sleepers: Vec<Sleeper>,
}

impl Director for Arc<Mutex<Run>> {
    fn direct(self: Box<Self>, stage: &mut Stage) {
        let run = &mut *self.lock();
        run.record.lives.push(Default::default());
        run.record.admit(stage.arrivals());
        while !stage.is_over()
            && let Some(actor) = run.choose(stage)
        {
            run.take_step(stage, actor);
        }
        run.wake(|_| true);
        if run.course != Course::Complete {
            stage.halt(Halt::Exit(0));
        }
    }
}

impl Run {
    pub fn new(tree: Tree, heeded: Heeded) -> Self {
        Self { tree, heeded, ..Self::default() }
    }

    fn awake<'a>(&'a self, stage: &'a Stage) -> impl Iterator<Item = ActorId> {
        stage.choices().filter(|actor| self.sleepers.iter().all(|sleeper| sleeper.actor != *actor))
    }

    fn choose(&mut self, stage: &Stage) -> Option<ActorId> {
        let now = self.record.now();
        let Some(&(actor, _)) = self.tree.path.get(now as usize) else {
            let actor = self.awake(stage).next();
            self.tree.path.extend(actor.map(|actor| (actor, true)));
            if actor.is_none() && !self.sleepers.is_empty() {
                self.course = Course::Redundant;
            }
            return actor;
        };
        if !stage.can_act(actor) {
            self.course = Course::Strayed;
            return None;
        }
        let done = self.tree.branches.get(&now).into_iter().flat_map(|branch| &branch.done);
        for &(actor, _) in done.filter(|(_, is_foreseen)| *is_foreseen) {
            let mut outlook = self.probe.lock().outlook(stage.actor(actor));
            outlook.accesses.extend(timing(stage, actor));
            self.sleepers.push(Sleeper { actor, outlook, since: now });
        }
        Some(actor)
    }

    fn take_step(&mut self, stage: &mut Stage, actor: ActorId) {
        let (now, timing) = (self.record.now(), timing(stage, actor));
        self.has_timers |= timing.is_some();
        self.schedule.note(stage, actor);
        self.probe.lock().announce(stage.actor(actor));
        let earlier_actors = self.record.lives.len() as ActorId;
        stage.turn(actor, 1);
        let probe = self.probe.clone();
        let probe = &mut *probe.lock();
        let mut footprint = std::mem::take(&mut probe.latest);
        footprint.accesses.extend(timing);
        self.record.add(actor, &footprint.accesses);
        self.record.admit(stage.arrivals());
        self.tree.path[now as usize].1 = !footprint.is_surprising && actor != FEEDER;

        // A step that can keep others from acting leaves no race to find, so they are tried in its place.
        let concerns_all = actor == FEEDER || footprint.accesses.contains(&Access::Everything);
        if concerns_all || stage.is_over() {
            let could_act = |other: &ActorId| {
                (1..earlier_actors).contains(other) && self.record.lives[*other as usize].ready_at <= now
            };
            let untried = self.awake(stage).filter(could_act).filter(|other| !self.tree.covers(now, *other));
            // To get past the end of the program one is enough, since the step that ends it then sleeps.
            let most = if concerns_all { usize::MAX } else { 1 };
            let others: Vec<ActorId> = untried.take(most).collect();
            others.into_iter().for_each(|other| self.tree.add(now, other));
        }
        let heeded = self.heeded;
        self.wake(|outlook| {
            concerns_all
                || outlook.accesses.contains(&Access::Everything)
                || footprint.accesses.iter().any(|access| disturbs(*access, outlook, heeded, probe))
        });
    }

    fn wake(&mut self, is_disturbed: impl Fn(&Outlook) -> bool) {
        let now = self.record.now();
        for sleeper in self.sleepers.extract_if(.., |sleeper| is_disturbed(&sleeper.outlook)) {
            self.record.lives[sleeper.actor as usize].sleeps.push(sleeper.since..now);
        }
    }
}

/// Which timers have rung decides whether a unit starts early, so their order counts while one has yet to start.
fn timing(stage: &Stage, actor: ActorId) -> Option<Access> {
    let access = || if stage.has_waiting_units() { Access::Write } else { Access::Read }(Location::TIMERS);
    matches!(stage.actor(actor), Actor::Timer(..)).then(access)
}

/// Whether a step with this access may not be independent of a sleeper's next one.
fn disturbs(access: Access, outlook: &Outlook, heeded: Heeded, probe: &Probe) -> bool {
    match (access, access.location()) {
        (Access::Need(_), _) if !heeded.need => false,
        (Access::Write(Location::NAMES), _) if !heeded.names => false,
        (_, Some((location, is_write))) => {
            let mut others = outlook.accesses.iter().filter_map(|access| access.location());
            others.any(|(other, writes)| (is_write || writes) && location.overlaps(other))
        }
        _ => access
            .sides()
            .into_iter()
            .any(|side| matches!(side, Side::Free(_, end) if outlook.variables.contains(&probe.origin(end)))),
    }
}
