//! Directed runs: a [`Director`] says who takes each step, and the one worker has no schedule of its own.
//!
//! Whatever can happen next is an *actor* with a number: a thread, a timer, or the feeder that starts a unit while
//! the one before it is suspended. Numbers are given in the order of appearance, so two runs that have made the same
//! choices have the same actors. A unit that starts because the one before it has ended inherits its number.
//!
//! Nothing is collected meanwhile, so values stay valid for the whole run. The run halts when the nursery is full.
//!
//! Propagators and the threads of a computation space are no actors. From the first of them on, the run is a seeded one.

use std::collections::BTreeSet;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::Worker;
use crate::scheduler::{Engine, Failure, Halt, Identity, Outcome, Prospect, Queued};
use crate::store::{Reason, Task, Value};

pub type ActorId = u32;

/// The actor that starts a unit while the one before it is suspended.
pub const FEEDER: ActorId = 0;

/// A thread that nobody directs otherwise takes this many steps in a row, so that one that polls lets the others on.
const USUAL_TURN: u32 = 500;

pub trait Director: Send {
    /// Makes choices until the run [is over](Stage::is_over) or nothing is left to choose.
    fn direct(self: Box<Self>, stage: &mut Stage);
}

pub enum Actor {
    Thread(Task),
    /// A thread whose exception no handler took. Telling the supervisor is its last step.
    Failing(Identity, Box<Failure>),
    /// The variable that it binds, and when it is due.
    Timer(Value, Duration),
    /// Parked, over, or the feeder.
    Away,
}

/// The worker's own part of a directed run.
#[derive(Default)]
pub(super) struct Cues {
    steps_left: u32,
    /// The timers that the running thread has set.
    alarms: Vec<(Value, Duration)>,
    /// How many other threads could run.
    pub waiting: usize,
}

pub struct Stage<'a> {
    worker: &'a mut Worker,
    engine: &'a mut dyn Engine,
    actors: Vec<Actor>,
    parked: FxHashMap<Task, ActorId>,
    threads: BTreeSet<ActorId>,
    timers: BTreeSet<(Duration, ActorId)>,
    /// The actors that the latest turn has made or woken.
    arrivals: Vec<ActorId>,
    /// Who has had the latest turn, and how many steps of it are left by the usual order.
    latest: (ActorId, u32),
    time: u64,
    has_space: bool,
}

impl Worker {
    pub(super) fn follow(&mut self, director: Box<dyn Director>, engine: &mut dyn Engine) {
        while self.queue.is_empty() && !self.scheduler.pool.is_closed() {
            self.find_work();
        }
        (self.cues, self.is_uninterruptible) = (Some(Box::default()), true);
        let mut stage = Stage {
            worker: self,
            engine,
            actors: vec![Actor::Away],
            parked: FxHashMap::default(),
            threads: BTreeSet::new(),
            timers: BTreeSet::new(),
            arrivals: Vec::new(),
            latest: (FEEDER, 0),
            time: 0,
            has_space: false,
        };
        stage.admit(None);
        director.direct(&mut stage);
        let actors = stage.actors;
        (self.cues, self.is_uninterruptible) = (None, false);
        // These go on in the seed's order, or are named in the report on a limit.
        for actor in actors {
            match actor {
                Actor::Thread(task) => self.queue.push(task),
                _ if self.scheduler.halted().is_some() => {}
                Actor::Failing(identity, failure) => {
                    self.supervisor.clone().thread_ended(self, identity, Some(*failure));
                }
                Actor::Timer(variable, deadline) => self.set_alarm(variable, deadline),
                Actor::Away => {}
            }
        }
    }

    #[inline(always)]
    pub fn is_directed(&self) -> bool {
        self.cues.is_some()
    }

    /// Counts a step of a directed thread, and says whether that was the last of its turn.
    pub fn count_directed_step(&mut self) -> bool {
        self.cues.as_mut().is_some_and(|cues| {
            cues.steps_left = cues.steps_left.saturating_sub(1);
            // A turn raises one injected exception, and the next must come at the same step however long turns are.
            // So must a timer get its number before the threads that are made after it.
            cues.steps_left == 0 || self.queued != Queued::Nothing || !cues.alarms.is_empty()
        })
    }

    /// Makes a timer an actor. Says false if the run is not directed.
    pub(in crate::scheduler) fn cast_timer(&mut self, variable: Value, deadline: Duration) -> bool {
        self.cues.as_mut().map(|cues| cues.alarms.push((variable, deadline))).is_some()
    }
}

