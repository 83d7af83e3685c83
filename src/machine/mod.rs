//! The abstract machine of `docs/semantics.md`: stacks of (statement, environment) over a store.
//!
//! It is a second engine, written to be read beside the rules rather than to be fast. It shares the store,
//! the scheduler and the built-ins with the fast engine, and nothing of that engine's compiler.
//!
//! | module | holds |
//! | --- | --- |
//! | [`code`], [`load`] | the statements, from the strict kernel form |
//! | [`state`] | environments, stacks and procedure values |
//! | [`rules`] | one function for each rule |
//! | [`calls`] | calls of built-ins and objects |
//! | [`thread`] | the step |
//! | [`watch`] | what a trace shows of the steps |
//! | [`footprint`] | what an exploration is told of them |

mod calls;
mod code;
pub mod footprint;
mod load;
mod rules;
mod state;
mod thread;
pub mod watch;

use std::collections::BTreeMap;

use crate::backend::{Activation, Backend, Name};
use crate::diagnostic::SourceFile;
use crate::kernel::{self, Origin, Procedure, Var};
use crate::library::{Call, Services};
use crate::scheduler::{Engine, Outcome, Place, Worker};
use crate::store::{Mutator, Task, Value};
use crate::sync::plain::{Arc, Mutex};
use code::{Code, StatementId};
use footprint::{Probe, Prober};
use state::{Closure, Stack};
use thread::Thread;
use watch::{Tracer, Watch};

/// A report on a thread at rest looks at no more of its calls.
const MAX_CALLS: usize = 64;

pub struct Machine {
    runner: Runner,
    watch: Option<Arc<Watch>>,
    /// The engine for the one worker of a trace or an exploration. Later ones only load library modules.
    observed: Mutex<Option<Box<dyn Engine + Send>>>,
}

impl Machine {
    /// `constants` is a permanent mutator of the runtime's heap.
    pub fn new(
        services: Arc<Services>,
        constants: Mutator,
        watch: Option<Arc<Watch>>,
        probe: Option<Arc<Mutex<Probe>>>,
    ) -> Self {
        let runner = Runner { code: Arc::new(Code::new(constants)), services };
        let observed: Option<Box<dyn Engine + Send>> = match (watch.clone(), probe) {
            (Some(watch), _) => Some(Box::new(Tracer::new(runner.clone(), watch))),
            (_, Some(probe)) => Some(Box::new(Prober::new(runner.clone(), probe))),
            _ => None,
        };
        Self { runner, watch, observed: Mutex::new(observed) }
    }
}

/// Seeded runs share the translation of a library module, and so they do its strict form.
fn strict_module(file: &SourceFile, body: &Arc<Procedure>) -> Arc<Procedure> {
    static LATEST: Mutex<BTreeMap<String, [Arc<Procedure>; 2]>> = Mutex::new(BTreeMap::new());
    let known = LATEST.lock().get(&file.name).cloned().filter(|[source, _]| Arc::ptr_eq(source, body));
    let [_, strict] = known.unwrap_or_else(|| {
        let forms = [body.clone(), kernel::strict_procedure(body)];
        LATEST.lock().insert(file.name.clone(), forms.clone());
        forms
    });
    strict
}

impl Backend for Machine {
    fn engine(&self) -> Box<dyn Engine + Send> {
        self.observed.lock().take().unwrap_or_else(|| Box::new(self.runner.clone()))
    }

    fn closure(
        &self,
        worker: &mut Worker,
        procedure: &Arc<Procedure>,
        global: &dyn Fn(&Var) -> Option<Value>,
        once: u32,
    ) -> Value {
        let Runner { code, services } = &self.runner;
        let traced = self.watch.as_ref().and_then(|watch| watch.program.get().map(|(_, listing)| &**listing));
        let listing = traced.filter(|listing| listing.shows(procedure));
        let file = services.sources.get(procedure.span.file);
        let procedure = match listing {
            Some(_) => procedure.clone(),
            None if file.is_library => strict_module(file, procedure),
            None => kernel::strict_procedure(procedure),
        };
        // A trace has no listing of an imported functor, and passes over it too.
        let is_library = traced.map_or(file.is_library, |_| listing.is_none());
        let (constants, scheduler) = (&mut *code.constants.lock(), worker.scheduler());
        let (sources, defers_bodies) = (&services.sources, is_library && self.watch.is_none());
        let mut loader =
            load::Loader { code, constants, scheduler, sources, listing, is_library, defers_bodies };
        let statement = loader.top_level(&procedure);
        if once == 0 {
            loader.keep_original(statement, &procedure);
        }
        let variable = |identifier| global(identifier).unwrap_or_else(|| worker.heap.variable());
        let external: Vec<Value> = procedure.free.iter().map(variable).collect();
        Closure::make(&mut worker.heap, code, statement, &external)
    }

    fn open(&self, closure: Value) -> Option<(Arc<Procedure>, Vec<Value>)> {
        let Closure { statement, context } = Closure::of(closure)?;
        self.runner.code.originals.open(closure, statement.word(), context.split()?.2)
    }

    fn copy(&self, heap: &mut Mutator, closure: Value, replace: &dyn Fn(Value) -> Value) -> Option<Value> {
        let Closure { statement, context } = Closure::of(closure)?;
        let external: Vec<Value> = context.split()?.2.iter().copied().map(replace).collect();
        Some(Closure::make(heap, &self.runner.code, statement, &external))
    }

    fn activations(&self, task: Task) -> Vec<Activation> {
        let code = &self.runner.code;
        let activation = |(statement, environment): (StatementId, state::Environment)| {
            let named =
                environment.entries(code).filter(|(identifier, _)| identifier.origin == Origin::Source);
            let variables =
                named.map(|(identifier, value)| (Name::Identifier(identifier.name.clone()), value)).collect();
            Some(Activation { place: code.place(statement)?, variables })
        };
        Stack::of_task(task)
            .into_iter()
            .flat_map(Stack::calls)
            .filter_map(activation)
            .take(MAX_CALLS)
            .collect()
    }

    fn place(&self, word: Value) -> Option<Place> {
        self.runner.code.place(StatementId::of(word)?)
    }
}

/// Runs threads on one worker, spending a unit of fuel for each step.
#[derive(Clone)]
struct Runner {
    code: Arc<Code>,
    services: Arc<Services>,
}

impl Engine for Runner {
    fn run(&mut self, worker: &mut Worker, task: Task, injected: Option<Value>) -> Outcome {
        let mut thread = Thread::new(Call { worker, services: &self.services }, &self.code, task);
        if let Some(Err(outcome)) = injected.map(|exception| thread.throw(exception, thread.stack)) {
            return outcome;
        }
        loop {
            if let Err(outcome) = thread.step() {
                return outcome;
            }
            if thread.is_shielded {
                continue;
            }
            let worker = &mut *thread.call.worker;
            if worker.fuel > 1 && !worker.needs_tick() {
                worker.fuel -= 1;
            } else if !worker.tick() {
                return thread.pause();
            }
        }
    }
}
