//! The embedding interface: ties the front end, an engine, the library and the scheduler together.

mod builder;
mod check;
mod culling;
mod engine;
mod entry;
mod error;
mod front;
mod host;
mod inquiry;
mod lifetime;
mod linker;
mod listing;
mod names;
mod report;
mod source;
mod stats;
mod supervisor;
mod trace;
mod units;
mod value;

use std::time::Instant;

pub use builder::Builder;
pub use check::Findings;
pub use engine::Engine;
pub use entry::{Entry, Progress};
pub use error::{Error, ErrorKind};
pub(crate) use front::on_deep_stack;
pub use host::{Handle, Sender, Stream, Variable, Wait};
pub use source::Source;
pub use stats::Stats;
pub use trace::TraceFormat;
pub use value::{BigInt, List, Record, Value};

use crate::kernel::Options;
use crate::scheduler::{Halt, Scheduler};
use crate::sync::plain::{Arc, Mutex, Weak};
use host::{Patience, Setback};
use names::Names;
use supervisor::Core;

/// A heap, its workers, and the Oz threads that run on them.
///
/// It can [run](Self::run) a whole program, or be [fed](Self::feed) piece by piece while the host calls it and
/// binds its variables. Any number of OS threads may use it at once.
///
/// Dropping it stops the workers and frees its heap and code. Only the texts of atoms and the shapes of
/// records stay, since all runtimes of a process share them.
///
/// ```
/// use ozflow::{ErrorKind, Runtime};
///
/// let runtime = Runtime::builder().workers(2).build()?;
/// let error = runtime.run("local X in {Wait X} end").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Deadlock);
/// # Ok::<(), ozflow::Error>(())
/// ```
pub struct Runtime {
    core: Arc<Core>,
    names: Mutex<Names>,
}

impl Runtime {
    /// The default settings, to change and then [build](Builder::build) from.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().workers(1).build()?;
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// Runs a whole program until nothing can move any more, and then stops the runtime.
    ///
    /// All of it is compiled before any of it runs. Warnings go to the runtime's standard error. It sees
    /// the names that were fed or defined before, but its own are not kept for [`global`](Self::global).
    ///
    /// ```
    /// use ozflow::{ErrorKind, Runtime};
    ///
    /// let error = Runtime::builder().build()?.run("raise oops end").unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::Uncaught);
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn run(&self, source: impl Into<Source>) -> Result<(), Error> {
        let core = &self.core;
        let start = Instant::now();
        if self.has_stopped() {
            return Err(Error::stopped());
        }
        let options = Options { functional: core.settings.functional, ..Options::default() };
        let (file, names) = (source.into().add_to(&core.services.sources), self.names.lock());
        let translation =
            front::translate(&core.services.sources, &mut names.translator.clone(), file, options);
        let mut globals = names.globals.clone();
        drop(names);
        if translation.is_refused() && !core.settings.keep_going {
            core.abandon();
            return Err(core.error(ErrorKind::Refused, translation.diagnostics));
        }
        core.progress.lock().was_refused |= translation.is_refused();
        core.report(&translation.diagnostics);
        let units = units::plan(core.list_for_trace(file, translation.units)?, &mut globals, &[]);
        drop(globals);
        self.run_to_the_end(units, start)
    }

    /// Waits until nothing can move any more, stops the runtime, and says how it ended, as [`run`](Self::run)
    /// does. That is not before the last [`Variable`] and [`Sender`] are gone.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// let x = runtime.variable();
    /// runtime.define("X", &x)?;
    /// runtime.feed("{Wait X}")?;
    /// std::thread::spawn(move || drop(x));
    /// assert_eq!(runtime.finish().unwrap_err().kind(), ozflow::ErrorKind::Deadlock);
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn finish(&self) -> Result<(), Error> {
        self.run_to_the_end(Vec::new(), Instant::now())
    }

    fn run_to_the_end(&self, units: Vec<units::Waiting>, start: Instant) -> Result<(), Error> {
        let (core, mut units) = (&self.core, Some(units));
        let quiescence = core.perform::<()>(Patience::End, None, move |core, call| {
            core.units.lock().add(units.take().unwrap_or_default(), None);
            core.start_units(call.worker, false);
            Err(Setback::Rest)
        });
        let time_left = core.settings.timeout.map(|timeout| timeout.saturating_sub(start.elapsed()));
        if quiescence.wait_for(time_left).is_none() {
            core.scheduler.halt(Halt::Timeout);
        }
        core.conclude()
    }

    /// Whether the runtime has finished, or was stopped by an exception, a limit, `Application.exit` or an
    /// [`Interrupter`]. [`finish`](Self::finish) then says why.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// assert!(runtime.feed("{Application.exit 3}")?.wait().is_err());
    /// assert!(runtime.has_stopped());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn has_stopped(&self) -> bool {
        self.core.scheduler.halted().is_some()
    }

    /// A way for another OS thread, or a signal handler's, to stop the program.
    ///
    /// ```
    /// use ozflow::{ErrorKind, Runtime};
    ///
    /// let runtime = Runtime::builder().build()?;
    /// let interrupter = runtime.interrupter();
    /// std::thread::spawn(move || interrupter.interrupt());
    /// assert!(runtime.run("{Delay 60000}").is_err());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(Arc::downgrade(&self.core.scheduler))
    }

    /// What the runtime has done so far. A worker adds its counts whenever it has nothing to do.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.run("thread skip end")?;
    /// assert_eq!(runtime.stats().threads, 2);
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn stats(&self) -> Stats {
        Stats::of(&self.core.scheduler)
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        self.core.abandon();
    }
}

/// Stops a runtime from outside, as Ctrl-C does. See [`Runtime::interrupter`].
#[derive(Clone)]
pub struct Interrupter(Weak<Scheduler>);

impl Interrupter {
    /// Ends the program with [`ErrorKind::Interrupted`]. Does nothing if it has ended already.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.interrupter().interrupt();
    /// assert!(runtime.run("skip").is_err());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn interrupt(&self) {
        if let Some(scheduler) = self.0.upgrade() {
            scheduler.halt(Halt::Interrupted);
        }
    }
}
