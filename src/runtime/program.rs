//! Puts the parts of a program together, and starts it.

use std::io::{Read, Write};
use std::time::Duration;

use super::bulletin::Bulletin;
use super::culling::Culling;
use super::ending::Ending;
use super::engine::Engine;
use super::fault::{Cause, Fault};
use super::inspector::Inspector;
use super::lifetime::Lifetime;
use super::linker::Linker;
use super::messages::{Messages, Style};
use super::names::Names;
use super::outside::Outside;
use super::plan::{self, Globals, Waiting};
use super::stack_watch::StackWatch;
use super::supervisor::{Observer, Supervisor};
use super::units::Units;
use crate::backend::Backend;
use crate::capacity::on_deep_stack;
use crate::diagnostic::{FileId, Sources};
use crate::kernel::{Listing, Unit};
use crate::library::{self, Dialect, Loader, Services, Viewer};
use crate::machine::footprint::Probe;
use crate::machine::watch::Watch;
use crate::scheduler::Scheduler;
use crate::store::Mutator;
use crate::sync::plain::{Arc, Mutex, Weak};

/// So many finished lines of a live browser keep their order, and still fit a small window.
const MAX_WAITING_LINES: usize = 12;

/// What the runtime itself acts on.
#[derive(Default)]
pub struct Settings {
    pub engine: Engine,
    /// How many calls of a routine [`Engine::Native`] interprets.
    pub native_after: u16,
    pub watch: Option<Arc<Watch>>,
    /// Those of another runtime, whose code this one is to run.
    pub sources: Option<Arc<Sources>>,
    pub probe: Option<Arc<Mutex<Probe>>>,
    pub timeout: Option<Duration>,
    pub keep_going: bool,
    pub functional: bool,
    pub show_suspended: bool,
    pub colour: bool,
    pub style: Style,
    pub is_interactive: bool,
    /// The size at which an Oz stack gets a note.
    pub stack_note_bytes: Option<usize>,
    /// Whether the memory limit is as high as the system allows.
    pub has_all_memory: bool,
}

/// What the library acts on.
#[derive(Default)]
pub struct Connections {
    pub arguments: Vec<String>,
    pub search: library::Search,
    pub dialect: Dialect,
    pub viewer: Option<Viewer>,
    pub columns: Option<library::Columns>,
    pub has_strings: bool,
    pub windows: library::widgets::Windows,
    pub stdin: Option<Box<dyn Read + Send>>,
    pub stdout: Option<Box<dyn Write + Send>>,
    pub stderr: Option<Box<dyn Write + Send>>,
}

/// The parts, for whoever drives the program to keep and to hand on. No part knows this whole.
pub struct Program {
    pub settings: Settings,
    pub scheduler: Arc<Scheduler>,
    pub services: Arc<Services>,
    pub messages: Messages,
    pub outside: Outside,
    pub linker: Arc<Linker>,
    pub units: Arc<Units>,
    pub inspector: Arc<Inspector>,
    pub culling: Arc<Culling>,
    pub lifetime: Arc<Lifetime>,
    /// Only for an editor.
    pub bulletin: Option<Arc<Bulletin>>,
    backend: Arc<dyn Backend>,
    ending: Arc<Ending>,
}

impl Program {
    pub fn native_compilations(&self) -> u64 {
        self.backend.native_compilations()
    }

