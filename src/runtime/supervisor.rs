//! What a runtime shares with its workers, and what it does when they call.

use std::time::Instant;

use super::builder::{Connections, Settings};
use super::linker::Modules;
use super::units::Units;
use super::{Error, ErrorKind, error, report};
use crate::backend::Backend;
use crate::diagnostic::{Diagnostic, Sources};
use crate::kernel::{Unit, Var};
use crate::library::{self, Loader, Services};
use crate::scheduler::{Failure, Halt, Identity, Place, Scheduler, Supervisor, Worker};
use crate::store::{Mutator, Task};
use crate::sync::plain::{Arc, Condvar, Mutex, Weak};

pub(super) struct Core {
    pub scheduler: Arc<Scheduler>,
    pub services: Arc<Services>,
    pub backend: Box<dyn Backend>,
    pub settings: Settings,
    pub modules: Modules,
    pub units: Mutex<Units>,
    pub progress: Mutex<Progress>,
    changed: Condvar,
}

/// What the host waits for, and what it needs to say how the program ended.
#[derive(Default)]
pub(super) struct Progress {
    /// Every unit has started, and the runtime is quiescent; or it has halted.
    is_settled: bool,
    pub has_failed: bool,
    /// The exception that stopped the program.
    pub fatal: Option<Diagnostic>,
    /// The calls of each thread that a halt cut short.
    pub cut_short: Vec<Vec<Place>>,
}

/// A report names this many of the threads that were runnable on each worker.
const MAX_CUT_SHORT: usize = 16;

impl Core {
    pub fn new(scheduler: Arc<Scheduler>, settings: Settings, mut connections: Connections) -> Arc<Self> {
        Arc::new_cyclic(|core: &Weak<Self>| {
            let heap = &scheduler.heap;
            let loader: Weak<dyn Loader> = core.clone();
            let (stdout, stderr) = connections.take_outputs();
            let services = Services::new(
                heap.clone(),
                Arc::new(Sources::new()),
                loader,
                connections.arguments,
                stdout,
                stderr,
            );
            if let Some(input) = connections.stdin {
                services.set_input(input);
            }
            let services = Arc::new(services);
            Self {
                backend: super::engine::backend(
                    &settings,
                    services.clone(),
                    Mutator::permanent(heap.clone()),
                ),
                modules: Modules::new(Mutator::permanent(heap.clone())),
                scheduler,
                services,
                settings,
                units: Mutex::default(),
                progress: Mutex::default(),
                changed: Condvar::new(),
            }
        })
    }

    pub fn error(&self, kind: ErrorKind, diagnostics: Vec<Diagnostic>) -> Error {
        Error::new(kind, diagnostics, self.services.sources.clone())
    }

    /// Writes to the runtime's standard error.
    pub fn report(&self, diagnostics: &[Diagnostic]) {
        if !diagnostics.is_empty() {
            self.services.report(&error::render(diagnostics, &self.services.sources, self.settings.colour));
        }
    }

    /// Queues units to run in turn. The `retained` globals outlive them.
    pub fn feed(self: &Arc<Self>, units: Vec<Unit>, retained: &[Var]) {
        // Under both locks, so that a worker that reports quiescence meanwhile sees the new units.
        let mut queue = self.units.lock();
        queue.extend(units, retained);
        self.progress.lock().is_settled = false;
        drop(queue);
        let core = self.clone();
        self.scheduler.post(move |worker| _ = core.start_next_unit(worker, false));
    }

    /// Returns false if the deadline comes first.
    pub fn wait_until_settled(&self, deadline: Option<Instant>) -> bool {
        let mut progress = self.progress.lock();
        while !progress.is_settled && self.scheduler.halted().is_none() {
            match deadline {
                Some(deadline) if self.changed.wait_until(&mut progress, deadline).timed_out() => {
                    return false;
                }
                Some(_) => {}
                None => self.changed.wait(&mut progress),
            }
        }
        true
    }

    fn settle(&self) {
        self.progress.lock().is_settled = true;
        self.changed.notify_all();
    }

    fn fail(&self, identity: Identity, failure: &Failure) {
        let diagnostic = report::uncaught(self, identity, failure);
        self.progress.lock().has_failed = true;
        if self.settings.keep_going {
            self.report(&[diagnostic]);
        } else {
            self.progress.lock().fatal.get_or_insert(diagnostic);
            self.scheduler.halt(Halt::Uncaught);
        }
    }
}

impl Supervisor for Core {
    fn thread_ended(&self, worker: &mut Worker, identity: Identity, failure: Option<Failure>) {
        if let Some(failure) = failure.filter(|failure| !library::is_termination(failure.exception)) {
            self.fail(identity, &failure);
        }
        if identity.is_unit() {
            self.units.lock().end(identity);
            self.start_next_unit(worker, false);
        }
    }

    fn pause(&self, worker: &mut Worker) {
        self.services.pause(worker);
    }

    fn idle(&self, worker: &mut Worker, quiescent: bool) {
        if !self.start_next_unit(worker, true) && quiescent {
            let units = self.units.lock();
            if units.have_all_started() {
                self.settle();
            }
        }
    }

    fn halted(&self, runnable: &[Task]) {
        let calls =
            |task: &Task| self.backend.activations(*task).into_iter().map(|call| call.place).collect();
        self.progress.lock().cut_short.extend(runnable.iter().take(MAX_CUT_SHORT).map(calls));
        self.settle();
    }
}
