//! Keeps track of all threads between steps, and puts together what each step has to tell.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::names::Names;
use super::reach::reachable;
use super::repetition::Repetition;
use super::stacks::Stacks;
use super::step::{Event, Mapping, Name, Phrase, State, Step, ThreadView, Wait};
use super::store::Store;
use crate::kernel::{Listing, Origin};
use crate::machine::state::{Pair, Stack};
use crate::machine::thread::Thread;
use crate::scheduler::Outcome;
use crate::store::{Mutator, Reason, Root, Task, Value};

const MAX_THREADS: usize = 12;

pub struct Scene {
    pub steps: u64,
    pub events: Vec<Event>,
    pub repetition: Repetition,
    /// Those that have not ended, by number.
    threads: BTreeMap<usize, Watched>,
    started: usize,
    /// The global variables of the units so far.
    globals: Vec<usize>,
    collections: u64,
    names: Names,
    stacks: Stacks,
    store: Store,
}

struct Watched {
    view: Arc<ThreadView>,
    stack: Root,
    /// While it is parked: its task, and the variables that it waits for.
    parked: Option<(Root, Vec<usize>)>,
    /// The last step that it took, or the one that started it.
    moved: u64,
}

fn variables(mapping: &Mapping) -> impl Iterator<Item = usize> {
    mapping.entries.iter().rev().map(|(_, variable)| variable.index)
}

impl Scene {
    pub fn new(listing: Arc<Listing>, collects: bool) -> Self {
        Self {
            steps: 0,
            events: Vec::new(),
            repetition: Repetition::default(),
            threads: BTreeMap::new(),
            started: 0,
            globals: Vec::new(),
            collections: 0,
            names: Names::new(listing),
            stacks: Stacks::default(),
            store: Store::new(collects),
        }
    }

    /// Catches up with what has happened since the last turn. Returns the number of the thread, unless
    /// it is a new one.
    pub fn begin_turn(&mut self, thread: &Thread) -> Option<usize> {
        let heap: &Mutator = &thread.call;
        let collections = heap.shared().collections();
        if std::mem::replace(&mut self.collections, collections.minor + collections.major) != self.collections
        {
            self.names.follow_collection(heap);
            self.stacks.follow_collection();
        }
        self.notice_woken(heap);
        self.threads
            .iter()
            .find(|(_, watched)| watched.stack.get(heap) == thread.stack.0)
            .map(|(number, _)| *number)
    }

    pub fn new_number(&mut self) -> usize {
        self.started += 1;
        self.started
    }

    /// For a unit's thread that is about to run its first statement.
    pub fn begin_unit(&mut self, thread: &Thread, first: Pair) {
        let mapping = self.names.mapping(&thread.call, thread.code, first.environment);
        self.globals.extend(variables(&mapping));
        if mapping.is_cut {
            let all =
                first.environment.entries(thread.code).filter(|(name, _)| name.origin != Origin::Library);
            self.globals.extend(all.filter_map(|(_, word)| self.names.find(word)));
        }
        self.repetition.forget();
    }

    /// The statement of the program that the thread is at.
    pub fn begin_step(&mut self, thread: &Thread) -> Option<Arc<Phrase>> {
        let pair = thread.stack.pairs().find(|pair| !thread.is_library(pair.statement));
        self.names.recent = pair.map_or_else(Arc::default, |pair| {
            self.names.mapping(&thread.call, thread.code, pair.environment)
        });
        Some(self.stacks.phrase(&thread.call, thread.code, &self.names.listing, pair.or(thread.stack.top())?))
    }

    pub fn end_step(
        &mut self,
        thread: &mut Thread,
        number: usize,
        rule: &'static str,
        statement: Arc<Phrase>,
        outcome: Option<&Outcome>,
    ) -> Step {
        for stack in std::mem::take(&mut thread.started).into_iter().filter_map(Stack::of_task) {
            let child = self.new_number();
            self.events.push(Event::Starts(child));
            self.update(thread, child, stack, State::Runnable, None);
        }
        let (mut state, mut parked) = (State::Runnable, None);
        if let Some(&Outcome::Stopped(task, variable)) = outcome
            && task.reason() != Reason::Ready
        {
            let (wait, variables) = self.wait(thread, task.reason(), variable);
            self.events.push(Event::Parks(number, wait.clone()));
            (state, parked) = (State::Parked(wait), Some((thread.call.root(task.value()), variables)));
        }
        self.threads.remove(&number);
        self.notice_woken(&thread.call);
        let has_ended = matches!(outcome, Some(Outcome::Ended | Outcome::Failed(_)));
        self.events.extend(matches!(outcome, Some(Outcome::Ended)).then_some(Event::Ends(number)));
        self.update(thread, number, thread.stack, if has_ended { State::Ended } else { state }, parked);

        let step = self.picture(thread, number, rule, statement);
        if has_ended {
            self.threads.remove(&number);
        }
        self.steps += 1;
        step
    }

