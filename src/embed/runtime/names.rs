//! A runtime's global environment: feeding text to it, and sharing its names with the host.

use std::io::{self, Write};
use std::time::Instant;

use super::Runtime;
use crate::capacity::on_deep_stack;
use crate::diagnostic::printable;
use crate::embed::bridge::Patience;
use crate::embed::host::Activity;
use crate::embed::{Entry, Error, ErrorKind, Handle, Source, Value, Variable};
use crate::kernel::{self, Listing};
use crate::library::print::{brief, write_atom};
use crate::library::{self, Call, Loader, catalogue};
use crate::runtime::{Entered, Names, Slot, Waiting, prologue};
use crate::store::{Feature, Kind};
use crate::sync::plain::Arc;

impl Runtime {
    /// Compiles source text in the runtime's one global environment, starts it, and returns at once.
    ///
    /// What it declares is there for later entries and for [`global`](Self::global), and is kept in memory
    /// until the name is declared again. It may end in an expression, and may define a name anew. Its units
    /// take their turn after those that were fed before, as in a file. Refused text changes nothing.
    ///
    /// An exception that ends one of its units does not stop the runtime: it goes to [`Entry::wait`], or to
    /// standard error if nobody waits.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.feed("fun {Twice X} 2 * X end")?;
    /// assert_eq!(runtime.feed("{Twice 21}")?.wait()?, 42.into());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn feed(&self, source: impl Into<Source>) -> Result<Entry, Error> {
        self.host.check_running()?;
        // It is held until the job is posted, so that entries run in the order in which they were translated.
        let mut names = self.names.lock();
        let entered = self.translate(&names, source.into())?;
        self.program.messages.report(&entered.warnings);
        let (waiting, value) = names.enter(entered, self.program.settings.is_interactive);
        let activity = self.activity(&waiting);
        let entry = Entry::new(&self.host, activity.clone(), value);
        self.launch(waiting, activity);
        Ok(entry)
    }

    /// It counts the launch as one more thread, so that it also ends if there are no units.
    pub(super) fn activity(&self, waiting: &[Waiting]) -> Arc<Activity> {
        Activity::new(self.host.link(), waiting.len() + 1)
    }

    pub(super) fn launch(&self, waiting: Vec<Waiting>, activity: Arc<Activity>) {
        let (culling, units) = (self.program.culling.clone(), self.program.units.clone());
        self.host.post(move |call| {
            culling.end();
            activity.end_threads(call, 1);
            units.add(call.worker, waiting, Some(activity));
        });
    }

    /// What [feeding](Self::feed) this text would run, in the kernel language. Nothing is run or declared.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// assert!(runtime.kernel("fun {Same X} X end")?.contains("Same = proc {$ X R}"));
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn kernel(&self, source: impl Into<Source>) -> Result<String, Error> {
        let mut units = self.translate(&self.names.lock(), source.into())?.units;
        units.iter_mut().for_each(|unit| unit.value = None);
        on_deep_stack(move || Listing::new(&kernel::strict(&units)).text().to_owned())
            .map_err(Error::no_compiler)
    }

    /// Writes the [trace](crate::Builder::trace) of this text, as far as it goes. It runs in a runtime of its
    /// own, on copies of the global variables that it uses, so nothing is bound or declared here.
    #[doc(hidden)]
    pub fn trace(&self, source: impl Into<Source>, out: impl Write + Send + 'static) -> Result<(), Error> {
        let names = self.names.lock();
        let Entered { mut units, warnings, .. } = self.translate(&names, source.into())?;
        let globals = names.used_by(&units);
        drop(names);
        self.program.messages.report(&warnings);
        let Some(span) = units.first().map(|unit| unit.body.span) else { return Ok(()) };
        let linker = self.program.linker.clone();
        let copy = move |call: &mut Call| {
            let values: Vec<_> =
                globals.iter().map(|(global, slot)| (global.clone(), slot.get(call))).collect();
            Ok(prologue(call, &*linker, &values, span).map_err(|reason| {
                Error::plain(
                    ErrorKind::Refused,
                    format!("the variables cannot be copied for a trace: {reason}"),
                )
            })?)
        };
        units.iter_mut().for_each(|unit| unit.value = None);
        units.insert(0, self.host.perform(Patience::Endless, None, copy).wait()?);
        let builder = Self::builder().dialect(self.program.services.dialect).stdin(io::empty()).stdout(out);
        builder.trace_entry(self.host.sources().clone(), |runtime| {
            let waiting =
                runtime.program.adopt(span.file, units).map_err(|fault| runtime.host.error(fault))?;
            runtime.run_to_the_end(waiting, Instant::now())
        })
    }

    fn translate(&self, names: &Names, source: Source) -> Result<Entered, Error> {
        let (host, file) = (&*self.host, source.add_to(self.sources()));
        // The compiler asks from a thread of its own, which is neither a worker nor in a host function.
        let may_wait = !host.is_on_worker();
        host.release_worker();
        let arity = |slot: Arc<Slot>| {
            let look = move |call: &mut Call| {
                let procedure = slot.get(call).resolve();
                Ok(library::procedure_arity(procedure).filter(|_| !procedure.is(Kind::Instance)))
            };
            may_wait.then(|| host.perform(Patience::Endless, None, look).wait().ok())??
        };
        names.translate_entry(file, &arity).map_err(|fault| host.error(fault))
    }

    /// A handle to a variable that was [fed](Self::feed) or [defined](Self::define), or to a library name such
    /// as `Map` or `List.zip`. Any other name gives [`ErrorKind::Refused`].
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.feed("Answer = 6 * 7")?;
    /// assert_eq!(i64::try_from(runtime.global("Answer")?.wait()?)?, 42);
    /// assert!(runtime.global("Question").is_err());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn global(&self, name: &str) -> Result<Handle, Error> {
        if let Some(slot) = self.names.lock().slot(name) {
            return Ok(Handle::new(self.host.link(), slot, None));
        }
        let unknown = Error::plain(ErrorKind::Refused, format!("`{}` is not declared", printable(name)));
        let module = name.split_once('.').map_or(name, |(module, _)| module);
        if !catalogue::names().any(|known| known == module) {
            return Err(unknown);
        }
        let (name, linker, link) = (name.to_owned(), self.program.linker.clone(), self.host.link());
        let load = move |call: &mut Call| {
            let value = linker.library(call.worker, &name).ok_or_else(|| unknown.clone())?;
            Ok(Handle::of(&link, call, value, &brief(value)))
        };
        self.host.perform(Patience::Endless, None, load).wait()
    }

    /// Whether a global or library name has its value by now, or nothing if there is no such name.
    /// For the front ends, and no promise.
    #[doc(hidden)]
    pub fn is_bound(&self, name: &str) -> Option<bool> {
        let Some(slot) = self.names.lock().slot(name) else {
            return catalogue::names().any(|known| known == name).then_some(true);
        };
        let look = move |call: &mut Call| Ok(!slot.get(call).resolve().is_variable());
        self.host.perform(Patience::Endless, None, look).wait().ok()
    }

    /// A new, unbound variable. A reference to it converts into a [`Value`], which is how Oz code gets it.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// let list = runtime.variable();
    /// let length = runtime.global("Length")?.call([&list]);
    /// list.bind(vec![1, 2, 3])?;
    /// assert_eq!(length.wait()?, 3.into());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn variable(&self) -> Variable {
        Handle::new(self.host.link(), Arc::default(), None).variable()
    }

    /// Declares a global variable with this value, as `declare Name = Value` would.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.define("Prices", vec![3, 4])?;
    /// assert_eq!(runtime.feed("{Length Prices}")?.wait()?, 2.into());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn define(&self, name: &str, value: impl Into<Value>) -> Result<(), Error> {
        self.declare(name, None)?.bind(value)
    }

    /// Declares a global Oz function of `N` arguments that runs this Rust function.
    ///
    /// A call waits until its arguments are complete, and then runs on an OS thread apart from the workers.
    /// So it may be slow, may block, and may use the runtime itself. Only the Oz thread that called waits.
    ///
    /// An `Err` is raised as an Oz exception, and `?` turns an [`Error`] into one. A panic raises
    /// `error(host(panic Message))`.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.register("Hypot", |[x, y]| Ok(f64::try_from(x)?.hypot(y.try_into()?)))?;
    /// assert_eq!(runtime.feed("{Hypot 3.0 4.0}")?.wait()?, 5.0.into());
    /// assert!(runtime.feed("{Hypot three four}")?.wait().is_err());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn register<const N: usize, T: Into<Value>>(
        &self,
        name: &str,
        function: impl Fn([Value; N]) -> Result<T, Value> + Send + Sync + 'static,
    ) -> Result<(), Error> {
        let function = move |arguments: &[Value]| {
            function(std::array::from_fn(|index| arguments[index].clone())).map(Into::into)
        };
        let procedure = self.host.functions().add(name, N, Arc::new(function));
        let (linker, link) = (self.program.linker.clone(), self.host.link());
        let make_closure = move |call: &mut Call| {
            let closure = linker.link(call.worker, procedure.clone(), &|_, _| None, 0);
            Ok(Handle::of(&link, call, closure, "_"))
        };
        let closure = self.host.perform(Patience::Binding, None, make_closure).wait()?;
        self.declare(name, Some(N))?.bind(closure)
    }

    fn declare(&self, name: &str, inputs: Option<usize>) -> Result<Variable, Error> {
        let slot = self.names.lock().declare(name, inputs).ok_or_else(|| {
            let message = format!("`{}` is not the name of an Oz variable, such as `Total`", printable(name));
            Error::plain(ErrorKind::Refused, message)
        })?;
        Ok(Handle::new(self.host.link(), slot, None).variable())
    }

    /// The global and library names that start with `prefix`, in order. After a dot, they are the fields of a
    /// module or of a global record.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// assert_eq!(runtime.completions("List.takeW"), ["List.takeWhile", "List.takeWhileInd"]);
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn completions(&self, prefix: &str) -> Vec<String> {
        let mut candidates: Vec<String> = match prefix.split_once('.') {
            Some((subject, _)) => {
                self.fields(subject).into_iter().map(|field| format!("{subject}.{field}")).collect()
            }
            None => {
                let globals = self.names.lock().visible();
                let library = catalogue::public_names();
                globals
                    .iter()
                    .map(|global| global.name.to_string())
                    .chain(library.map(String::from))
                    .collect()
            }
        };
        candidates.retain(|candidate| candidate.starts_with(prefix));
        candidates.sort();
        candidates.dedup();
        candidates
    }

    /// As they are written in source.
    fn fields(&self, name: &str) -> Vec<String> {
        let written = |field: &str| {
            let mut text = String::new();
            write_atom(&mut text, field);
            text
        };
        let Some(subject) = self.names.lock().slot(name) else {
            return catalogue::module(name)
                .into_iter()
                .flat_map(|module| module.fields())
                .map(|(field, _)| written(field))
                .collect();
        };
        let features = move |call: &mut Call| {
            let entries =
                subject.get(call).resolve().as_record().into_iter().flat_map(|record| record.entries());
            Ok(entries
                .filter_map(|(feature, _)| Some(written(Feature::word(feature).as_atom()?.text())))
                .collect())
        };
        self.host.perform(Patience::Endless, None, features).wait().unwrap_or_default()
    }
}
