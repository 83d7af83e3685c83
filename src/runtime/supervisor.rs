//! What a runtime shares with its workers, and what it does when they call.

use super::builder::{Connections, Settings};
use super::culling::Culling;
use super::host::Host;
use super::lifetime::Lifetime;
use super::linker::Modules;
use super::units::{Running, Units};
use super::{Error, ErrorKind, Value, error};
use crate::backend::Backend;
use crate::diagnostic::{Diagnostic, Sources};
use crate::library::{self, Loader, Services};
use crate::scheduler::{Failure, Halt, Identity, Place, Scheduler, Supervisor, Worker};
use crate::store::{Mutator, Task};
use crate::sync::plain::{Arc, Mutex, Weak};

pub(super) struct Core {
    pub this: Weak<Self>,
    pub scheduler: Arc<Scheduler>,
    pub services: Arc<Services>,
    pub backend: Box<dyn Backend>,
    pub settings: Settings,
    pub modules: Modules,
    pub units: Mutex<Units>,
    pub progress: Mutex<Progress>,
    pub host: Host,
    pub culling: Mutex<Culling>,
    pub lifetime: Lifetime,
}

/// What it takes to say how the program ended.
#[derive(Default)]
pub(super) struct Progress {
    pub was_refused: bool,
    pub has_failed: bool,
    /// The exception that stopped the program.
    pub fatal: Option<Diagnostic>,
    pub fatal_exception: Option<Value>,
    /// The calls of each thread that a halt cut short.
    pub cut_short: Vec<Vec<Place>>,
}

/// A report names this many of the threads that were runnable on each worker.
const MAX_CUT_SHORT: usize = 16;
/// So many finished lines of a live browser keep their order, and still fit a small window.
const MAX_WAITING_LINES: usize = 12;

impl Core {
    pub fn new(scheduler: Arc<Scheduler>, settings: Settings, mut connections: Connections) -> Arc<Self> {
        Arc::new_cyclic(|core: &Weak<Self>| {
            let heap = &scheduler.heap;
            let loader: Weak<dyn Loader> = core.clone();
            let (stdout, stderr) = connections.take_outputs();
            let mut services = Services::new(
                library::signatures(),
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
            services.host = Some(core.clone());
            if let Some(viewer) = connections.viewer {
                services.set_viewer(viewer, if settings.is_interactive { 0 } else { MAX_WAITING_LINES });
            }
            let services = Arc::new(services);
            Self {
                this: core.clone(),
                host: Host::new(&scheduler, &services.sources),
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
                culling: Mutex::default(),
                lifetime: Lifetime::default(),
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

    pub fn report_error(&self, error: &Error) {
        self.services.report(&error.report(self.settings.colour));
    }

    /// Deals with an exception that has ended a thread.
    fn fail(&self, error: Error, running: Option<&Running>) {
        let goes_on = self.settings.keep_going || self.settings.is_interactive;
        if goes_on {
            self.progress.lock().has_failed = true;
            self.report_error(&error);
        }
        match running.and_then(|running| running.activity.as_ref()) {
            Some(activity) => activity.fail(self, error, goes_on),
            None if goes_on => {}
            None => {
                let mut progress = self.progress.lock();
                if !std::mem::replace(&mut progress.has_failed, true) {
                    (progress.fatal_exception, progress.fatal) =
                        (error.exception().cloned(), error.diagnostics.into_iter().next());
                }
                drop(progress);
                self.scheduler.halt(Halt::Uncaught);
            }
        }
    }
}

impl Supervisor for Core {
    fn thread_ended(&self, worker: &mut Worker, identity: Identity, failure: Option<Failure>) {
        let failure = failure.filter(|failure| !library::is_termination(failure.exception));
        let error = failure.map(|failure| self.uncaught(&mut worker.heap, identity, &failure));
        if !identity.is_unit() {
            return error.into_iter().for_each(|error| self.fail(error, None));
        }
        // The failure first, so that no other worker starts the next unit of a program that it stops.
        let (running, has_failed) = (self.units.lock().running(identity), error.is_some());
        error.into_iter().for_each(|error| self.fail(error, running.as_ref()));
        self.units.lock().end(identity);
        // The result of a call that failed stays unbound.
        if let Some(Running { activity: Some(activity), is_call, .. }) = running
            && !(is_call && has_failed)
        {
            activity.end_threads(&mut worker.heap, 1);
        }
        self.start_units(worker, false);
    }

    fn pause(&self, worker: &mut Worker) {
        self.services.pause(worker);
    }

    fn idle(&self, worker: &mut Worker, quiescent: bool) {
        self.end_culling();
        if !self.start_units(worker, true) {
            self.come_to_rest(worker, quiescent);
        }
    }

    fn cull(&self, worker: &mut Worker) {
        self.cull_running_thread(worker);
    }

    fn survives_full_heap(&self) -> bool {
        self.settings.is_interactive && self.survive_full_heap()
    }

    fn halted(&self, runnable: &[Task]) {
        let calls =
            |task: &Task| self.backend.activations(*task).into_iter().map(|call| call.place).collect();
        self.progress.lock().cut_short.extend(runnable.iter().take(MAX_CUT_SHORT).map(calls));
        self.fail_all_operations();
    }
}
