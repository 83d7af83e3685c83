//! Listens to the machine, and writes each step with what the program printed during it.

use std::io::{self, Write};

use super::ending::{Ending, Outcome};
use super::page::Page;
use super::{json, text};
use crate::diagnostic::Sources;
use crate::machine::watch::{Step, View, Watch};
use crate::sync::plain::{Arc, Mutex, OnceLock};

/// How [`Builder::trace`](crate::Builder::trace) writes the steps.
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

/// One trace, from before its first step to its ending.
pub struct Recorder {
    watch: Arc<Watch>,
    writer: Arc<Mutex<Writer>>,
}

impl Recorder {
    pub fn new(format: TraceFormat, out: Box<dyn Write + Send>, max_steps: u64, view: View) -> Self {
        let (printed, page) = (Printed::default(), Page::default());
        let writer = Arc::new(Mutex::new(Writer { format, out, printed, page, last: None, error: None }));
        let listener = writer.clone();
        let tell = Box::new(move |step| listener.lock().step(step));
        Self { watch: Arc::new(Watch { program: OnceLock::new(), max_steps, view, tell }), writer }
    }

    /// For the machine to tell its steps to.
    pub fn watch(&self) -> Arc<Watch> {
        self.watch.clone()
    }

    /// For the program to print to.
    pub fn output(&self) -> impl Write + Send + 'static {
        self.writer.lock().printed.clone()
    }

    /// Writes the ending, and gives its message or the first failure to write. A program that never started
    /// has no trace.
    pub fn finish(self, sources: &Sources, outcome: Outcome) -> Option<io::Result<String>> {
        let (file, listing) = self.watch.program.get()?;
        let writer = &mut *self.writer.lock();
        let ending = Ending::new(outcome, writer.last.as_ref(), writer.printed.take());
        let text = match writer.format {
            TraceFormat::Text => text::ending(&ending),
            TraceFormat::Json => json::ending(&ending),
            TraceFormat::Html => writer.page.finish(sources, *file, listing.text(), &ending),
        };
        writer.write(&text);
        Some(writer.error.take().map_or(Ok(ending.message), Err))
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
