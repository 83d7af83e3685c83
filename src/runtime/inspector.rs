//! Looks at threads at rest, and hands what it sees to [`report`] as plain data.

use rustc_hash::FxHashMap;

use super::mentions::Mentions;
use super::outside::Outside;
use super::searches;
use crate::backend::{Activation, Backend};
use crate::diagnostic::{Diagnostic, Sources};
use crate::report::{self, Circle, Frame, Knot, Limit, Origin, Suspension, Waiters};
use crate::scheduler::{Failure, Identity, Place, Scheduler};
use crate::store::{Mutator, Reason, Task, Value, Variable};
use crate::sync::plain::Arc;

/// How many waiters of a variable are looked through to find a thread among them.
const MAX_WAITERS: usize = 4_000_000;
/// So many sleeping threads are looked at, to find the places where they are.
const MAX_SLEEPERS: usize = 1_000;

pub struct Inspector {
    pub(super) scheduler: Arc<Scheduler>,
    pub(super) backend: Arc<dyn Backend>,
    pub(super) sources: Arc<Sources>,
    pub(super) outside: Outside,
    /// Whether reports list even idle servers and lazy producers.
    pub(super) shows_all: bool,
}

impl Inspector {
    pub(super) fn uncaught(&self, identity: Identity, failure: &Failure) -> Diagnostic {
        report::uncaught(&self.sources, self.origin(identity), failure)
    }

    /// Whether the thread was started in the library's source of this name.
    pub(super) fn is_started_in(&self, identity: Identity, name: &str) -> bool {
        let file = self.origin(identity).span.map(|span| self.sources.get(span.file));
        file.is_some_and(|file| file.is_library && file.name == name)
    }

    /// For an exception that the host has met itself, in no thread of the program.
    pub fn raised_outside(&self, exception: Value) -> Diagnostic {
        self.uncaught(self.outside.identity(), &Failure { exception, trace: Vec::new() })
    }

    /// `running` has the [calls](Self::calls) of the threads that the limit stopped.
    pub(super) fn cut_short(&self, limit: Limit, running: &[Vec<Place>], heap: &Mutator) -> Diagnostic {
        // A full heap has no use for them, and may hold millions of threads.
        let parked = if let Limit::Memory { .. } = limit { Vec::new() } else { heap.parked_tasks() };
        let sleepers = parked.into_iter().filter(|task| task.reason() == Reason::Outside);
        let sleeping: Vec<_> = sleepers.take(MAX_SLEEPERS).map(|task| self.calls(task)).collect();
        report::cut_short(&self.sources, limit, running, &sleeping)
    }

    /// Newest first.
    pub(super) fn calls(&self, task: Task) -> Vec<Place> {
        self.backend.activations(task).into_iter().map(|call| call.place).collect()
    }

    /// Such as "waits for `X`".
    pub fn wait_of(&self, task: Task) -> String {
        report::wait_of(&self.sources, &self.waiters(task, 1))
    }

    /// Such as "waits for `X` at a.oz:3:1".
    pub(super) fn placed_wait_of(&self, task: Task) -> String {
        report::placed_wait_of(&self.sources, &self.waiters(task, 1))
    }

    /// Every thread that is parked now, for a runtime that goes on.
    pub fn suspended(&self, heap: &Mutator) -> Option<Diagnostic> {
        let (_, waiters) = self.census(&heap.parked_tasks());
        Suspension::new(&self.sources, &waiters, self.shows_all).listing()
    }

    /// For a program whose units have all ended.
    pub(super) fn leftovers(&self, heap: &Mutator) -> Option<Diagnostic> {
        let (_, waiters) = self.census(&heap.parked_tasks());
        Suspension::new(&self.sources, &waiters, self.shows_all).leftovers()
    }

    pub(super) fn deadlock(&self, heap: &Mutator) -> Diagnostic {
        self.untangle(heap, |suspension, knot| suspension.deadlock(knot))
    }

    pub fn host_deadlock(&self, heap: &Mutator) -> Diagnostic {
        self.untangle(heap, |suspension, knot| suspension.host_deadlock(knot))
    }

