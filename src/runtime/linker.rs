//! Gives library names their values, loading a module's Oz part only when it is first needed.
//!
//! Code that only selects from a module gets a record of just those fields, and of the largest modules only they are
//! loaded. No lock is held meanwhile. Two workers may both load a module or a field, and the first to finish wins.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::front;
use super::messages::Messages;
use super::needs::Needs;
use crate::backend::Backend;
use crate::capacity::on_deep_stack;
use crate::diagnostic::{FileId, SourceKind, SourceText};
use crate::kernel::{Options, Origin, Procedure, Unit, Var};
use crate::library::catalogue::{self, Module};
use crate::library::{LoadError, Loader, Services};
use crate::scheduler::{Halt, Outcome, Worker};
use crate::store::{Atom, Feature, Kind, Mutator, Reason, Root, Task, Value};
use crate::sync::plain::{Arc, Mutex};

pub struct Linker {
    pub(super) services: Arc<Services>,
    pub(super) backend: Arc<dyn Backend>,
    pub(super) messages: Messages,
    loaded: Mutex<FxHashMap<&'static str, Root>>,
    /// The exports of divisible modules, by module and field.
    parts: Mutex<BTreeMap<(&'static str, &'static str), Root>>,
    constants: Mutex<Mutator>,
}

type Global<'a> = dyn Fn(&Worker, &Var) -> Option<Value> + 'a;

const MODULE: Options = Options { functional: false, interactive: false, module: true };

fn feature(name: &str) -> Option<Feature> {
    Feature::of(Value::atom(Atom::new(name)))
}

/// Runs the compiler on a deep stack. If there is no room for one, the program halts before any result is used.
fn compile<T: Send>(worker: &mut Worker, work: impl FnOnce(&mut Worker) -> T + Send) -> Option<T> {
    on_deep_stack(|| work(worker)).inspect_err(|_| worker.scheduler().halt(Halt::Memory)).ok()
}

impl Linker {
    /// `constants` is a permanent mutator of the runtime's heap.
    pub(super) fn new(
        services: Arc<Services>,
        backend: Arc<dyn Backend>,
        messages: Messages,
        constants: Mutator,
    ) -> Self {
        let (loaded, parts) = Default::default();
        Self { services, backend, messages, loaded, parts, constants: Mutex::new(constants) }
    }

    /// A closure for a procedure whose free variables are `global` ones or library names.
    pub fn link(&self, worker: &mut Worker, procedure: Arc<Procedure>, global: &Global, once: u32) -> Value {
        let given =
            procedure.free.iter().filter_map(|variable| Some((variable.id, global(worker, variable)?)));
        let mut values: FxHashMap<u32, Value> = given.collect();
        let is_wanted = |name: &&Var| name.origin == Origin::Library && !values.contains_key(&name.id);
        let names: Vec<&Var> = procedure.free.iter().filter(is_wanted).collect();
        // What a seeded run loads is part of its schedule, and such runs share the translation of whole modules.
        let is_seeded = worker.scheduler().options.seed.is_some();
        let needs = if is_seeded { Needs::default() } else { Needs::of(&procedure, &names) };
        for (module, fields) in needs.fields {
            self.load_parts(worker, module, fields);
        }
        for name in names {
            let value = match needs.selected.get(&name.id) {
                Some((module, fields)) => self.selection(worker, module, fields),
                None => self.library(worker, &name.name),
            };
            values.extend(value.map(|value| (name.id, value)));
        }
        // The procedure is as deep as its source, so it is also dropped there.
        compile(worker, move |worker| {
            self.backend.closure(worker, &procedure, &|variable| values.get(&variable.id).copied(), once)
        })
        .unwrap_or(Value::UNIT)
    }

    /// Loads those of the fields that are written in Oz and still missing, if the module can be divided.
    fn load_parts(&self, worker: &mut Worker, module: &str, fields: Vec<&str>) {
        let Some(module) = catalogue::module(module).filter(|module| module.is_divisible()) else { return };
        let is_missing =
            |field: &&str| fields.contains(field) && self.part(worker, module.name, field).is_none();
        let missing: Vec<&str> = module.exports().map(|(field, _)| field).filter(is_missing).collect();
        if !missing.is_empty()
            && let Some(excerpt) = module.excerpt(&missing)
        {
            let builtins = self.module_record(worker, module, self.builtins(module));
            self.evaluate(worker, module, excerpt, builtins);
        }
    }

