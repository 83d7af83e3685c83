//! A runtime's settings and their defaults.

mod directed;
mod tools;

use std::io::{Read, Write};
use std::num::NonZero;
use std::time::Duration;

use super::{Dialect, Engine, Error, Runtime};
use crate::capacity::{Budget, Capacity};
use crate::machine::watch::View;
use crate::runtime::{Connections, Settings, Style};
use crate::scheduler::{Director, Options, Scheduler};
use crate::store::{Heap, HeapOptions};

/// Settings for a [`Runtime`].
///
/// ```
/// use std::time::Duration;
///
/// let runtime = ozflow::Runtime::builder()
///     .workers(2)
///     .max_memory(200 << 20)
///     .timeout(Duration::from_secs(10))
///     .stdout(std::io::sink())
///     .build()?;
/// runtime.run("{Show hello}")?;
/// # Ok::<(), ozflow::Error>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct Builder {
    workers: Option<usize>,
    seed: Option<u64>,
    max_steps: Option<u64>,
    max_memory: Option<usize>,
    nursery: Option<usize>,
    view: View,
    director: Option<Box<dyn Director>>,
    settings: Settings,
    connections: Connections,
}

/// More would spend their time meeting for collections.
const MAX_WORKERS: usize = 1024;
/// Large enough that most objects die first, and small enough for a core's share of the last cache.
const NURSERY_PER_CORE: usize = 2 << 20;
/// A few million calls. A deeper stack moves to the heap, where it takes less.
const MAX_STACK_BYTES: usize = 128 << 20;
const MIN_NURSERY: usize = 256;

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
}

impl Builder {
    /// How many OS threads run Oz threads, from 1 to 1,024. By default, one for each core. Under `ulimit -v`, no
    /// more than one for each 64 MB of it.
    ///
    /// ```
    /// ozflow::Runtime::builder().workers(4).build()?.run("thread skip end")?;
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn workers(mut self, workers: usize) -> Self {
        self.workers = Some(workers.clamp(1, MAX_WORKERS));
        self
    }

    /// Which engine runs the program.
    ///
    /// ```
    /// ozflow::Runtime::builder().engine(ozflow::Engine::Machine).build()?.run("6 * 7 = 42")?;
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn engine(mut self, engine: Engine) -> Self {
        self.settings.engine = engine;
        self
    }

