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

use super::Activity;
use super::export::export_exception;
use super::pending::{Pending, Reply};
use crate::library::{self, Call, Stop};
use crate::runtime::supervisor::Core;
use crate::runtime::{Error, ErrorKind, report};
use crate::scheduler::{self, Failure, Identity, Inbox, Worker};
use crate::store::{Mutator, Root, Value};
use crate::sync::plain::{Arc, Mutex};

/// When an operation gives up, in the order in which that happens.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::runtime) enum Patience {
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

pub(super) type Key = (Patience, u64);

/// Why a step has no result.
pub(in crate::runtime) enum Setback {
    Stop(Stop),
    Error(Error),
    /// There is nothing more to try. The operation ends when its patience does.
    Rest,
}

impl From<Stop> for Setback {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

type Job = Box<dyn FnOnce(&Core, &mut Worker) + Send>;
type Step = Box<dyn FnMut(&Core, &mut Call) -> Result<(), Setback> + Send>;

struct Operation {
    step: Mutex<Step>,
    fail: Box<dyn Fn(Error) + Send + Sync>,
    /// If this fails, the operation does too.
    activity: Option<Arc<Activity>>,
}

struct Open {
    operation: Arc<Operation>,
    /// How many rests had been reported when it started.
    started_at: Option<u64>,
    thread: Option<Root>,
}

/// Nothing is dropped or woken under these locks, since either may run the host's code.
#[derive(Default)]
pub(super) struct Operations {
    table: Mutex<Table>,
    inbox: Inbox<Job>,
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

impl Core {
    /// Has a worker run the job. Unlike the scheduler's own jobs, these run one at a time and in order.
    pub(in crate::runtime) fn post(&self, job: impl FnOnce(&Self, &mut Worker) + Send + 'static) {
        let Some(core) = self.this.upgrade().filter(|_| self.scheduler.halted().is_none()) else { return };
        self.host.operations.inbox.push(Box::new(job));
        self.scheduler.post(move |worker| core.host.operations.inbox.drain(|job| job(&core, worker)));
    }

    /// Starts an operation. Dropping what it returns cancels it.
    pub(in crate::runtime) fn perform<T: Send + 'static>(
        &self,
        mut patience: Patience,
        activity: Option<Arc<Activity>>,
        mut step: impl FnMut(&Self, &mut Call) -> Result<T, Setback> + Send + 'static,
    ) -> Pending<T> {
        if self.host.callers.calls_back() && matches!(patience, Patience::Binding | Patience::End) {
            patience = Patience::Callback;
        }
        let reply = Arc::new(Reply::new((patience == Patience::Callback).then_some(&self.scheduler)));
        let (success, failure) = (reply.clone(), reply.clone());
        let key = self.open(
            patience,
            activity,
            move |core, call| step(core, call).map(|result| success.give(Ok(result))),
            move |error| failure.give(Err(error)),
        );
        Pending::new(self.this.clone(), key, reply)
    }

    /// Starts an operation that nobody waits for.
    pub(super) fn open(
        &self,
        patience: Patience,
        activity: Option<Arc<Activity>>,
        step: impl FnMut(&Self, &mut Call) -> Result<(), Setback> + Send + 'static,
        fail: impl Fn(Error) + Send + Sync + 'static,
    ) -> Key {
        let operation =
            Arc::new(Operation { step: Mutex::new(Box::new(step)), fail: Box::new(fail), activity });
        let mut table = self.host.operations.table.lock();
        table.made += 1;
        let key = (patience, table.made);
        table.open.insert(key, Open { operation, started_at: None, thread: None });
        drop(table);
        // Either this sees the halt, or the halt comes later and sees the operation.
        if self.scheduler.halted().is_some() {
            self.fail_operations(vec![key], Error::stopped);
        }
        self.post(move |core, worker| core.start(worker, key));
        key
    }

    fn start(&self, worker: &mut Worker, key: Key) {
        let must_wait = self.step(&mut Call { worker, services: &self.services }, key).is_err();
        let table = &mut *self.host.operations.table.lock();
        let Some(open) = table.open.get_mut(&key) else { return };
        open.started_at = Some(table.rests);
        if must_wait && let Some(resume) = self.services.builtin("Kernel.resumeOperation") {
            let thread = scheduler::Handle::new(&mut worker.heap, Identity::new(self.host.origin)).value();
            open.thread = Some(worker.heap.root(thread));
            worker.spawn_call(thread, &[resume, Value::small(key.1 as i64)]);
        }
    }