    /// The built-ins that serve a host turn to `host`.
    pub fn new(
        scheduler: Arc<Scheduler>,
        settings: Settings,
        connections: Connections,
        host: Weak<dyn library::Host>,
    ) -> Self {
        let (heap, sources) =
            (&scheduler.heap, settings.sources.clone().unwrap_or_else(|| Arc::new(Sources::new())));
        let outside = Outside::new(&scheduler, &sources);
        // The library loads modules through the linker, which needs the library to make them.
        let linker = Arc::new_cyclic(|linker: &Weak<Linker>| {
            let loader: Weak<dyn Loader> = linker.clone();
            let mut services = Services::new(
                library::signatures(),
                &scheduler,
                settings.timeout,
                sources.clone(),
                loader,
                connections.arguments,
                [connections.stdout, connections.stderr],
            );
            if let Some(input) = connections.stdin {
                services.set_input(input);
            }
            services.dialect = connections.dialect;
            services.host = Some(host);
            services.search = connections.search;
            services.windows = connections.windows;
            services.sleepers = settings.is_interactive.then(library::Sleepers::default);
            services.set_layout(connections.columns, connections.has_strings);
            if let Some(viewer) = connections.viewer {
                services.set_viewer(viewer, if settings.is_interactive { 0 } else { MAX_WAITING_LINES });
            }
            let services = Arc::new(services);
            let backend = settings.engine.backend(
                services.clone(),
                &scheduler,
                settings.native_after,
                settings.watch.clone(),
                settings.probe.clone(),
            );
            let messages = Messages::new(services.clone(), settings.style, settings.colour);
            Linker::new(services, backend, messages, Mutator::permanent(heap.clone()))
        });
        let (services, backend, messages) =
            (linker.services.clone(), linker.backend.clone(), linker.messages.clone());
        let units = Arc::new(Units::new(linker.clone(), outside));
        let inspector = Arc::new(Inspector {
            scheduler: scheduler.clone(),
            backend: backend.clone(),
            sources,
            outside,
            shows_all: settings.show_suspended,
        });
        let culling = Arc::new(Culling::new(scheduler.clone(), outside));
        let ending = Arc::new(Ending::new(
            services.clone(),
            inspector.clone(),
            units.clone(),
            messages.clone(),
            settings.timeout,
            settings.has_all_memory,
        ));
        let lifetime = Arc::new(Lifetime::new(scheduler.clone(), services.clone(), ending.clone()));
        let bulletin = (settings.style == Style::Editor).then(|| {
            services.use_transcript();
            Arc::new(Bulletin::new(services.clone(), units.clone(), inspector.clone()))
        });
        Self {
            settings,
            scheduler,
            services,
            messages,
            outside,
            linker,
            units,
            inspector,
            culling,
            lifetime,
            bulletin,
            backend,
            ending,
        }
    }

    /// Starts the workers. They have nothing to do until [units](Units::add) arrive.
    pub fn start(&self, observer: Arc<dyn Observer>) -> Result<(), Fault> {
        let supervisor = Supervisor {
            services: self.services.clone(),
            units: self.units.clone(),
            inspector: self.inspector.clone(),
            culling: self.culling.clone(),
            ending: self.ending.clone(),
            messages: self.messages.clone(),
            stack_watch: self.settings.stack_note_bytes.map(StackWatch::new),
            bulletin: self.bulletin.clone(),
            observer,
            survives_exceptions: self.settings.keep_going || self.settings.is_interactive,
            survives_full_heap: self.settings.is_interactive,
        };
        let workers = self.scheduler.start(Arc::new(supervisor), || self.backend.engine());
        self.lifetime.begin(workers.map_err(|error| Fault::no_thread("the workers", &error))?);
        Ok(())
    }

    /// Translates a file that is run as a whole, and writes its warnings.
    pub fn load(&self, names: &Mutex<Names>, file: FileId) -> Result<Vec<Waiting>, Fault> {
        let (translation, mut globals) = names.lock().translate_program(file)?;
        if translation.is_refused() {
            if !self.settings.keep_going {
                return Err(Fault::new(Cause::Refused, translation.diagnostics));
            }
            self.ending.note_refusal();
        }
        self.messages.report(&translation.diagnostics);
        Ok(plan::plan(self.list_for_trace(file, translation.units)?, &mut globals, &[]))
    }

    /// The same for units that another runtime has translated.
    pub fn adopt(&self, file: FileId, units: Vec<Unit>) -> Result<Vec<Waiting>, Fault> {
        Ok(plan::plan(self.list_for_trace(file, units)?, &mut Globals::default(), &[]))
    }

    /// A traced program runs in the very form that its listing shows.
    fn list_for_trace(&self, file: FileId, units: Vec<Unit>) -> Result<Vec<Unit>, Fault> {
        let Some(watch) = &self.settings.watch else { return Ok(units) };
        let list = || {
            let units = plan::strict_program(units);
            watch.program.get_or_init(|| (file, Arc::new(Listing::new(&units))));
            units
        };
        on_deep_stack(list).map_err(Fault::no_compiler)
    }
}