    fn update(
        &mut self,
        thread: &Thread,
        number: usize,
        stack: Stack,
        state: State,
        parked: Option<(Root, Vec<usize>)>,
    ) {
        let (entries, depth) = self.stacks.view(&thread.call, thread.code, &mut self.names, stack);
        let view = Arc::new(ThreadView { number, state, stack: entries, depth });
        self.threads
            .insert(number, Watched { view, stack: thread.call.root(stack.0), parked, moved: self.steps });
    }

    /// Parking would make the variables needed only after the step has been told, so that is done here.
    fn wait(&mut self, thread: &mut Thread, reason: Reason, variable: Value) -> (Wait, Vec<usize>) {
        let mut words =
            if variable == Value::NONE { thread.call.worker.awaited.clone() } else { vec![variable] };
        words.retain(|_| reason != Reason::Outside);
        if matches!(reason, Reason::Value | Reason::Message) {
            words.iter().for_each(|word| thread.call.make_needed(*word));
        }
        let index =
            |word| self.names.find(word).unwrap_or_else(|| self.names.add(&thread.call, word, "v".into()));
        let variables: Vec<usize> = words.into_iter().map(index).collect();
        let names: Vec<Name> =
            variables.iter().map(|index| self.names.variables[*index].variable.name.clone()).collect();
        let wait = match (reason, &names[..]) {
            (_, []) => Wait::Outside,
            (Reason::Need, [name]) => Wait::Need(name.clone()),
            _ => Wait::Value(names),
        };
        (wait, variables)
    }

    fn notice_woken(&mut self, heap: &Mutator) {
        for (&number, watched) in &mut self.threads {
            let is_woken = |(task, _): &mut (Root, _)| !Task::of(task.get(heap)).is_some_and(Task::is_parked);
            if let (Some(_), State::Parked(wait)) = (watched.parked.take_if(is_woken), &watched.view.state) {
                self.events.push(Event::Wakes(number, wait.clone()));
                let (stack, depth) = (watched.view.stack.clone(), watched.view.depth);
                watched.view = Arc::new(ThreadView { number, state: State::Runnable, stack, depth });
            }
        }
    }

    fn picture(
        &mut self,
        thread: &Thread,
        number: usize,
        rule: &'static str,
        statement: Arc<Phrase>,
    ) -> Step {
        let others = self.threads.iter().filter(|(other, _)| **other != number).map(|(_, watched)| watched);
        let mut shown: Vec<&Watched> =
            [&self.threads[&number]].into_iter().chain(others).take(MAX_THREADS).collect();
        // A thread's last state would be empty without the environment that it ended in.
        let mut roots: Vec<usize> =
            variables(&self.names.recent).filter(|_| shown[0].view.state == State::Ended).collect();
        for watched in &shown {
            roots.extend(watched.parked.iter().flat_map(|(_, variables)| variables));
            roots.extend(watched.view.stack.iter().flat_map(|entry| variables(&entry.environment)));
        }
        roots.extend(&self.globals);
        let (mut store, is_store_cut) =
            self.store.view(&thread.call, thread.code, &mut self.names, roots, |names| {
                let stacks = self.threads.values().map(|watched| Stack(watched.stack.get(&thread.call)));
                reachable(thread.code, names, stacks, &self.globals)
            });
        for (&waiter, watched) in &self.threads {
            let State::Parked(wait) = &watched.view.state else { continue };
            let awaited =
                store.iter_mut().filter(|binding| wait.variables().contains(&binding.variable.name));
            awaited.for_each(|binding| binding.waiters.push(waiter));
        }
        shown.sort_by_key(|watched| watched.view.number);
        Step {
            number: self.steps,
            thread: number,
            rule,
            statement,
            events: std::mem::take(&mut self.events),
            threads_left_out: self.threads.len() - shown.len(),
            threads: shown.iter().map(|watched| watched.view.clone()).collect(),
            store,
            is_store_cut,
            repeats: None,
        }
    }

    /// An earlier step that left the present state, if that proves the program endless.
    pub fn repeats(&mut self, thread: &Thread, number: usize) -> Option<u64> {
        if self.threads.values().any(|watched| watched.view.state == State::Parked(Wait::Outside)) {
            self.repetition.forget();
            return None;
        }
        let stacks = self.threads.values().map(|watched| Stack(watched.stack.get(&thread.call)));
        // The store is shown with the global variables, even those that no thread can reach.
        let globals = self.globals.iter().map(|index| self.names.variables[*index].word);
        let earlier = self.repetition.first_seen(thread.code, stacks, globals, self.steps - 1)?;

        let others = || self.threads.values().filter(|watched| watched.view.number != number);
        let has_moved = |watched: &Watched| watched.moved > earlier.step;
        let runnable = || others().filter(|watched| watched.parked.is_none());
        // A unit's thread is not watched before its first turn.
        let is_any_starved =
            thread.call.worker.runnable_threads() > runnable().count() || !runnable().all(has_moved);
        let is_luck = earlier.may_race && others().any(has_moved);
        (!is_any_starved && !is_luck).then_some(earlier.step)
    }
}