    fn untangle(&self, heap: &Mutator, report: impl FnOnce(&Suspension, &Knot) -> Diagnostic) -> Diagnostic {
        let parked = heap.parked_tasks();
        let ((examples, waiters), mentions) = (self.census(&parked), Mentions::of(&parked));
        let suspension = Suspension::new(&self.sources, &waiters, self.shows_all);
        let circle = suspension.suspects().find_map(|index| mentions.circle_from(examples[index]));
        let hopeless =
            suspension.suspects().filter(|index| mentions.nobody_could_wake(examples[*index])).collect();
        let links = searches::blocking_links(&parked);
        // What a thread in a space mentions is not known, so nothing is said about who could bind what.
        let knot = match links[..] {
            [] => Knot { circle: circle.map(|tasks| self.circle(tasks)), hopeless },
            _ => Knot::default(),
        };
        links.into_iter().fold(report(&suspension, &knot), |report, link| {
            let is_outer = |variable: Variable| [link.real(), link.proxy()].contains(&variable.value());
            let witness = link.witness().map(|task| self.waiting_for(task, 1, is_outer));
            report::search::outer_variable(&self.sources, witness.as_ref(), !link.is_awaited(), report)
        })
    }

    /// It starts with the thread that comes first in the source.
    fn circle(&self, mut tasks: Vec<Task>) -> Circle {
        let started = |at: &usize| self.origin(Identity::of(tasks[*at].identity())).span;
        let first_in_source = (0..tasks.len()).min_by_key(started).unwrap_or(0);
        tasks.rotate_left(first_in_source);
        let members = tasks.iter().take(Circle::NAMED).map(|task| self.waiters(*task, 1)).collect();
        Circle { length: tasks.len(), members }
    }

    /// The program's parked threads, sorted into those that are alike, and one task of each sort. The threads
    /// that have been collected come last, and have no task.
    fn census(&self, parked: &[Task]) -> (Vec<Task>, Vec<Waiters>) {
        let mut alike = FxHashMap::<_, (Task, u64)>::default();
        // How many threads a search has depends on the number of workers.
        let is_searcher = |identity| {
            self.origin(identity).span.is_some_and(|span| report::search::is_in_engine(&self.sources, span))
        };
        let is_listed = |thread| !self.outside.owns(thread) && !is_searcher(Identity::of(thread));
        for &task in parked.iter().filter(|task| is_listed(task.identity())) {
            let key = (Identity::of(task.identity()).origin(), task.reason(), task.state()[0]);
            // The newest is near the front of its variable's waiter list.
            alike.entry(key).and_modify(|sort| *sort = (task, sort.1 + 1)).or_insert((task, 1));
        }
        let (examples, mut waiters): (Vec<_>, Vec<_>) =
            alike.into_values().map(|(task, count)| (task, self.waiters(task, count))).unzip();
        for (sort, count) in self
            .scheduler
            .abandoned()
            .into_iter()
            .filter(|(sort, _)| !is_searcher(Identity::new(sort.origin)))
        {
            let call = self.backend.place(sort.place).map(|place| Frame { place, awaited: Vec::new() });
            let (origin, calls) = (self.origin(Identity::new(sort.origin)), call.into_iter().collect());
            waiters.push(Waiters { origin, reason: sort.reason, calls, count, are_collected: true });
        }
        (examples, waiters)
    }

    fn waiters(&self, task: Task, count: u64) -> Waiters {
        self.waiting_for(task, count, |variable| {
            variable.parked_tasks().take(MAX_WAITERS).any(|waiter| waiter == task)
        })
    }

    fn waiting_for(&self, task: Task, count: u64, is_awaited: impl Fn(Variable) -> bool) -> Waiters {
        // A variable may have a name in every call, and its waiters are many to look through.
        let mut numbers = FxHashMap::default();
        let mut number_if_awaited = |value: Value| {
            let (variable, next) = (value.unbound().ok()?, numbers.len());
            *numbers.entry(variable.value()).or_insert_with(|| is_awaited(variable).then_some(next))
        };
        let frame = |Activation { place, variables }| {
            let awaited =
                variables.into_iter().filter_map(|(name, value)| Some((name, number_if_awaited(value)?)));
            Frame { place, awaited: awaited.collect() }
        };
        let calls = self.backend.activations(task).into_iter().map(frame).collect();
        let origin = self.origin(Identity::of(task.identity()));
        Waiters { origin, reason: task.reason(), calls, count, are_collected: false }
    }

    fn origin(&self, identity: Identity) -> Origin {
        Origin { span: self.scheduler.origin(identity.origin()), is_unit: identity.is_unit() }
    }
}
