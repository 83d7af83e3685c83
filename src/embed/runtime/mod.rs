//! A runtime from its start to its end. `names` has what concerns its global environment.

mod batch;
mod editor;
mod names;

use std::time::{Duration, Instant};

pub use self::batch::{BatchCompiler, Compiled};
pub use self::editor::{Answer, EditorSession};
use super::bridge::Patience;
use super::host::{Host, Setback};
use super::{Error, Source, Stats};
use crate::diagnostic::Sources;
use crate::library::{Call, Stop};
use crate::runtime::{Cause, Connections, Culling, Names, Program, Settings, Waiting};
use crate::scheduler::{Halt, Scheduler};
use crate::sync::plain::{Arc, Mutex, Weak};

/// How long busy threads get to end. One that catches every exception never does.
const CULLING_PATIENCE: Duration = Duration::from_secs(2);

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
    program: Program,
    host: Arc<Host>,
    names: Mutex<Names>,
}

impl Runtime {
    pub(super) fn start(
        scheduler: Arc<Scheduler>,
        settings: Settings,
        connections: Connections,
    ) -> Result<Self, Error> {
        // The program's library calls the host, which is made of parts of the program.
        let mut program = None;
        let host = Arc::new_cyclic(|link: &Weak<Host>| {
            Host::new(
                link.clone(),
                program.insert(Program::new(scheduler, settings, connections, link.clone())),
            )
        });
        let program = program.expect("it was made with the host");
        program.start(host.clone()).map_err(|fault| Error::of(fault, host.sources().clone()))?;
        let names = Mutex::new(Names::new(host.sources().clone(), program.settings.functional));
        Ok(Self { program, host, names })
    }

    pub(super) fn sources(&self) -> &Sources {
        self.host.sources()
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
        let start = Instant::now();
        if self.has_stopped() {
            return Err(Error::stopped());
        }
        match self.program.load(&self.names, source.into().add_to(self.sources())) {
            Ok(units) => self.run_to_the_end(units, start),
            Err(fault) => {
                if fault.cause == Cause::Refused {
                    self.host.abandon();
                }
                Err(self.host.error(fault))
            }
        }
    }

    /// Waits until nothing can move any more, stops the runtime, and says how it ended, as [`run`](Self::run)
    /// does. That is not before the last [`Variable`](super::Variable) and [`Sender`](super::Sender) are gone.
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

    fn run_to_the_end(&self, mut waiting: Vec<Waiting>, start: Instant) -> Result<(), Error> {
        let units = self.program.units.clone();
        let quiescence = self.host.perform::<()>(Patience::End, None, move |call| {
            units.add(call.worker, std::mem::take(&mut waiting), None);
            Err(Setback::Rest)
        });
        let time_left = self.program.settings.timeout.map(|timeout| timeout.saturating_sub(start.elapsed()));
        if quiescence.wait_for(time_left).is_none() {
            self.program.scheduler.halt(Halt::Timeout);
        }
        self.host.conclude()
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
        self.program.scheduler.halted().is_some()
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
        Interrupter(Arc::downgrade(&self.program.scheduler))
    }

    /// Ends the threads that are computing, as `Thread.terminate` would, and says whether there were any.
    /// Threads that wait or sleep are left alone.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.feed("proc {Spin} {Spin} end  thread {Spin} end")?.wait()?;
    /// assert!(runtime.stop_busy_threads());
    /// runtime.finish()?;
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn stop_busy_threads(&self) -> bool {
        self.cull(Culling::begin)
    }

    /// The same for the threads of an [interactive](super::Builder::interactive) runtime that wait for a timer, once
    /// none is busy. For the front ends, and no promise.
    #[doc(hidden)]
    pub fn stop_sleeping_threads(&self) -> bool {
        self.cull(Culling::begin_with_sleepers)
    }

    fn cull(&self, begin: fn(&Culling)) -> bool {
        let culling = self.program.culling.clone();
        let cull = self.host.perform::<()>(Patience::Idle, None, move |_| {
            begin(&culling);
            Err(Setback::Rest)
        });
        cull.wait_for(Some(CULLING_PATIENCE));
        self.program.culling.end();
        self.program.culling.has_victims()
    }

    /// Waits until no thread can run and no timer will change that, and says whether that came in time.
    /// For the front ends, and no promise.
    #[doc(hidden)]
    pub fn await_stall(&self, timeout: Duration) -> bool {
        self.host
            .perform::<()>(Patience::Stall, None, |_| Err(Setback::Rest))
            .wait_for(Some(timeout))
            .is_some()
    }

    /// A report of the threads that are suspended: where each was started, where it waits, and for what.
    /// It is empty if there are none.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.feed("declare X in {Wait X}")?.settle(std::time::Duration::MAX)?;
    /// assert!(runtime.threads()?.contains("waits for `X`"));
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn threads(&self) -> Result<String, Error> {
        let (inspector, messages) = (self.program.inspector.clone(), self.program.messages.clone());
        let mut has_collected = false;
        let list = move |call: &mut Call| {
            // Busy workers keep their own lists of parked threads until the next collection.
            if !std::mem::replace(&mut has_collected, true) {
                call.shared().request_collection();
                return Err(Stop::Yield.into());
            }
            Ok(messages.render(inspector.suspended(call).as_slice()))
        };
        self.host.perform(Patience::Endless, None, list).wait()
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
        Stats::of(&self.program.scheduler, self.program.native_compilations())
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        self.host.abandon();
    }
}

/// Stops a runtime from outside, as Ctrl-C does. See [`Runtime::interrupter`].
#[derive(Clone)]
pub struct Interrupter(Weak<Scheduler>);

impl Interrupter {
    /// Ends the program with [`ErrorKind::Interrupted`](super::ErrorKind). Does nothing if it has ended already.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// runtime.interrupter().interrupt();
    /// assert!(runtime.run("skip").is_err());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn interrupt(&self) {
        self.halt(Halt::Interrupted);
    }

    /// Ends the program as its [timeout](super::Builder::timeout) does. For the front ends, and no promise.
    #[doc(hidden)]
    pub fn time_out(&self) {
        self.halt(Halt::Timeout);
    }

    fn halt(&self, reason: Halt) {
        if let Some(scheduler) = self.0.upgrade() {
            scheduler.halt(reason);
        }
    }
}