impl Stage<'_> {
    /// How many steps have been taken.
    pub fn time(&self) -> u64 {
        self.time
    }

    pub fn actor(&self, id: ActorId) -> &Actor {
        self.actors.get(id as usize).unwrap_or(&Actor::Away)
    }

    /// The actors that the latest turn has made or woken.
    pub fn arrivals(&self) -> &[ActorId] {
        &self.arrivals
    }

    /// Whether the run has halted, or cannot be directed any further.
    pub fn is_over(&self) -> bool {
        self.has_space || self.worker.scheduler.halted().is_some()
    }

    pub fn halt(&self, reason: Halt) {
        self.worker.scheduler.halt(reason);
    }

    pub fn has_waiting_units(&self) -> bool {
        self.worker.supervisor.has_waiting_units()
    }

    pub fn can_act(&self, id: ActorId) -> bool {
        match id {
            FEEDER => self.threads.is_empty() && self.worker.supervisor.would_start_unit(&self.worker.heap),
            _ => !matches!(self.actor(id), Actor::Away),
        }
    }

    /// All who can act, in the usual order: the latest thread until its turn is over, the threads round from
    /// there, the feeder, and the timers as they are due.
    pub fn choices(&self) -> impl Iterator<Item = ActorId> {
        let first = self.latest.0 + ActorId::from(self.latest.1 == 0);
        let threads = self.threads.range(first..).chain(self.threads.range(..first)).copied();
        let feeder = std::iter::once(FEEDER).filter(|feeder| self.can_act(*feeder));
        threads.chain(feeder).chain(self.timers.iter().map(|(_, id)| *id))
    }

    /// Who is next in the usual order.
    pub fn usual(&self) -> Option<ActorId> {
        self.choices().next()
    }

    /// Lets an actor that [can act](Self::can_act) take steps: at least one, and at most so many or its usual turn.
    pub fn turn(&mut self, id: ActorId, most_steps: u32) {
        let left = if self.latest.0 == id && self.latest.1 > 0 { self.latest.1 } else { USUAL_TURN };
        let (mut steps, mut heir) = (1, None);
        self.threads.remove(&id);
        match std::mem::replace(&mut self.actors[id as usize], Actor::Away) {
            Actor::Thread(task) => (steps, heir) = self.run(id, task, most_steps.min(left)),
            Actor::Failing(identity, failure) => {
                self.worker.supervisor.clone().thread_ended(self.worker, identity, Some(*failure));
            }
            Actor::Timer(variable, deadline) => {
                self.timers.remove(&(deadline, id));
                self.worker.scheduler.pool.clock.skip_to(deadline);
                self.worker.heap.fulfil(variable, Value::UNIT);
            }
            Actor::Away => self.worker.supervisor.clone().idle(self.worker, Prospect::Progress),
        }
        (self.latest, self.time) = ((id, left - steps), self.time + u64::from(steps));
        self.admit(heir);
        if self.worker.scheduler.options.max_steps.is_some_and(|limit| self.time > limit) {
            self.halt(Halt::Steps);
        } else if self.worker.needs_tick() {
            self.halt(Halt::Memory);
        }
    }

    /// Returns the steps that it has taken, and its number if that is for the next unit.
    fn run(&mut self, id: ActorId, task: Task, steps: u32) -> (u32, Option<ActorId>) {
        let worker = &mut *self.worker;
        worker.cues.iter_mut().for_each(|cues| (cues.steps_left, cues.waiting) = (steps, self.threads.len()));
        worker.begin_turn(task.identity(), task);
        let outcome = worker.run_thread(self.engine, task);
        let counted = steps - worker.cues.as_ref().map_or(0, |cues| cues.steps_left);
        let identity = Identity::of(worker.current);
        let mut heir = None;
        match outcome {
            Outcome::Stopped(after, _) if after.reason() == Reason::Ready => {
                worker.stop_running();
                self.cast(id, Actor::Thread(after));
                return (counted, None);
            }
            Outcome::Stopped(after, variable) => {
                self.parked.insert(after, id);
                worker.park(after, variable);
            }
            Outcome::Ended => {
                worker.end_thread(None);
                heir = identity.is_unit().then_some(id);
            }
            Outcome::Failed(failure) => {
                worker.end_handle();
                self.cast(id, Actor::Failing(identity, failure));
            }
        }
        // A thread that is suspended, or dies of an injected exception, has stopped before its first step.
        (counted.max(1), heir)
    }

    fn cast(&mut self, id: ActorId, actor: Actor) {
        match actor {
            Actor::Timer(_, deadline) => self.timers.insert((deadline, id)),
            _ => self.threads.insert(id),
        };
        match self.actors.get_mut(id as usize) {
            Some(place) => *place = actor,
            None => self.actors.push(actor),
        }
    }

    /// Takes the threads and timers that the worker has got since the last turn.
    fn admit(&mut self, mut heir: Option<ActorId>) {
        self.arrivals.clear();
        self.worker.take_woken();
        while let Some(task) = self.worker.queue.pop_in_order() {
            self.has_space |= task.identity().is_cons() || task.identity() == Task::CHORE;
            let is_unit = Identity::of(task.identity()).is_unit();
            let known = self.parked.remove(&task).or_else(|| heir.take_if(|_| is_unit));
            self.arrive(known, Actor::Thread(task));
        }
        let alarms = self.worker.cues.as_mut().map(|cues| std::mem::take(&mut cues.alarms));
        for (variable, deadline) in alarms.into_iter().flatten() {
            self.arrive(None, Actor::Timer(variable, deadline));
        }
    }

    fn arrive(&mut self, known: Option<ActorId>, actor: Actor) {
        let id = known.unwrap_or(self.actors.len() as ActorId);
        self.cast(id, actor);
        self.arrivals.push(id);
    }
}
