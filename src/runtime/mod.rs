//! The embedding interface: ties the front end, an engine, the library and the scheduler together.

mod builder;
mod check;
mod engine;
mod error;
mod front;
mod linker;
mod listing;
mod report;
mod source;
mod stats;
mod supervisor;
mod trace;
mod units;

use std::thread::JoinHandle;
use std::time::Instant;

pub use builder::Builder;
pub use check::Findings;
pub use engine::Engine;
pub use error::{Error, ErrorKind};
pub use source::Source;
pub use stats::Stats;
pub use trace::TraceFormat;

use crate::diagnostic::Diagnostic;
use crate::kernel::{Options, Translator};
use crate::scheduler::{Halt, Scheduler};
use crate::store::Mutator;
use crate::sync::plain::{Arc, Mutex, Weak};
use supervisor::Core;

/// A heap, its workers, and the Oz threads that run on them.
///
/// Dropping it stops the workers and frees its memory.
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
    translator: Mutex<Translator>,
    workers: Mutex<Vec<JoinHandle<()>>>,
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
    /// All of it is compiled before any of it runs. Warnings go to the runtime's standard error.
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
        let deadline = core.settings.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        if core.scheduler.halted().is_some() {
            return Err(core.error(ErrorKind::Stopped, vec![Diagnostic::error("the runtime has stopped")]));
        }
        let options = Options { functional: core.settings.functional, ..Options::default() };
        let file = source.into().add_to(&core.services.sources);
        let translation =
            front::translate(&core.services.sources, &mut self.translator.lock(), file, options);
        let was_refused = translation.is_refused();
        if was_refused && !core.settings.keep_going {
            self.stop();
            return Err(core.error(ErrorKind::Refused, translation.diagnostics));
        }
        core.report(&translation.diagnostics);
        core.feed(core.list_for_trace(translation.units)?, &[]);
        if !core.wait_until_settled(deadline) {
            core.scheduler.halt(Halt::Timeout);
        }
        self.stop();
        let mut heap = Mutator::new(core.scheduler.heap.clone());
        core.services.finish(&mut heap);
        report::ending(core, &heap, was_refused)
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

    fn stop(&self) {
        self.core.scheduler.halt(Halt::Shutdown);
        for worker in self.workers.lock().drain(..) {
            // A worker catches its own panics, and halts the scheduler to say so.
            worker.join().ok();
        }
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        self.stop();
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
