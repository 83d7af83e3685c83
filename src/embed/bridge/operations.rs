//! What the host has asked a runtime to do, from the request to the reply.
//!
//! An operation is a *step* that behaves like a built-in: it gives a result, or stops for a variable and
//! is run again. A worker tries it once in a job, and only if it has to wait is an Oz thread started for
//! it. So waiting costs nothing, and makes the variable needed as any other wait does.
//!
//! An operation also ends when the runtime comes to rest for longer than its [`Patience`]. A worker that
//! reports rest may be overtaken by another that starts an operation, so only those count that had started
//! before the *previous* report. For the others, an empty job brings about one more.

use std::collections::BTreeMap;
use std::ops::RangeBounds;

use super::jobs::Jobs;
use crate::diagnostic::Diagnostic;
use crate::library::{Call, Stop};
use crate::runtime::{Cause, Fault, Owner, terminate};
use crate::scheduler::{Handle, Identity, Scheduler};
use crate::store::{Root, Value};
use crate::sync::plain::{Arc, Mutex};

/// When an operation gives up, in the order in which that happens.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Patience {
    /// When no thread can run.
    Idle,
    /// When no thread can run, and neither a timer nor a host function will change that.
    Stall,
    /// At quiescence, one at a time and the newest first: its host function may then get things moving.
    Callback,
    /// At quiescence, with a report of the deadlock.
    Binding,
    /// At quiescence.
    End,
    Endless,
}

const PATIENCES: [Patience; 6] = [
    Patience::Idle,
    Patience::Stall,
    Patience::Callback,
    Patience::Binding,
    Patience::End,
    Patience::Endless,
];

pub type Key = (Patience, u64);

/// What came of running a step.
pub enum Attempt {
    Done,
    Wait(Stop),
    /// There is nothing more to try. The operation ends when its patience does.
    Rest,
}

type Step = Box<dyn FnMut(&mut Call) -> Attempt + Send>;

struct Operation {
    step: Mutex<Step>,
    give_up: Box<dyn Fn(Fault) + Send + Sync>,
    /// Whose threads compute what it waits for.
    awaits: Option<Arc<dyn Owner>>,
}

struct Open {
    operation: Arc<Operation>,
    /// How many rests had been reported when it started.
    started_at: Option<u64>,
    thread: Option<Root>,
}

pub struct Operations {
    scheduler: Arc<Scheduler>,
    jobs: Arc<Jobs>,
    /// That of the threads that wait for operations.
    identity: Identity,
    /// Nothing is dropped or woken under this lock, since either may run the host's code.
    table: Mutex<Table>,
}

#[derive(Default)]
struct Table {
    open: BTreeMap<Key, Open>,
    made: u64,
    rests: u64,
}

impl Table {
    fn keys(&self, range: impl RangeBounds<Key>, mut filter: impl FnMut(&Open) -> bool) -> Vec<Key> {
        self.open.range(range).filter(|(_, open)| filter(open)).map(|(key, _)| *key).collect()
    }
}

impl Operations {
    pub fn new(scheduler: Arc<Scheduler>, jobs: Arc<Jobs>, identity: Identity) -> Self {
        Self { scheduler, jobs, identity, table: Mutex::default() }
    }

    /// Starts an operation. If its patience or the runtime ends before the step is done, it gives up.
    pub fn open(
        self: &Arc<Self>,
        patience: Patience,
        awaits: Option<Arc<dyn Owner>>,
        step: impl FnMut(&mut Call) -> Attempt + Send + 'static,
        give_up: impl Fn(Fault) + Send + Sync + 'static,
    ) -> Key {
        let operation =
            Arc::new(Operation { step: Mutex::new(Box::new(step)), give_up: Box::new(give_up), awaits });
        let mut table = self.table.lock();
        table.made += 1;
        let key = (patience, table.made);
        table.open.insert(key, Open { operation, started_at: None, thread: None });
        drop(table);
        // Either this sees the halt, or the halt comes later and sees the operation.
        if self.scheduler.halted().is_some() {
            self.give_up(vec![key], &Fault::stopped());
        }
        self.post(move |operations, call| operations.start(call, key));
        key
    }

    fn post(self: &Arc<Self>, job: impl FnOnce(&Self, &mut Call) + Send + 'static) {
        let this = Arc::downgrade(self);
        self.jobs.post(move |call| this.upgrade().map_or((), |operations| job(&operations, call)));
    }