    /// What an operation's thread runs.
    pub(super) fn resume(&self, call: &mut Call, number: u64) -> Result<(), Stop> {
        let table = self.host.operations.table.lock();
        let key =
            PATIENCES.into_iter().map(|patience| (patience, number)).find(|key| table.open.contains_key(key));
        drop(table);
        key.map_or(Ok(()), |key| self.step(call, key))
    }

    /// Gives a stop if the operation has to wait.
    fn step(&self, call: &mut Call, key: Key) -> Result<(), Stop> {
        let table = &self.host.operations.table;
        let Some(operation) = table.lock().open.get(&key).map(|open| open.operation.clone()) else {
            return Ok(());
        };
        // A job may retry what the operation's thread is running. Only one of them must finish it.
        let mut step = operation.step.lock();
        if !table.lock().open.contains_key(&key) {
            return Ok(());
        }
        // What was bound before the failure is still good.
        let failed = operation.activity.as_ref().filter(|activity| activity.has_failed());
        match step(self, call) {
            Ok(()) => {}
            Err(Setback::Rest) => return Ok(()),
            Err(Setback::Error(error)) => (operation.fail)(error),
            Err(Setback::Stop(Stop::Raise(exception))) => {
                (operation.fail)(self.raised_for_host(call, exception))
            }
            Err(Setback::Stop(stop)) => {
                (operation.fail)(failed.and_then(|activity| activity.take_note_of_error()).ok_or(stop)?)
            }
        }
        let closed = table.lock().open.remove(&key);
        let thread = closed.and_then(|open| scheduler::Handle::of(open.thread?.get(call)));
        if let Some(thread) = thread.filter(|thread| thread.value() != call.worker.current()) {
            terminate(call.worker, thread);
        }
        Ok(())
    }

    pub(in crate::runtime) fn uncaught(
        &self,
        heap: &mut Mutator,
        identity: Identity,
        failure: &Failure,
    ) -> Error {
        let error = self.error(ErrorKind::Uncaught, vec![report::uncaught(self, identity, failure)]);
        // The copy has no hold, since the runtime itself may keep it.
        error.with_exception(export_exception(self, heap, failure.exception))
    }

    pub(super) fn raised_for_host(&self, heap: &mut Mutator, exception: Value) -> Error {
        self.uncaught(heap, Identity::new(self.host.origin), &Failure { exception, trace: Vec::new() })
    }

    /// Takes an operation off the table, and ends its thread.
    pub(super) fn cancel(&self, key: Key) -> Option<impl FnOnce(Error)> {
        let Open { operation, thread, .. } = self.host.operations.table.lock().open.remove(&key)?;
        if let Some(thread) = thread {
            self.post(move |_, worker| {
                scheduler::Handle::of(thread.get(&worker.heap)).map_or((), |thread| terminate(worker, thread))
            });
        }
        Some(move |error| (operation.fail)(error))
    }

    fn fail_operations(&self, keys: Vec<Key>, error: impl Fn() -> Error) {
        keys.into_iter().filter_map(|key| self.cancel(key)).for_each(|fail| fail(error()));
    }

    /// Tells those who wait on an activity that it has failed.
    pub(super) fn retry_operations_of(&self, worker: &mut Worker, activity: &Arc<Activity>) {
        let is_its =
            |open: &Open| open.operation.activity.as_ref().is_some_and(|own| Arc::ptr_eq(own, activity));
        let keys =
            self.host.operations.table.lock().keys(.., |open| open.started_at.is_some() && is_its(open));
        keys.into_iter().for_each(|key| _ = self.step(&mut Call { worker, services: &self.services }, key));
    }

    /// For a scheduler that has halted.
    pub(in crate::runtime) fn fail_all_operations(&self) {
        let keys = self.host.operations.table.lock().keys(.., |_| true);
        self.fail_operations(keys, Error::stopped);
        self.host.operations.inbox.clear();
    }

    /// No thread can run: ends the operations whose patience that exhausts.
    pub(in crate::runtime) fn come_to_rest(&self, worker: &mut Worker, quiescent: bool) {
        let longest = match quiescent {
            true => Patience::End,
            false if self.scheduler.has_timers() || self.host.callers.are_busy() => Patience::Idle,
            false => Patience::Stall,
        };
        let mut table = self.host.operations.table.lock();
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
            let error = self.error(ErrorKind::Deadlock, vec![report::host_deadlock(self, &worker.heap)]);
            self.fail_operations(deadlocked, || error.clone());
        }
        self.fail_operations(rested, || self.error(ErrorKind::Deadlock, Vec::new()));
    }
}

/// Makes a thread raise what `Thread.terminate` does.
pub(in crate::runtime) fn terminate(worker: &mut Worker, thread: scheduler::Handle) {
    let exception = library::termination(&mut worker.heap);
    thread.inject(&mut worker.heap, exception);
}