    fn part(&self, worker: &Worker, module: &str, field: &str) -> Option<Value> {
        let parts: &BTreeMap<(&str, &str), Root> = &self.parts.lock();
        parts.get(&(module, field)).map(|root| root.get(&worker.heap))
    }

    /// A stand-in for the module, with just these fields.
    fn selection(&self, worker: &mut Worker, module: &Module, fields: &[&str]) -> Option<Value> {
        let entry = |field: &&str| Some((feature(field)?, self.field(worker, module.name, field)?));
        let entries = fields.iter().map(entry).collect::<Option<_>>()?;
        Some(self.module_record(worker, module, entries))
    }

    /// `path` is a field, or the way to a procedure within one.
    fn field(&self, worker: &mut Worker, module: &str, path: &str) -> Option<Value> {
        let ready =
            self.services.builtin(&format!("{module}.{path}")).or_else(|| self.part(worker, module, path));
        ready.or_else(|| {
            let record = self.module(worker, catalogue::module(module)?)?;
            path.split('.')
                .try_fold(record, |record, step| Some(record.as_record()?.get(feature(step)?)?.resolve()))
        })
    }

    /// A module's built-ins and constants.
    fn builtins(&self, module: &Module) -> Vec<(Feature, Value)> {
        let builtins = catalogue::builtins_of(module.name)
            .map(|(field, builtin)| (field, self.services.builtin(builtin.name)));
        let constants = catalogue::constants_of(module.name).map(|(field, value)| (field, Some(value)));
        builtins.chain(constants).filter_map(|(field, value)| Some((feature(field)?, value?))).collect()
    }

    fn module(&self, worker: &mut Worker, module: &'static Module) -> Option<Value> {
        if let Some(root) = self.loaded.lock().get(module.name) {
            return Some(root.get(&worker.heap));
        }
        let mut entries = self.builtins(module);
        if let Some(text) = module.oz_source {
            let builtins = self.module_record(worker, module, entries.clone());
            let exports = self.evaluate(worker, module, text, builtins)?;
            entries.retain(|(field, _)| {
                !field.word().as_atom().is_some_and(|name| catalogue::is_inner(name.text()))
            });
            entries.extend(exports);
        }
        let record = self.module_record(worker, module, entries);
        Some(
            self.loaded
                .lock()
                .entry(module.name)
                .or_insert_with(|| worker.heap.root(record))
                .get(&worker.heap),
        )
    }

    /// A module of constants is a constant, so that `List.map` compiles to a direct call.
    fn module_record(&self, worker: &mut Worker, module: &Module, entries: Vec<(Feature, Value)>) -> Value {
        let label = Value::atom(Atom::new(module.name));
        if entries.iter().all(|(_, field)| field.is_permanent()) {
            self.constants.lock().record_from(label, entries)
        } else {
            worker.heap.record_from(label, entries)
        }
    }

    /// Runs the body of a module's functor to its end, here and now, and returns what it exports.
    fn evaluate(
        &self,
        worker: &mut Worker,
        module: &Module,
        text: impl Into<SourceText>,
        builtins: Value,
    ) -> Option<Vec<(Feature, Value)>> {
        let sources = &self.services.sources;
        let file = sources.add(format!("<library>/{}.oz", module.name), None, text, SourceKind::Library);
        let body = self.translate_module(module, file, worker.scheduler().options.seed.is_some())?;
        let own = |_: &Worker, variable: &Var| (*variable.name == *module.name).then_some(builtins);
        let closure = self.link(worker, body, &own, 1);
        let (call, identity) = ([closure, Value::NIL, worker.heap.variable()], worker.current());
        let task = Task::new(&mut worker.heap, Reason::Start, identity, call.len(), |index| call[index]);
        let outcome = worker.uninterrupted(|worker| self.backend.engine().run(worker, task, None));
        assert!(matches!(outcome, Outcome::Ended), "the library module {} did not load", module.name);
        let mut parts = module.is_divisible().then(|| self.parts.lock());
        // A procedure that was loaded before stays the same value.
        let export = |(feature, value): (Feature, Value)| {
            let Some(parts) = &mut parts else { return Some((feature, value.resolve())) };
            let key = (module.name, feature.word().as_atom()?.text());
            Some((
                feature,
                parts.entry(key).or_insert_with(|| worker.heap.root(value.resolve())).get(&worker.heap),
            ))
        };
        call[2].resolve().as_record()?.entries().map(export).collect()
    }

