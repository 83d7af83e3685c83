//! The host's side of one runtime: what handles turn to, and what the workers call on the host's account.
//!
//! It puts the [bridge](super::bridge) in the host's terms. A step gives a result or an [`Error`], and values
//! are copied on the way ([`export()`], [`import()`]). Outside the [`Runtime`](super::Runtime) and its workers,
//! everything has only a [`Link`] to it, so nothing that the host keeps holds up the end of a runtime.

mod activity;
mod export;
mod function;
mod import;
mod pending;

pub use activity::Activity;
pub use export::{Unbound, export};
pub use import::import;
pub use pending::Pending;

use super::bridge::{Attempt, Callers, Jobs, Key, Operations, Patience, Readers, Reply};
use super::{Error, ErrorKind, Value as Owned};
use crate::diagnostic::{Diagnostic, Sources};
use crate::library::{self, Call, Stop};
use crate::runtime::{Cause, Fault, Inspector, Lifetime, Messages, Observer, Owner, Program, Units};
use crate::scheduler::{Hold, Prospect, Scheduler, Worker};
use crate::store::{Mutator, Object, Value};
use crate::sync::plain::{Arc, OnceLock, Weak};
use export::export_exception;
use function::Functions;

/// It also tells one runtime from another. On a worker, it always leads to the host.
pub type Link = Weak<Host>;

/// Why a step has no result.
pub enum Setback {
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

pub struct Host {
    link: Link,
    scheduler: Arc<Scheduler>,
    units: Arc<Units>,
    inspector: Arc<Inspector>,
    lifetime: Arc<Lifetime>,
    messages: Messages,
    jobs: Arc<Jobs>,
    operations: Arc<Operations>,
    callers: Arc<Callers>,
    functions: Functions,
    readers: Readers,
    /// A copy of the exception that stopped the program.
    fatal_exception: OnceLock<Option<Owned>>,
}

impl Host {
    pub fn new(link: Link, program: &Program) -> Self {
        let Program { scheduler, services, outside, units, inspector, lifetime, messages, .. } = program;
        let (jobs, callers) =
            (Arc::new(Jobs::new(scheduler.clone(), services.clone())), Arc::<Callers>::default());
        Self {
            scheduler: scheduler.clone(),
            units: units.clone(),
            inspector: inspector.clone(),
            lifetime: lifetime.clone(),
            messages: messages.clone(),
            operations: Arc::new(Operations::new(scheduler.clone(), jobs.clone(), outside.identity())),
            functions: Functions::new(link.clone(), scheduler.clone(), callers.clone(), outside.span),
            readers: Readers::default(),
            fatal_exception: OnceLock::new(),
            link,
            jobs,
            callers,
        }
    }

    pub fn link(&self) -> Link {
        self.link.clone()
    }

    pub fn units(&self) -> Arc<Units> {
        self.units.clone()
    }

    pub fn inspector(&self) -> Arc<Inspector> {
        self.inspector.clone()
    }

    pub fn functions(&self) -> &Functions {
        &self.functions
    }

    pub fn readers(&self) -> &Readers {
        &self.readers
    }

    /// Keeps suspension from being deadlock.
    pub fn hold(&self) -> Hold {
        self.scheduler.hold()
    }

    /// Has a worker run the job, after all that the host has asked for before.
    pub fn post(&self, job: impl FnOnce(&mut Call) + Send + 'static) {
        self.jobs.post(job);
    }

    /// Starts an operation, which fails if the activity does. Dropping what it returns cancels it.
    pub fn perform<T: Send + 'static>(
        &self,
        mut patience: Patience,
        activity: Option<Arc<Activity>>,
        mut step: impl FnMut(&mut Call) -> Result<T, Setback> + Send + 'static,
    ) -> Pending<T> {
        if self.callers.calls_back() && matches!(patience, Patience::Binding | Patience::End) {
            patience = Patience::Callback;
        }
        let reply = Arc::new(Reply::new((patience == Patience::Callback).then_some(&self.scheduler)));
        let (success, failure) = (reply.clone(), reply.clone());
        let key = self.open(
            patience,
            activity,
            move |call| step(call).map(|result| success.give(Ok(result))),
            move |error| failure.give(Err(error)),
        );
        Pending::new(self.link(), key, reply)
    }