    /// Which Mozart the library follows where the two conflict.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().dialect(ozflow::Dialect::Mozart2).build()?;
    /// runtime.run(r#"{Member ".." {OS.getDir "."}} = false"#)?;
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        self.connections.dialect = dialect;
        self
    }

    /// Runs on one worker, with a virtual clock and a pseudo-random schedule that this seed repeats.
    ///
    /// ```
    /// // An hour passes at once.
    /// ozflow::Runtime::builder().seed(7).build()?.run("{Delay 3600000}")?;
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = Some(seed);
        self
    }

    /// Ends the program with [`ErrorKind::StepLimit`](super::ErrorKind) once a worker has taken about this
    /// many steps. A step is a call, and with a seed also each operation that another thread can observe.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().max_steps(10_000).build()?;
    /// assert!(runtime.run("proc {Spin} {Spin} end {Spin}").is_err());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.max_steps = Some(steps);
        self
    }

    /// Ends the program with [`ErrorKind::MemoryLimit`](super::ErrorKind) when its values and threads take
    /// about this many bytes. Collecting may take as much again. By default the process then stays within
    /// three quarters of what the machine, its cgroup and `ulimit` allow. A limit that would not fit into all of
    /// that is lowered.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().max_memory(8 << 20).build()?;
    /// assert!(runtime.run("fun {Deep} 1 + {Deep} end {Show {Deep}}").is_err());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.max_memory = Some(bytes);
        self
    }

    /// How many bytes all workers together allocate between two collections. No result depends on it.
    /// The default is 2 MB for each core that is busy.
    ///
    /// ```
    /// ozflow::Runtime::builder().nursery(16 << 20).build()?.run("skip")?;
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn nursery(mut self, bytes: usize) -> Self {
        self.nursery = Some(bytes);
        self
    }

    /// Ends [`Runtime::run`] or [`Runtime::finish`] with [`ErrorKind::Timeout`](super::ErrorKind) after this much real time.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().timeout(std::time::Duration::from_millis(10)).build()?;
    /// assert!(runtime.run("{Delay 60000}").is_err());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.settings.timeout = Some(timeout);
        self
    }

    /// Lets an uncaught exception end only its thread, and runs the good units of a program that has
    /// refused ones. Each is reported on standard error at once, and the run still ends in an error.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().keep_going(true).build()?;
    /// assert!(runtime.run("raise oops end declare {Show still_here}").is_err());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn keep_going(mut self, keep_going: bool) -> Self {
        self.settings.keep_going = keep_going;
        self
    }

    /// Refuses programs outside the strictly functional subset of Oz.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().functional(true).build()?;
    /// assert!(runtime.run("local X in X = 1 end").is_err());
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn functional(mut self, functional: bool) -> Self {
        self.settings.functional = functional;
        self
    }

    /// Lists on standard error every thread that is still parked at the end, idle servers and lazy
    /// producers too.
    ///
    /// ```
    /// ozflow::Runtime::builder().show_suspended(true).build()?.run("thread {Wait _} end")?;
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn show_suspended(mut self, show: bool) -> Self {
        self.settings.show_suspended = show;
        self
    }

    /// Colours what the runtime writes to standard error, with ANSI escapes.
    ///
    /// ```
    /// use std::io::IsTerminal;
    ///
    /// let builder = ozflow::Runtime::builder().colour(std::io::stderr().is_terminal());
    /// ```
    pub fn colour(mut self, colour: bool) -> Self {
        self.settings.colour = colour;
        self
    }

    /// What `Application.getArgs` gives.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().arguments(["fast"]).build()?;
    /// runtime.run(r#"{Application.getArgs plain} = ["fast"]"#)?;
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn arguments(mut self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.connections.arguments = arguments.into_iter().map(Into::into).collect();
        self
    }

    /// What the program reads as standard input. By default, that of the process.
    ///
    /// ```
    /// let builder = ozflow::Runtime::builder().stdin("two\nlines\n".as_bytes());
    /// ```
    pub fn stdin(mut self, input: impl Read + Send + 'static) -> Self {
        self.connections.stdin = Some(Box::new(input));
        self
    }

    /// Where the program's output goes. By default, to that of the process.
    ///
    /// ```
    /// ozflow::Runtime::builder().stdout(std::io::sink()).build()?.run("{Show unseen}")?;
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn stdout(mut self, output: impl Write + Send + 'static) -> Self {
        self.connections.stdout = Some(Box::new(output));
        self
    }

    /// Where warnings, notes and the program's own error output go. By default, to that of the process.
    ///
    /// ```
    /// ozflow::Runtime::builder().stderr(std::io::sink()).build()?.run("{System.showError unseen}")?;
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn stderr(mut self, output: impl Write + Send + 'static) -> Self {
        self.connections.stderr = Some(Box::new(output));
        self
    }

    /// Makes `Browse` live. Whenever they change, and at most about 25 times a second while they grow, the
    /// viewer gets the browsed lines that are not written yet, and the number of older ones that it is spared.
    ///
    /// A finished line leaves the view and goes to standard output. Unlike without a viewer, only a few
    /// finished lines wait behind an unfinished one. The viewer runs on a worker, so it should be quick.
    ///
    /// ```
    /// let (sender, views) = std::sync::mpsc::channel();
    /// let viewer = move |lines: &[String], _| _ = sender.send(lines.to_vec());
    /// let runtime = ozflow::Runtime::builder().live_browser(viewer).build()?;
    /// runtime.feed("{Browse 1|_}")?;
    /// assert_eq!(views.recv().unwrap(), ["1|_"]);
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn live_browser(mut self, viewer: impl FnMut(&[String], usize) + Send + 'static) -> Self {
        self.connections.viewer = Some(Box::new(viewer));
        self
    }

    /// Sets the runtime up for a prompt. An [entry](Runtime::feed) shows the value of its final expression,
    /// an exception ends only its thread as with [`keep_going`](Self::keep_going), a full heap only
    /// [stops the busy threads](Runtime::stop_busy_threads), and a finished line of the
    /// [live browser](Self::live_browser) waits for no other.
    ///
    /// ```
    /// // Prints 42.
    /// ozflow::Runtime::builder().interactive(true).build()?.feed("6 * 7")?.wait()?;
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn interactive(mut self, is_interactive: bool) -> Self {
        self.settings.is_interactive = is_interactive;
        self
    }

    /// Has `Show` and `Browse` write a list of printable characters as a string, as the property `print.strings` does.
    ///
    /// ```
    /// // Prints "hi" rather than [104 105].
    /// ozflow::Runtime::builder().strings(true).build()?.run(r#"{Show "hi"}"#)?;
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn strings(mut self, has_strings: bool) -> Self {
        self.connections.has_strings = has_strings;
        self
    }

    /// Has `Show` and `Browse` lay out a value as a tree if it is wider than the terminal is at that moment.
    /// For the front ends, and no promise.
    #[doc(hidden)]
    pub fn columns(mut self, columns: Option<fn() -> usize>) -> Self {
        self.connections.columns = columns;
        self
    }

    /// Has [`Engine::Native`] interpret so many calls of each procedure, and compile it for what those have met.
    /// For the project's own tests, and no promise.
    #[doc(hidden)]
    pub fn native_after(mut self, calls: u16) -> Self {
        self.settings.native_after = calls;
        self
    }

    /// Writes one note to standard error when an Oz stack passes this size. For the front ends, and no promise.
    #[doc(hidden)]
    pub fn stack_note(mut self, bytes: Option<usize>) -> Self {
        self.settings.stack_note_bytes = bytes;
        self
    }

    /// Puts what the runtime reports into Mozart's frames, and leaves out its notes, such as that on threads
    /// which are still suspended. For the front ends, and no promise.
    #[doc(hidden)]
    pub fn framed(mut self) -> Self {
        self.settings.style = Style::Framed;
        self
    }

    /// Shows the program's windows, and with `has_browser` what it browses, to a user. Without a display they
    /// exist, but nobody sees or clicks them.
    #[doc(hidden)]
    pub fn display(mut self, display: impl super::Display + 'static, has_browser: bool) -> Self {
        self.connections.windows.display = Some(Box::new(display));
        self.connections.windows.has_browser = has_browser;
        self
    }

    pub(super) fn for_editor(mut self) -> Self {
        self.settings.style = Style::Editor;
        self.interactive(true)
    }

    /// Makes imports take only compiled files, which they look for by these rules first, as Mozart's engine does
    /// with `OZ_SEARCH_LOAD`. For the front ends, and no promise.
    #[doc(hidden)]
    pub fn compiled_imports(mut self, rules: &str) -> Self {
        self.connections.search = crate::library::Search::compiled_only(rules);
        self
    }

    /// Starts the workers. Fails only if the system cannot.
    ///
    /// ```
    /// let runtime = ozflow::Runtime::builder().build()?;
    /// # Ok::<(), ozflow::Error>(())
    /// ```
    pub fn build(mut self) -> Result<Runtime, Error> {
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        let workers = if self.seed.is_some() { 1 } else { self.workers.unwrap_or(cores.min(MAX_WORKERS)) };
        let Budget { workers, limit_bytes, room_bytes, is_at_ceiling } =
            Capacity::of_process().budget(workers, self.max_memory);
        self.settings.has_all_memory = is_at_ceiling;
        // A directed run never collects, so all its memory is nursery.
        let nurseries = if self.director.is_some() { 1 } else { 8 };
        self.nursery = self.director.as_ref().map_or(self.nursery, |_| Some(limit_bytes));
        let nursery_bytes = self.nursery.unwrap_or(NURSERY_PER_CORE * workers.min(cores));
        let heap = Heap::new(HeapOptions {
            nursery_bytes: nursery_bytes.clamp(MIN_NURSERY, limit_bytes / nurseries),
            share_bytes: self.nursery.map_or(NURSERY_PER_CORE, |_| usize::MAX),
            // When collections come is part of a seed's schedule.
            is_elastic: self.nursery.is_none() && self.seed.is_none(),
            limit_bytes,
            room_bytes,
        });
        let options = Options {
            workers,
            seed: self.seed,
            max_steps: self.max_steps,
            list_lazy_threads: self.settings.show_suspended,
            // Only a stack in the heap counts towards the limit and the note.
            stack_bytes: (limit_bytes / 16 / workers)
                .min(self.settings.stack_note_bytes.unwrap_or(usize::MAX) / 8)
                .min(MAX_STACK_BYTES),
        };
        let scheduler = Scheduler::new(options, heap);
        *scheduler.director.lock() = self.director;
        Runtime::start(scheduler, self.settings, self.connections)
    }
}