    fn start(&self, call: &mut Call, key: Key) {
        let must_wait = self.step(call, key).is_err();
        let table = &mut *self.table.lock();
        let Some(open) = table.open.get_mut(&key) else { return };
        open.started_at = Some(table.rests);
        if must_wait && let Some(resume) = call.services.builtin("Kernel.resumeOperation") {
            let thread = Handle::new(call, self.identity).value();
            open.thread = Some(call.root(thread));
            call.worker.spawn_call(thread, &[resume, Value::small(key.1 as i64)]);
        }
    }

    /// What an operation's thread runs.
    pub fn resume(&self, call: &mut Call, number: u64) -> Result<(), Stop> {
        let table = self.table.lock();
        let key =
            PATIENCES.into_iter().map(|patience| (patience, number)).find(|key| table.open.contains_key(key));
        drop(table);
        key.map_or(Ok(()), |key| self.step(call, key))
    }

    /// Gives a stop if the operation has to wait.
    fn step(&self, call: &mut Call, key: Key) -> Result<(), Stop> {
        let Some(operation) = self.table.lock().open.get(&key).map(|open| open.operation.clone()) else {
            return Ok(());
        };
        // A job may retry what the operation's thread is running. Only one of them must finish it.
        let mut step = operation.step.lock();
        if !self.table.lock().open.contains_key(&key) {
            return Ok(());
        }
        match step(call) {
            Attempt::Done => {}
            Attempt::Rest => return Ok(()),
            Attempt::Wait(stop) => return Err(stop),
        }
        let closed = self.table.lock().open.remove(&key);
        let thread = closed.and_then(|open| Handle::of(open.thread?.get(call)));
        if let Some(thread) = thread.filter(|thread| thread.value() != call.worker.current()) {
            terminate(call.worker, thread);
        }
        Ok(())
    }

    /// Ends an operation that nobody waits for any more.
    pub fn cancel(&self, key: Key) {
        self.take(key);
    }

    /// Takes an operation off the table, and ends its thread.
    fn take(&self, key: Key) -> Option<Arc<Operation>> {
        let Open { operation, thread, .. } = self.table.lock().open.remove(&key)?;
        if let Some(thread) = thread {
            self.jobs.post(move |call| {
                Handle::of(thread.get(call)).map_or((), |thread| terminate(call.worker, thread))
            });
        }
        Some(operation)
    }

    fn give_up(&self, keys: Vec<Key>, fault: &Fault) {
        keys.into_iter()
            .filter_map(|key| self.take(key))
            .for_each(|operation| (operation.give_up)(fault.clone()));
    }

    /// Has the steps that wait on this owner's threads run again, to find that one of those has failed.
    pub fn retry(self: &Arc<Self>, owner: Arc<dyn Owner>) {
        self.post(move |operations, call| {
            let is_its =
                |open: &Open| open.operation.awaits.as_ref().is_some_and(|own| Arc::ptr_eq(own, &owner));
            let keys = operations.table.lock().keys(.., |open| open.started_at.is_some() && is_its(open));
            keys.into_iter().for_each(|key| _ = operations.step(call, key));
        });
    }

    /// For a scheduler that has halted.
    pub fn give_up_all(&self) {
        let keys = self.table.lock().keys(.., |_| true);
        self.give_up(keys, &Fault::stopped());
    }

    /// No thread can run, which exhausts each patience up to the `longest`.
    pub fn come_to_rest(&self, longest: Patience, deadlock: impl FnOnce() -> Diagnostic) {
        let mut table = self.table.lock();
        let (range, earlier_rests) = (..=(longest, u64::MAX), table.rests);
        table.rests += 1;
        let mut due = table.keys(range, |open| open.started_at.is_some_and(|rests| rests < earlier_rests));
        let candidates = table.open.range(range).count();
        // A callback goes first even if it is too young to be due, since the others wait for its function.
        let newest_callback =
            table.open.range(range).map(|(key, _)| *key).rfind(|key| key.0 == Patience::Callback);
        drop(table);
        due.retain(|key| newest_callback.is_none_or(|callback| *key == callback));
        if due.len() < candidates {
            self.scheduler.post(|_| {});
        }
        let (deadlocked, rested): (Vec<Key>, Vec<Key>) =
            due.into_iter().partition(|key| matches!(key.0, Patience::Callback | Patience::Binding));
        if !deadlocked.is_empty() {
            self.give_up(deadlocked, &Fault::new(Cause::Deadlock, [deadlock()]));
        }
        self.give_up(rested, &Fault::new(Cause::Deadlock, []));
    }
}