    /// Starts an operation that nobody waits for.
    pub fn open(
        &self,
        patience: Patience,
        activity: Option<Arc<Activity>>,
        mut step: impl FnMut(&mut Call) -> Result<(), Setback> + Send + 'static,
        fail: impl Fn(Error) + Clone + Send + Sync + 'static,
    ) -> Key {
        let awaits = activity.clone().map(|activity| activity as Arc<dyn Owner>);
        let (link, sources, give_up) = (self.link(), self.sources().clone(), fail.clone());
        let attempt = move |call: &mut Call| {
            // What was bound before the failure is still good.
            let failed = activity.as_ref().filter(|activity| activity.has_failed());
            match step(call) {
                Ok(()) => {}
                Err(Setback::Rest) => return Attempt::Rest,
                Err(Setback::Error(error)) => fail(error),
                Err(Setback::Stop(Stop::Raise(exception))) => {
                    fail(link.upgrade().map_or_else(Error::stopped, |host| host.raised(call, exception)));
                }
                Err(Setback::Stop(stop)) => match failed.and_then(|activity| activity.take_note_of_error()) {
                    Some(error) => fail(error),
                    None => return Attempt::Wait(stop),
                },
            }
            Attempt::Done
        };
        self.operations
            .open(patience, awaits, attempt, move |fault| give_up(Error::of(fault, sources.clone())))
    }

    pub fn sources(&self) -> &Arc<Sources> {
        self.messages.sources()
    }

    pub fn error(&self, fault: Fault) -> Error {
        Error::of(fault, self.sources().clone())
    }

    /// For an exception that a step has met.
    pub fn raised(&self, heap: &mut Mutator, exception: Value) -> Error {
        self.uncaught(heap, exception, self.inspector.raised_outside(exception))
    }

    fn uncaught(&self, heap: &mut Mutator, exception: Value, diagnostic: Diagnostic) -> Error {
        // The copy has no hold, since the runtime itself may keep it.
        self.error(Fault::new(Cause::Uncaught, [diagnostic]))
            .with_exception(export_exception(&self.link, heap, exception))
    }

    /// Writes to the runtime's standard error.
    pub fn report(&self, error: &Error) {
        self.messages.report(&error.diagnostics);
    }

    /// Workers run the host's code in writers and wakers, and that must not wait for them.
    pub fn is_on_worker(&self) -> bool {
        self.lifetime.is_on_worker()
    }

    /// Before another OS thread waits for a worker in this one's place: the worker may be waiting for this one.
    pub fn release_worker(&self) {
        self.callers.calls_back();
    }

    /// If the runtime has stopped, says why.
    pub fn check_running(&self) -> Result<(), Error> {
        self.scheduler.halted().map_or(Ok(()), |_| Err(self.why_stopped()))
    }

    /// For a scheduler that has halted.
    fn why_stopped(&self) -> Error {
        self.conclude().err().unwrap_or_else(Error::stopped)
    }

    /// Stops the runtime, and says how the program ended.
    pub fn conclude(&self) -> Result<(), Error> {
        self.end_with(Lifetime::conclude).map_err(|fault| match self.error(fault) {
            error if error.kind() == ErrorKind::Stopped => error,
            error => error.with_exception(self.fatal_exception.get().cloned().flatten()),
        })
    }

    /// Stops the runtime, with nothing to report.
    pub fn abandon(&self) {
        self.end_with(Lifetime::abandon);
    }

    /// Once the workers have ended, lets go of the host's functions, and of the threads that ran them.
    fn end_with<T>(&self, end_workers: impl FnOnce(&Lifetime) -> T) -> T {
        self.release_worker();
        let result = end_workers(&self.lifetime);
        if !self.is_on_worker() {
            self.callers.close();
            self.functions.clear();
        }
        result
    }
}

impl Observer for Host {
    fn came_to_rest(&self, worker: &mut Worker, prospect: Prospect) {
        let longest = match prospect {
            Prospect::Quiescence => Patience::End,
            Prospect::Outside if !self.callers.are_busy() => Patience::Stall,
            Prospect::Outside | Prospect::Progress => Patience::Idle,
        };
        self.operations.come_to_rest(longest, || self.inspector.host_deadlock(&worker.heap));
    }

    fn fatal_exception(&self, heap: &mut Mutator, exception: Value) {
        self.fatal_exception.get_or_init(|| export_exception(&self.link, heap, exception));
    }

    fn halted(&self) {
        self.operations.give_up_all();
        self.jobs.clear();
    }
}

impl library::Host for Host {
    fn resume_operation(&self, call: &mut Call, number: u64) -> Result<(), Stop> {
        self.operations.resume(call, number)
    }

    fn call_function(
        &self,
        call: &mut Call,
        index: usize,
        arguments: Value,
        state: Object,
    ) -> Result<Value, Stop> {
        self.functions.call(call, index, arguments, state)
    }
}
