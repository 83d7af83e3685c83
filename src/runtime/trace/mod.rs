//! Runs a program on the abstract machine and writes every step, in one of three formats.

mod ending;
mod json;
mod page;
mod text;

use std::io::{self, Write};

use super::supervisor::Core;
use super::{Builder, Engine, Error, ErrorKind, Source, front, listing};
use crate::diagnostic::{Diagnostic, FileId};
use crate::kernel::{Listing, Unit};
use crate::machine::watch::{Step, Watch};
use crate::sync::plain::{Arc, Mutex, OnceLock};
use ending::Ending;
use page::Page;

const DEFAULT_MAX_STEPS: u64 = 1000;
/// So large that a collection is rare. After one, some values are shown in place of their variables.
const NURSERY_BYTES: usize = 64 << 20;

/// How [`Builder::trace`] writes the steps.
///
/// ```
/// ozflow::Runtime::builder().trace("skip", ozflow::TraceFormat::Json)?;
/// # Ok::<(), ozflow::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TraceFormat {
    /// Stacks, environments and the store in the textbook's notation.
    Text,
    /// One JSON object on a line for each step, and one for the ending.
    Json,
    /// One self-contained page for stepping forward and back. It is written when the run is over.
    Html,
}

impl Builder {
    /// Runs a program on the abstract machine, and writes each step to [standard output](Self::stdout).
    /// What the program prints is part of the trace.
    ///
    /// Threads take turns on one worker, with a virtual clock, so a program always gives the same trace.
    /// The result is that of [`Runtime::run`](super::Runtime::run). It is [`ErrorKind::StepLimit`] after
    /// [`max_steps`](Self::max_steps) steps, 1,000 by default, and as soon as a state comes back.
    ///
    /// ```
    /// use ozflow::{ErrorKind, Runtime, TraceFormat};
    ///
    /// let error = Runtime::builder().trace("proc {Loop} {Loop} end {Loop}", TraceFormat::Text).unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::StepLimit);
    /// assert!(error.summary().starts_with("endless"));
    /// ```
    pub fn trace(mut self, source: impl Into<Source>, format: TraceFormat) -> Result<(), Error> {
        let out = self.connections.stdout.take().unwrap_or_else(|| Box::new(io::stdout()));
        let printed = Printed::default();
        let writer =
            Writer { format, out, printed: printed.clone(), page: Page::default(), last: None, error: None };
        let writer = Arc::new(Mutex::new(writer));
        let listener = writer.clone();
        let watch = Arc::new(Watch {
            program: OnceLock::new(),
            max_steps: self.max_steps.take().unwrap_or(DEFAULT_MAX_STEPS),
            tell: Box::new(move |step| listener.lock().step(step)),
        });
        self.settings.watch = Some(watch.clone());
        let runtime = self.engine(Engine::Machine).seed(0).nursery(NURSERY_BYTES).stdout(printed).build()?;
        let result = runtime.run(source);
        let Some((file, listing)) = watch.program.get() else { return result };

        let writer = &mut *writer.lock();
        let ending = Ending::new(&result, writer.last.as_ref(), writer.printed.take());
        let text = match format {
            TraceFormat::Text => text::ending(&ending),
            TraceFormat::Json => json::ending(&ending),
            TraceFormat::Html => {
                writer.page.finish(&runtime.core.services.sources, *file, listing.text(), &ending)
            }
        };
        writer.write(&text);
        match (writer.error.take(), result) {
            (Some(error), _) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            (Some(error), _) => Err(Error::io("the trace could not be written", &error)),
            (None, Err(error)) if error.kind() == ErrorKind::StepLimit => {
                Err(runtime.core.error(ErrorKind::StepLimit, vec![Diagnostic::error(ending.message)]))
            }
            (None, result) => result,
        }
    }
}

impl Core {
    /// A traced program runs in the very form that its listing shows.
    pub(super) fn list_for_trace(&self, file: FileId, units: Vec<Unit>) -> Result<Vec<Unit>, Error> {
        let Some(watch) = &self.settings.watch else { return Ok(units) };
        let list = || {
            let units = listing::strict_program(units);
            watch.program.get_or_init(|| (file, Arc::new(Listing::new(&units))));
            units
        };
        front::on_deep_stack(list).map_err(|error| Error::io("the compiler could not be started", &error))
    }
}

/// What the program has printed since the last step.
#[derive(Clone, Default)]
struct Printed(Arc<Mutex<Vec<u8>>>);

impl Printed {
    fn take(&self) -> String {
        String::from_utf8_lossy(&std::mem::take(&mut *self.0.lock())).into_owned()
    }
}

impl Write for Printed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Writer {
    format: TraceFormat,
    out: Box<dyn Write + Send>,
    printed: Printed,
    page: Page,
    last: Option<Step>,
    error: Option<io::Error>,
}

impl Writer {
    /// Says whether to go on.
    fn step(&mut self, step: Step) -> bool {
        let output = self.printed.take();
        match self.format {
            TraceFormat::Text => self.write(&text::step(&step, &output)),
            TraceFormat::Json => self.write(&json::step(&step, &output)),
            TraceFormat::Html => self.page.add(&step, &output),
        }
        self.last = Some(step);
        self.error.is_none()
    }

    fn write(&mut self, text: &str) {
        if self.error.is_none() {
            self.error = self.out.write_all(text.as_bytes()).and_then(|()| self.out.flush()).err();
        }
    }
}