    /// The body of a module's functor. Seeded runs come by the thousand and would spend half their time on this, so
    /// they share it, for as long as the module's file has the same number in each.
    fn translate_module(&self, module: &Module, file: FileId, is_shared: bool) -> Option<Arc<Procedure>> {
        static SHARED: Mutex<BTreeMap<&str, Arc<Procedure>>> = Mutex::new(BTreeMap::new());
        let known = is_shared.then(|| SHARED.lock().get(module.name).cloned()).flatten();
        known.filter(|body| body.span.file == file).or_else(|| {
            let translation =
                front::translate_here(&self.services.sources, &mut front::translator(), file, MODULE);
            self.messages.report(&translation.diagnostics);
            let body = translation.units.first()?.body.last_defined()?.clone();
            if is_shared {
                SHARED.lock().insert(module.name, body.clone());
            }
            Some(body)
        })
    }

    fn file_here(&self, worker: &mut Worker, path: &Path) -> Result<Value, LoadError> {
        let sources = &self.services.sources;
        let text = SourceText::decode(&std::fs::read(path).map_err(LoadError::Unreadable)?);
        let file = sources.add(path.display().to_string(), Some(path.into()), text, SourceKind::Program);
        let translation = front::translate_here(sources, &mut front::translator(), file, MODULE);
        self.messages.report(&translation.diagnostics);
        let ([Unit { body, value: Some(value), .. }], false) =
            (&translation.units[..], translation.is_refused())
        else {
            return Err(LoadError::Refused);
        };
        let mut function = Procedure { params: vec![value.clone()], ..Procedure::clone(body) };
        function.free.retain(|variable| variable != value);
        Ok(self.link(worker, Arc::new(function), &|_, _| None, 1))
    }
}

impl Loader for Linker {
    fn library(&self, worker: &mut Worker, name: &str) -> Option<Value> {
        match catalogue::alias(name).or_else(|| name.split_once('.')) {
            Some((module, path)) => self.field(worker, module, path),
            None => self.module(worker, catalogue::module(name)?),
        }
    }

    fn file(&self, worker: &mut Worker, path: &Path) -> Result<Value, LoadError> {
        compile(worker, |worker| self.file_here(worker, path)).unwrap_or(Err(LoadError::Refused))
    }

    fn loaded(&self, heap: &Mutator) -> Vec<(Value, &'static str, Option<&'static str>)> {
        let mut modules: Vec<_> =
            self.loaded.lock().iter().map(|(name, root)| (root.get(heap), *name, None)).collect();
        modules.sort_unstable_by_key(|(_, name, _)| *name);
        let fields = modules.iter().flat_map(|&(module, name, _)| {
            let entries = module.as_record().into_iter().flat_map(|record| record.entries());
            let named = entries.filter(|(_, field)| field.is_pointer() && !field.is(Kind::Builtin));
            named.filter_map(move |(feature, field)| {
                Some((field, name, Some(feature.word().as_atom()?.text())))
            })
        });
        let parts = self.parts.lock();
        let parts = parts.iter().map(|(&(module, field), root)| (root.get(heap), module, Some(field)));
        parts.chain(fields).chain(modules.iter().copied()).collect()
    }

    fn open(&self, closure: Value) -> Option<(Arc<Procedure>, Vec<Value>)> {
        self.backend.open(closure)
    }

    fn close(
        &self,
        worker: &mut Worker,
        procedure: Arc<Procedure>,
        values: &FxHashMap<u32, Value>,
        once: u32,
    ) -> Value {
        self.link(worker, procedure, &|_, variable| values.get(&variable.id).copied(), once)
    }

    fn copy(&self, heap: &mut Mutator, closure: Value, replace: &dyn Fn(Value) -> Value) -> Value {
        self.backend.copy(heap, closure, replace).unwrap_or(closure)
    }
}
