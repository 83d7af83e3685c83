//! What a built-in is given: the running thread's [`Call`], and the [`Services`] that all calls share.

use std::io::Read;
use std::ops::{Deref, DerefMut};
use std::time::Duration;

use super::bookmarks::{Bookmarks, Walk};
use super::console::{Columns, Console, Deadline, Sink, Viewer};
use super::dialect::Dialect;
use super::loader::Loader;
use super::patience::{self, SLOW_BITS, wait_while};
use super::pickle::identities::Identities;
use super::procedures::Procedures;
use super::stop::Stop;
use super::system::search::Search;
use super::system::sleepers::Sleepers;
use super::system::world::World;
use super::widgets::Windows;
use super::{equality, errors};
use crate::diagnostic::{Sources, Span};
use crate::scheduler::{Halt, Scheduler, Worker};
use crate::store::{Atom, Chore, Domain, Feature, Mutator, Object, Root, UnifyError, Value, Variable, atom};
use crate::sync::plain::{Arc, Mutex, OnceLock, Weak};

/// The built-in for each [`Chore`], in their order.
const CHORES: [&str; Chore::COUNT] =
    ["Kernel.refreshLink", "Kernel.propagate", "Kernel.tell", "Kernel.failLate"];

/// The running thread's view of the runtime. It dereferences to the heap, for building values.
pub struct Call<'a> {
    pub worker: &'a mut Worker,
    pub services: &'a Services,
}

impl Deref for Call<'_> {
    type Target = Mutator;

    #[inline(always)]
    fn deref(&self) -> &Mutator {
        &self.worker.heap
    }
}

impl DerefMut for Call<'_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Mutator {
        &mut self.worker.heap
    }
}

