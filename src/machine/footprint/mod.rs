//! Runs the machine for an exploration, and tells each step's *footprint*: what it has to do with other threads.
//!
//! The rules know nothing of this, except that they announce each unification. The rest is worked out from the pair
//! on top of the stack before the step, and corrected by how the step came out. The run is a directed one, so
//! nothing moves, and an address names a variable or a cell from its start to its end.
//!
//! | module | holds |
//! | --- | --- |
//! | [`access`] | the words of a footprint |
//! | [`intent`] | the footprint of each rule, operator and role |
//! | [`builtins`] | the role of each built-in |
//! | [`walks`] | the variables in a unification or a value |

mod access;
mod builtins;
mod intent;
mod walks;

use std::collections::BTreeSet;

pub use access::{Access, Interest, Location, Side};
pub(super) use builtins::{is_stateless, reads_state};
use rustc_hash::{FxHashMap, FxHashSet};
pub(super) use walks::unification;

use super::Runner;
use super::code::Code;
use super::state::Stack;
use super::thread::Thread;
use crate::library::{self, Call};
use crate::scheduler::{Actor, Engine, Outcome, Queued, Worker};
use crate::store::{Reason, Task, Value};
use crate::sync::plain::{Arc, Mutex};
use intent::{Intent, Sequel};

