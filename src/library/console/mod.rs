//! The program's two output streams. Standard output is buffered until the next pause.

mod browser;
mod live;
mod survey;

use std::io::{self, Write};

use super::print::Limits;
use crate::scheduler::{Halt, Worker};
use crate::store::{Mutator, Value};
use crate::sync::plain::{AtomicBool, AtomicUsize, Mutex, Ordering};
use browser::Browser;
use live::Live;
pub use live::Viewer;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Stream {
    Out,
    Error,
}

/// Every atomic here is Relaxed: none guards other data, and a stale answer is put right by a later pause.
pub struct Console {
    streams: Mutex<Streams>,
    /// Whether there is anything to flush or to poll, so that most pauses take no lock.
    is_active: AtomicBool,
    /// The properties `print.depth` and `print.width`, or [`UNSET`].
    depth: AtomicUsize,
    width: AtomicUsize,
}

const UNSET: usize = usize::MAX;
/// A write this long is worth its system call.
const BUFFER_BYTES: usize = 32 << 10;
const BROWSER_WIDTH: usize = 1000;
/// Browsed values are still written after a halt, when nothing else could stop an enormous one.
const BROWSER_LINE_BYTES: usize = 64 << 20;

struct Streams {
    stdout: Box<dyn Write + Send>,
    stderr: Box<dyn Write + Send>,
    buffer: Vec<u8>,
    /// Why output was lost, unless that was only because its reader had gone.
    fault: Option<String>,
    browser: Browser,
    live: Option<Live>,
}

impl Streams {
    fn refresh(&mut self, worker: &mut Worker) {
        if let Some(live) = &mut self.live {
            live.refresh(worker, &mut self.browser, &mut self.buffer);
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.buffer.is_empty() {
            return Ok(());
        }
        let written = self.stdout.write_all(&self.buffer).and_then(|()| self.stdout.flush());
        self.buffer.clear();
        self.buffer.shrink_to(2 * BUFFER_BYTES);
        if let Some(error) = written.as_ref().err().filter(|error| error.kind() != io::ErrorKind::BrokenPipe)
        {
            self.fault = Some(error.to_string());
        }
        written
    }

    fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        let flushed = self.flush();
        // If this fails, there is nowhere left to complain to.
        self.stderr.write_all(bytes).and_then(|()| self.stderr.flush()).ok();
        flushed
    }
}

impl Console {
    pub fn new(stdout: Box<dyn Write + Send>, stderr: Box<dyn Write + Send>) -> Self {
        Self {
            streams: Mutex::new(Streams {
                stdout,
                stderr,
                buffer: Vec::new(),
                fault: None,
                browser: Browser::default(),
                live: None,
            }),
            is_active: AtomicBool::new(false),
            depth: AtomicUsize::new(UNSET),
            width: AtomicUsize::new(UNSET),
        }
    }

    /// Shows the browser's unwritten lines to the viewer whenever they change. If more than `max_waiting`
    /// finished lines wait for an unfinished one, the oldest are written out of turn.
    pub fn set_viewer(&self, viewer: Viewer, max_waiting: usize) {
        self.streams.lock().live = Some(Live::new(viewer, max_waiting));
    }

    pub fn set_depth(&self, depth: usize) {
        self.depth.store(depth, Ordering::Relaxed);
    }

    pub fn set_width(&self, width: usize) {
        self.width.store(width, Ordering::Relaxed);
    }

    /// The limits of `Show`.
    pub fn limits(&self) -> Limits {
        Limits::new(self.depth.load(Ordering::Relaxed), self.width.load(Ordering::Relaxed))
    }

    /// Uses the streams unless the program has halted, and halts it if they fail or hold too much.
    fn using(&self, worker: &mut Worker, action: impl FnOnce(&mut Streams, &mut Worker) -> io::Result<()>) {
        let streams = &mut *self.streams.lock();
        if worker.scheduler().halted().is_some() {
            return;
        }
        let mut result = action(streams, worker);
        if streams.buffer.len() >= BUFFER_BYTES {
            streams.refresh(worker);
            result = result.and(streams.flush());
        }
        let is_shown = streams.live.as_ref().is_some_and(|live| !live.is_empty());
        self.is_active
            .store(!streams.buffer.is_empty() || !streams.browser.is_empty() || is_shown, Ordering::Relaxed);
        if result.is_err() {
            worker.scheduler().halt(Halt::OutputClosed);
        } else if streams.browser.bytes() > worker.heap.shared().options().limit_bytes {
            worker.scheduler().halt(Halt::Memory);
        }
    }

    /// Writes the bytes in one piece, after the browsed lines that are ready.
    pub fn write(&self, worker: &mut Worker, stream: Stream, bytes: &[u8]) {
        self.using(worker, |streams, worker| {
            let heap = &mut worker.heap;
            streams.browser.write_ready(heap, &mut streams.buffer);
            match stream {
                Stream::Out => streams.buffer.write_all(bytes),
                Stream::Error => {
                    streams.refresh(worker);
                    streams.write_error(bytes)
                }
            }
        });
    }

    pub fn browse(&self, worker: &mut Worker, value: Value) {
        let mut limits = Limits { bytes: BROWSER_LINE_BYTES, ..self.limits() };
        if limits.elements == UNSET {
            limits.elements = BROWSER_WIDTH;
        }
        self.using(worker, |streams, worker| {
            let heap = &mut worker.heap;
            streams.browser.add(heap, value, limits);
            if streams.live.as_ref().is_some_and(|live| live.max_waiting == 0) {
                streams.browser.write_out_of_turn(heap, 0, 1, &mut streams.buffer);
            }
            streams.browser.write_ready(heap, &mut streams.buffer);
            Ok(())
        });
    }

    /// Writes all browsed values as they stand, and stops following them.
    pub fn close_browser(&self, worker: &mut Worker) {
        self.using(worker, |streams, worker| {
            let heap = &mut worker.heap;
            streams.browser.write_all(heap, &mut streams.buffer);
            Ok(())
        });
    }

    #[inline]
    pub fn pause(&self, worker: &mut Worker) {
        if self.is_active.load(Ordering::Relaxed) {
            self.using(worker, |streams, worker| {
                let heap = &mut worker.heap;
                streams.browser.write_ready(heap, &mut streams.buffer);
                streams.browser.sweep(heap);
                streams.refresh(worker);
                streams.flush()
            });
        }
    }

    pub fn finish(&self, heap: &Mutator) {
        let streams = &mut *self.streams.lock();
        streams.browser.write_all(heap, &mut streams.buffer);
        streams.live.iter_mut().for_each(|live| _ = live.show(Default::default()));
        streams.flush().ok();
    }

    pub fn fault(&self) -> Option<String> {
        self.streams.lock().fault.clone()
    }

    pub fn report(&self, text: &str) {
        self.streams.lock().write_error(text.as_bytes()).ok();
    }
}