impl Call<'_> {
    /// The value, once it is determined. A failed value raises its exception.
    #[inline(always)]
    pub fn determined(&self, value: Value) -> Result<Value, Stop> {
        let value = value.resolve();
        if value.is_variable() {
            return Err(Stop::Wait(value));
        }
        value.failure().map_or(Ok(value), |exception| Err(Stop::Raise(exception)))
    }

    pub fn wait_for_any(&mut self, variables: impl IntoIterator<Item = Value>) -> Stop {
        equality::wait_for_any(self.worker, variables)
    }

    /// `Left == Right`
    pub fn equal(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        equality::equal(self.worker, &self.services.bookmarks, left, right)
    }

    /// Unifies as the statement `A = B` does.
    #[inline]
    pub fn tell(&mut self, left: Value, right: Value) -> Result<(), Stop> {
        let result = match self.unify_top(left, right) {
            Ok(Some((a, b))) => equality::unify(self.worker, &self.services.bookmarks, a, b)?,
            other => other.map(drop),
        };
        result.map_err(|error| self.stop_for(error, |heap| errors::failure(heap, left, right)))
    }

    /// Tells the store that the value is an integer in this domain.
    #[inline]
    pub fn constrain(&mut self, value: Value, domain: &Domain) -> Result<(), Stop> {
        let result = self.worker.heap.constrain(value, domain);
        result.map_err(|error| self.stop_for(error, errors::unsatisfiable))
    }

    #[inline(always)]
    fn stop_for(&mut self, error: UnifyError, failure: impl FnOnce(&mut Mutator) -> Value) -> Stop {
        match error {
            UnifyError::Clash => Stop::Raise(failure(self)),
            UnifyError::Wait(variable) => Stop::Wait(variable),
            UnifyError::Failed(exception) => Stop::Raise(exception),
        }
    }

    /// Unifies after a built-in has had its effect. If that has to wait, only the unification is tried again.
    pub fn tell_result(&mut self, target: Value, result: Value) -> Result<(), Stop> {
        // A director may let another thread come between the two, as another core may.
        if self.worker.is_directed() {
            return Err(self.continue_with("Kernel.tell", &[target, result]));
        }
        match self.tell(target, result) {
            Err(Stop::Wait(_)) => Err(self.continue_with("Kernel.tell", &[target, result])),
            outcome => outcome,
        }
    }

    /// Whether this unification has waited after a long walk, and would go on from there.
    pub fn has_bookmark(&self, left: Value, right: Value) -> bool {
        self.services.bookmarks.get(self, (Walk::Unification, left.resolve(), right.resolve())).is_some()
    }

    pub fn apply(&mut self, procedure: Value, arguments: &[Value]) -> Stop {
        let arguments = self.list(arguments.iter().copied());
        Stop::Apply(self.cons(procedure, arguments))
    }

    /// Ends the whole program.
    pub fn halt(&self, reason: Halt) -> Stop {
        self.worker.scheduler().halt(reason);
        Stop::Yield
    }

    /// Stops the thread if the program has halted.
    #[inline(always)]
    pub fn heed(&self) -> Result<(), Stop> {
        patience::heed(self.worker)
    }

    /// Ends the program for lack of memory, unless there is room for an object of this many words.
    #[inline]
    pub fn reserve(&self, words: usize) -> Result<(), Stop> {
        patience::reserve(self.worker, words)
    }

    /// The result of work on numbers of this many bits, unless the program halts first.
    #[inline]
    pub(super) fn compute<T: Send + 'static>(
        &mut self,
        bits: usize,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Stop> {
        if bits < SLOW_BITS {
            return Ok(work());
        }
        // What was printed so far should not wait that long.
        self.services.pause(self.worker);
        self.worker.pause_core_watch();
        wait_while(&|| self.heed().is_ok(), work).ok_or(Stop::Yield)
    }

    fn file_and_line(&self, span: Span) -> [Value; 2] {
        let sources = &self.services.sources;
        let (file, line) = sources.file_and_line(span);
        [Value::atom(Atom::new(file)), Value::small(line.into())]
    }

    /// The exception for a condition that is no boolean.
    pub fn bool_case_type(&mut self, span: Span, value: Value) -> Value {
        let [file, line] = self.file_and_line(span);
        errors::kernel(self, &[atom!("boolCaseType"), file, line, value])
    }

    /// The exception for a missing `else`: with a subject for `case`, and without one for an `if` expression.
    pub fn no_else(&mut self, span: Span, subject: Option<Value>) -> Value {
        let [file, line] = self.file_and_line(span);
        let fields: Vec<Value> = [atom!("noElse"), file, line].into_iter().chain(subject).collect();
        errors::kernel(self, &fields)
    }

    /// Goes on with the built-in of this name. Waiting there does not repeat what was done before.
    pub(super) fn continue_with(&mut self, builtin: &str, arguments: &[Value]) -> Stop {
        let procedure = self.services.builtin(builtin).expect("the library names only its own built-ins");
        self.apply(procedure, arguments)
    }

    /// Goes on by waiting for the result of [`patience::offload`], which may be a failed value.
    pub(super) fn continue_after(&mut self, result: Value) -> Stop {
        self.continue_with("Kernel.awaitResult", &[result])
    }

    /// Goes on with a procedure that is written in Oz, which is loaded only now.
    pub(super) fn continue_in(&mut self, module: &str, field: &str, arguments: &[Value]) -> Stop {
        let field = Feature::of(Value::atom(Atom::new(field)));
        match self.library(module).and_then(|module| module.as_record()?.get(field?)) {
            Some(procedure) => self.apply(procedure, arguments),
            // The runtime is shutting down.
            None => Stop::Yield,
        }
    }

    /// The value of a module or an alias.
    pub(super) fn library(&mut self, name: &str) -> Option<Value> {
        let loader = self.services.loader.upgrade()?;
        self.worker.at_top_level(|worker| loader.library(worker, name).map(Value::resolve))
    }
}

/// The runtime provides it. Both methods are run again after a stop, as built-ins are.
pub trait Host: Send + Sync {
    /// Goes on with something that the host has asked for.
    fn resume_operation(&self, call: &mut Call, number: u64) -> Result<(), Stop>;

    /// Calls a host function with a list of arguments. `state` is a cell that starts with the same list.
    fn call_function(
        &self,
        call: &mut Call,
        index: usize,
        arguments: Value,
        state: Object,
    ) -> Result<Value, Stop>;
}