/// Something that a run has used, and that the search does not cover.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Gap {
    /// Random numbers that the program has not seeded.
    Random,
    /// The built-in of this name measures time or memory.
    Measurement(&'static str),
    /// The built-in of this name has no footprint.
    Unknown(&'static str),
    /// An exception was injected into a thread that had yet to raise another.
    Injections,
    /// A race could fall within one of the machine's steps, which on several cores is several.
    Piecemeal,
    /// The same choices have led to different runs.
    Unrepeatable,
}

/// What the latest step has done.
#[derive(Default)]
pub struct Footprint {
    pub accesses: Vec<Access>,
    /// Whether it did more than its [`Outlook`] would have said.
    pub is_surprising: bool,
}

/// All that an actor's next step may touch, for as long as nobody else touches any of it.
#[derive(Default)]
pub struct Outlook {
    pub accesses: Vec<Access>,
    /// Unbound variables, each as its [origin](Probe::origin).
    pub variables: FxHashSet<Value>,
}

/// A thread's place in the line of a lock. The turn stands for a variable that is bound when the next may enter.
struct Turn {
    lock: Value,
    /// The turn before it, once it has joined.
    previous: Option<Option<Value>>,
    has_entered: bool,
    has_left: bool,
}

/// What the machine and an exploration share for one run.
#[derive(Default)]
pub struct Probe {
    pub latest: Footprint,
    pub gaps: BTreeSet<Gap>,
    /// Whether the order in which names were made may have shown.
    pub orders_names: bool,
    /// Whether there is a failed value, or a thread that heeds need, even one whose wait never ends.
    pub orders_operands: bool,
    code: Option<Arc<Code>>,
    turns: FxHashMap<Value, Turn>,
    last_turns: FxHashMap<Value, Value>,
    /// The source of each read-only view.
    views: FxHashMap<Value, Value>,
    /// The browsed values that were incomplete at the latest output.
    browsed: Vec<Value>,
    is_random_seeded: bool,
}

impl Probe {
    /// The unbound variable whose binding would bind this one.
    pub fn origin(&self, unbound: Value) -> Value {
        // Two views can be each other's source.
        let sources = std::iter::successors(Some(unbound), |view| Some(self.views.get(view)?.resolve()));
        sources.take(self.views.len() + 1).last().unwrap_or(unbound)
    }

    pub fn outlook(&self, actor: &Actor) -> Outlook {
        let Intent { accesses, operands, .. } = self.intent(actor);
        let mut variables = FxHashSet::default();
        let named = accesses.iter().flat_map(|access| access.sides()).filter_map(Side::variable);
        for operand in operands.into_iter().chain(named).filter(|operand| operand.is_pointer()) {
            walks::contents(operand, |part| {
                variables.extend(part.unbound().ok().map(|end| self.origin(end.value())));
            });
        }
        Outlook { accesses, variables }
    }

    /// Notes the footprint of an actor that is no running thread, before it acts.
    pub fn announce(&mut self, actor: &Actor) {
        if !matches!(actor, Actor::Thread(_)) {
            self.latest.accesses = self.intent(actor).accesses;
        }
    }

    fn intent(&self, actor: &Actor) -> Intent {
        let mut intent = Intent::default();
        match actor {
            Actor::Thread(task) => return Stack::of_task(*task).map_or(intent, |stack| self.foresee(stack)),
            Actor::Failing(_, failure) if !library::is_termination(failure.exception) => {
                intent.look_into(failure.exception, Interest::Any);
                self.add_output(&mut intent);
            }
            Actor::Timer(variable, _) => intent.accesses.push(Access::Tell(Side::of(*variable), Side::Value)),
            Actor::Failing(..) | Actor::Away => {}
        }
        intent
    }

    fn foresee(&self, stack: Stack) -> Intent {
        let top = self.code.as_ref().zip(stack.top());
        let mut intent = top.map(|(code, pair)| Intent::of(code, pair)).unwrap_or_default();
        match intent.sequel {
            Sequel::Output => self.add_output(&mut intent),
            Sequel::Browse(_) => intent.accesses.push(Access::Write(Location::OUTPUT)),
            // Numbers that prove nothing anyway are not worth trying in each order.
            Sequel::Random if !self.is_random_seeded => intent.accesses.push(Access::Read(Location::RANDOM)),
            Sequel::Random | Sequel::SeedRandom(_) => intent.accesses.push(Access::Write(Location::RANDOM)),
            Sequel::Unknown(_) => intent.accesses.push(Access::Write(Location::WORLD)),
            Sequel::EnterTurn(turn) => {
                if let Some(&Turn { lock, previous, .. }) = self.turns.get(&turn) {
                    intent.accesses.extend(previous.is_none().then_some(Access::Join(Location::whole(lock))));
                    let previous = previous.unwrap_or_else(|| self.last_turns.get(&lock).copied());
                    intent.accesses.extend(previous.map(Access::Await));
                }
            }
            _ => {}
        }
        intent
    }

    /// Which browsed values are complete decides what is written first.
    fn add_output(&self, intent: &mut Intent) {
        intent.accesses.push(Access::Write(Location::OUTPUT));
        self.browsed.iter().for_each(|value| intent.look_into(*value, Interest::Any));
    }

    fn step(&mut self, thread: &mut Thread) -> Result<(), Outcome> {
        let Intent { accesses, sequel, orders_names, .. } = self.foresee(thread.stack);
        let (before, is_shielded) = (thread.stack, thread.is_shielded);
        thread.accesses = Some(accesses);
        let result = thread.step();
        let mut accesses = thread.accesses.take().unwrap_or_default();
        self.orders_names |= orders_names;
        self.orders_operands |=
            accesses.iter().any(Access::heeds_need) || thread.last_result.failure().is_some();
        self.latest.is_surprising |= is_shielded;
        let has_raised = thread.last_exception.take().is_some();
        match result {
            Err(Outcome::Stopped(task, variable)) if thread.stack == before => {
                self.after_attempt(&mut accesses, sequel, task.reason());
                if matches!(task.reason(), Reason::Value | Reason::Message) {
                    let awaited = &thread.call.worker.awaited[..];
                    let awaited = if variable == Value::NONE { awaited } else { &[variable] };
                    accesses.extend(awaited.iter().map(|variable| Access::Need(Side::of(*variable))));
                }
            }
            _ if has_raised => doubt_waits(&mut accesses),
            _ => self.after_success(&mut accesses, sequel, thread.last_result),
        }
        // However the call came out, since it might have come out otherwise.
        self.gaps.extend(match sequel {
            Sequel::Random if !self.is_random_seeded => Some(Gap::Random),
            Sequel::Clock(name) => Some(Gap::Measurement(name)),
            Sequel::Unknown(name) => Some(Gap::Unknown(name)),
            _ => None,
        });
        self.latest.accesses.append(&mut accesses);
        result
    }

    /// The step has stopped short, and will be taken again.
    fn after_attempt(&mut self, accesses: &mut Vec<Access>, sequel: Sequel, reason: Reason) {
        // A built-in that yields may have had its effect, as `Application.exit` has.
        if reason == Reason::Ready && !matches!(sequel, Sequel::EnterTurn(_)) {
            return;
        }
        if let Sequel::EnterTurn(turn) = sequel {
            if reason == Reason::Ready {
                return accesses.clear();
            }
            self.join(turn);
            accesses.retain(|access| matches!(access, Access::Join(_)));
        }
        accesses.retain(|access| match access {
            Access::Look(Side::Free(..), interest) => matches!(interest, Interest::Past | Interest::Operands),
            Access::Read(_) | Access::Write(_) | Access::AwaitNeed(_) => false,
            _ => true,
        });
    }

    fn after_success(&mut self, accesses: &mut Vec<Access>, sequel: Sequel, result: Value) {
        match sequel {
            Sequel::View(source @ Side::Free(variable, _)) => {
                self.views.insert(result, variable);
                accesses.push(Access::Tell(Side::of(result), source));
            }
            Sequel::Stream(stream @ Side::Free(variable, _)) => {
                accesses.push(Access::Tell(stream, Side::of(variable.resolve())));
            }
            Sequel::NewTurn(lock) => {
                self.turns.insert(result, Turn { lock, previous: None, has_entered: false, has_left: false });
            }
            Sequel::EnterTurn(turn) => {
                self.join(turn);
                self.turns.entry(turn).and_modify(|turn| turn.has_entered = true);
            }
            Sequel::LeaveTurn(own) => {
                if let Some(Turn { previous: Some(previous), has_left, .. }) = self.turns.get_mut(&own)
                    && !std::mem::replace(has_left, true)
                {
                    let previous = *previous;
                    accesses.push(Access::Tell(Side::Free(own, own), self.token(previous)));
                }
            }
            Sequel::Browse(value) => self.browsed.push(value),
            Sequel::Output => self.browsed.retain(|value| {
                let mut is_complete = true;
                walks::parts(*value, |part| is_complete &= !part.resolve().is_variable());
                !is_complete
            }),
            Sequel::SeedRandom(is_fixed) => self.is_random_seeded = is_fixed,
            _ => {}
        }
    }

    /// The variable that a turn stands for. One that has given up its place passes on that of the turn before it.
    fn token(&self, turn: Option<Value>) -> Side {
        let Some(own) = turn else { return Side::Value };
        let mut line = std::iter::successors(self.turns.get(&own), |turn| self.turns.get(&turn.previous??));
        match line.find(|turn| turn.has_entered || !turn.has_left) {
            Some(Turn { has_left: false, .. }) => Side::Free(own, own),
            _ => Side::Bound(own),
        }
    }

    fn join(&mut self, turn: Value) {
        if let Some(Turn { lock, previous: previous @ None, .. }) = self.turns.get_mut(&turn) {
            *previous = Some(self.last_turns.insert(*lock, turn));
        }
    }
}

/// A step that has raised an exception may have done so before it came to all that it would wait for.
fn doubt_waits(accesses: &mut Vec<Access>) {
    let awaited = |access: &Access| match *access {
        Access::Await(variable) => [Some(variable), None],
        Access::Compare(left, right) => [Some(left), Some(right)],
        _ => [None, None],
    };
    let variables: Vec<Value> = accesses.iter().flat_map(awaited).flatten().collect();
    if variables.len() > 1 {
        accesses.retain(|access| awaited(access)[0].is_none());
        accesses.extend(variables.into_iter().map(|it| Access::Look(Side::Bound(it), Interest::Operands)));
    }
}

pub(super) struct Prober {
    runner: Runner,
    probe: Arc<Mutex<Probe>>,
}

impl Prober {
    pub fn new(runner: Runner, probe: Arc<Mutex<Probe>>) -> Self {
        probe.lock().code = Some(runner.code.clone());
        Self { runner, probe }
    }
}

impl Engine for Prober {
    fn run(&mut self, worker: &mut Worker, task: Task, injected: Option<Value>) -> Outcome {
        if !worker.is_directed() {
            return self.runner.run(worker, task, injected);
        }
        let probe = &mut *self.probe.lock();
        probe.gaps.extend((worker.queued() != Queued::Nothing).then_some(Gap::Injections));
        let Runner { code, services } = &self.runner;
        let mut thread = Thread::new(Call { worker, services }, code, task);
        if let Some(exception) = injected {
            probe.latest.is_surprising = true;
            if let Err(outcome) = thread.throw(exception, thread.stack) {
                return outcome;
            }
            thread.last_exception = None;
        }
        loop {
            if let Err(outcome) = probe.step(&mut thread) {
                return outcome;
            }
        }
    }
}