/// What the built-ins of one runtime share.
pub struct Services {
    pub sources: Arc<Sources>,
    pub loader: Weak<dyn Loader>,
    /// What follows `--` on the command line.
    pub arguments: Vec<String>,
    pub dialect: Dialect,
    pub search: Search,
    pub host: Option<Weak<dyn Host>>,
    pub windows: Windows,
    /// Only at a prompt.
    pub sleepers: Option<Sleepers>,
    pub(super) console: Console,
    pub(super) world: World,
    pub(super) identities: Mutex<Identities>,
    procedures: Procedures,
    bookmarks: Bookmarks,
    /// What the threads wait for that have come to a choice at the top level.
    unmade_choice: OnceLock<Root>,
}

impl Services {
    pub fn new(
        builtins: impl Iterator<Item = (&'static str, usize)>,
        scheduler: &Arc<Scheduler>,
        timeout: Option<Duration>,
        sources: Arc<Sources>,
        loader: Weak<dyn Loader>,
        arguments: Vec<String>,
        [stdout, stderr]: [Sink; 2],
    ) -> Self {
        let deadline = Deadline { scheduler: Arc::downgrade(scheduler), timeout };
        let procedures = Procedures::new(builtins, scheduler.heap.clone());
        scheduler.heap.chores.get_or_init(|| CHORES.map(|name| procedures.get(name).unwrap_or(Value::UNIT)));
        Self {
            sources,
            loader,
            arguments,
            dialect: Dialect::default(),
            search: Search::default(),
            host: None,
            windows: Windows::default(),
            sleepers: None,
            console: Console::new(stdout, stderr, deadline),
            world: World::default(),
            identities: Mutex::default(),
            procedures,
            bookmarks: Bookmarks::default(),
            unmade_choice: OnceLock::new(),
        }
    }

    /// This runtime's one permanent value for the built-in with this name.
    pub fn builtin(&self, name: &str) -> Option<Value> {
        self.procedures.get(name)
    }

    /// The variable for a choice at the top level, which nothing will ever bind.
    pub(super) fn choice_without_engine(&self, worker: &mut Worker) -> Value {
        let heap = &mut worker.heap;
        let make = || {
            let variable = heap.read_only_variable();
            heap.root(variable)
        };
        self.unmade_choice.get_or_init(make).get(heap)
    }

    /// Whether a thread waits at such a choice.
    pub fn has_choice_without_engine(&self, heap: &Mutator) -> bool {
        self.unmade_choice.get().is_some_and(|root| root.get(heap).unbound().is_ok_and(Variable::is_awaited))
    }

    /// Replaces standard input, which at first is the process's.
    pub fn set_input(&self, input: Box<dyn Read + Send>) {
        self.world.descriptors.set_input(input);
    }

    /// Shows the browser's unwritten lines to the viewer. See [`Console::set_viewer`].
    pub fn set_viewer(&self, viewer: Viewer, max_waiting: usize) {
        self.console.set_viewer(viewer, max_waiting);
    }

    /// How `Show` and `Browse` write values: within the columns of a terminal, and with strings as text.
    pub fn set_layout(&mut self, columns: Option<Columns>, has_strings: bool) {
        self.console.set_columns(columns);
        self.console.set_strings(has_strings);
    }

    /// Makes `Browse` print at once, and again when [asked](Self::reprint_browsed) if its value has changed.
    pub fn use_transcript(&self) {
        self.console.use_transcript();
    }

    pub fn reprint_browsed(&self, worker: &mut Worker) {
        self.console.reprint(worker);
    }

    /// A time slice is over, or the worker is about to sleep.
    #[inline]
    pub fn pause(&self, worker: &mut Worker) {
        worker.at_top_level(|worker| self.console.pause(worker));
        self.bookmarks.tidy(&worker.heap);
    }

    /// Blocks until all that has been printed is written.
    pub fn drain(&self, worker: &mut Worker) {
        self.console.drain(worker);
    }

    /// The unbound variables that the browser shows.
    pub fn browsed_variables(&self, heap: &Mutator) -> Vec<Value> {
        self.console.browsed_variables(heap)
    }

    /// The program has ended: lets go of its children, and writes what is still browsed.
    pub fn finish(&self, heap: &mut Mutator) {
        self.world.leave(self.console.is_cut_short());
        self.console.finish(heap);
    }

    /// Why standard output could not be written, if not because its reader had gone.
    pub fn output_fault(&self) -> Option<String> {
        self.console.fault()
    }

    /// Writes to standard error, after all that has been written to standard output.
    pub fn report(&self, text: &str) {
        self.console.report(text);
    }
}
