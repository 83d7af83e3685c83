//! The program's two output streams. Standard output is buffered until the next pause.
//!
//! While a reader has stalled, a thread that prints waits for a variable, as one that reads does. An OS thread
//! binds that when there is room, and the pause that follows writes on.

mod browser;
mod deadline;
mod live;
mod outlet;
mod scribe;
mod survey;
mod transcript;
mod watched;

use std::io;

use super::device::MOMENT;
use super::patience::{self, POLL_INTERVAL};
use super::print::{self, Limits};
use super::stop::Stop;
use crate::scheduler::{Halt, Worker};
use crate::store::{Mutator, Root, Value};
use crate::sync::plain::{AtomicBool, AtomicUsize, Mutex, Ordering};
use browser::Browser;
pub use deadline::Deadline;
use live::Live;
pub use live::Viewer;
use outlet::Outlet;
pub use outlet::{Sink, Stream};
use transcript::Transcript;

/// The limits are properties, and SeqCst like all state. `is_active` is Relaxed: it guards no other data, and a
/// stale answer is put right by a later pause.
pub struct Console {
    streams: Mutex<Streams>,
    /// Whether there is anything to flush or to poll, so that most pauses take no lock.
    is_active: AtomicBool,
    /// The properties `print.depth` and `print.width`, or [`UNSET`].
    depth: AtomicUsize,
    width: AtomicUsize,
    /// The property `print.floatPrecision`.
    float_digits: AtomicUsize,
    /// The property `print.strings`.
    has_strings: AtomicBool,
    /// The property `print.verbose`.
    has_domains: AtomicBool,
    columns: Option<Columns>,
}

/// Asks the terminal how wide it is.
pub type Columns = fn() -> usize;

const UNSET: usize = usize::MAX;
/// A write this long is worth its system call.
const BUFFER_BYTES: usize = 32 << 10;
const BROWSER_WIDTH: usize = 1000;
/// A browsed line is cut here, or at the memory limit.
const BROWSER_LINE_BYTES: usize = 64 << 20;

struct Streams {
    outlet: Outlet,
    deadline: Deadline,
    buffer: Vec<u8>,
    /// The variable that is bound when the stalled reader has made room.
    room: Option<Root>,
    browser: Browser,
    live: Option<Live>,
    /// If there is one, it takes the place of the browser.
    transcript: Option<Transcript>,
}

impl Streams {
    fn refresh(&mut self, worker: &mut Worker) {
        if let Some(live) = &mut self.live {
            live.refresh(worker, &mut self.browser, &mut self.buffer);
        }
    }

    fn sweep(&mut self, heap: &mut Mutator) {
        self.browser.sweep(heap);
        self.transcript.iter_mut().for_each(|transcript| transcript.sweep(heap));
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.buffer.is_empty() {
            return Ok(());
        }
        let sent = self.outlet.send(Stream::Out, &self.buffer);
        self.buffer.clear();
        self.buffer.shrink_to(2 * BUFFER_BYTES);
        sent
    }

    fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.flush().and(self.outlet.send(Stream::Error, bytes))
    }

    /// Blocks until all has been written, or the deadline is over.
    fn drain(&mut self) -> io::Result<()> {
        self.flush().and(self.outlet.drain(&self.deadline))
    }

    /// Writes on if there is room, and else gives the variable to wait for.
    fn await_room(&mut self, worker: &mut Worker) -> io::Result<Option<Value>> {
        if self.outlet.stalled().is_none() {
            return Ok(None);
        }
        let room = self.room.as_ref().map(|room| room.get(&worker.heap).resolve());
        if room.is_some_and(Value::is_variable) {
            return Ok(room);
        }
        self.outlet.catch_up(MOMENT)?;
        let (Some(stream), deadline) = (self.outlet.stalled(), self.deadline.clone()) else {
            return Ok(None);
        };
        let watch = move || while !stream.await_room(POLL_INTERVAL) && deadline.halted().is_none() {};
        // A seeded run must repeat, whatever its reader does.
        let is_seeded = worker.scheduler().options.seed.is_some();
        let Some(Ok(room)) = (!is_seeded).then(|| worker.offload(watch, |_, ()| Value::UNIT)) else {
            return self.drain().map(|()| None);
        };
        self.room = Some(worker.heap.root(room));
        Ok(Some(room))
    }
}

impl Console {
    pub fn new(stdout: Sink, stderr: Sink, deadline: Deadline) -> Self {
        Self {
            streams: Mutex::new(Streams {
                outlet: Outlet::new(stdout, stderr),
                buffer: Vec::new(),
                room: None,
                browser: Browser::new(deadline.clone()),
                live: None,
                transcript: None,
                deadline,
            }),
            is_active: AtomicBool::new(false),
            depth: AtomicUsize::new(UNSET),
            width: AtomicUsize::new(UNSET),
            float_digits: AtomicUsize::new(0),
            has_strings: AtomicBool::new(false),
            has_domains: AtomicBool::new(false),
            columns: None,
        }
    }

    /// Has `Show` and `Browse` lay out what is too wide for a line.
    pub fn set_columns(&mut self, columns: Option<Columns>) {
        (self.columns, self.streams.lock().browser.columns) = (columns, columns);
    }

    /// The text of a value that gets lines of its own.
    pub fn fitted(&self, text: String) -> String {
        self.columns.into_iter().fold(text, print::fitted)
    }

    /// Shows the browser's unwritten lines to the viewer whenever they change. If more than `max_waiting`
    /// finished lines wait for an unfinished one, the oldest are written out of turn.
    pub fn set_viewer(&self, viewer: Viewer, max_waiting: usize) {
        self.streams.lock().live = Some(Live::new(viewer, max_waiting));
    }

    /// Makes `Browse` print at once, and again at each [`reprint`](Self::reprint) that finds a change.
    pub fn use_transcript(&self) {
        let streams = &mut *self.streams.lock();
        streams.transcript = Some(Transcript::new(streams.deadline.clone()));
    }

    pub fn reprint(&self, worker: &mut Worker) {
        let reprinted = self.using(worker, |streams, worker| {
            streams
                .transcript
                .iter_mut()
                .for_each(|it| it.print_changes(&mut worker.heap, &mut streams.buffer));
            streams.flush()
        });
        // Behind a stalled reader, the changes wait for the next time.
        reprinted.ok();
    }

    pub fn set_depth(&self, depth: usize) {
        self.depth.store(depth, Ordering::SeqCst);
    }

    pub fn set_width(&self, width: usize) {
        self.width.store(width, Ordering::SeqCst);
    }

    pub fn set_float_digits(&self, digits: usize) {
        self.float_digits.store(digits, Ordering::SeqCst);
    }

    pub fn set_strings(&self, has_strings: bool) {
        self.has_strings.store(has_strings, Ordering::SeqCst);
    }

    pub fn set_domains(&self, has_domains: bool) {
        self.has_domains.store(has_domains, Ordering::SeqCst);
    }

    /// The limits of `Show`.
    pub fn shown_limits(&self) -> Limits {
        Limits { has_strings: self.has_strings.load(Ordering::SeqCst), ..self.limits() }
    }

    /// The same for a text that the program can read, which no option of the command may change.
    pub fn limits(&self) -> Limits {
        let [depth, width, float_digits] =
            [&self.depth, &self.width, &self.float_digits].map(|limit| limit.load(Ordering::SeqCst));
        Limits {
            has_domains: self.has_domains.load(Ordering::SeqCst),
            float_digits,
            ..Limits::new(depth, width)
        }
    }

    /// Uses the streams unless the program has halted, and halts it if they fail or hold too much. While a
    /// reader has stalled it does nothing, and says what to wait for.
    fn using(
        &self,
        worker: &mut Worker,
        action: impl FnOnce(&mut Streams, &mut Worker) -> io::Result<()>,
    ) -> Result<(), Stop> {
        let streams = &mut *self.streams.lock();
        patience::heed(worker)?;
        let mut result = match streams.await_room(worker) {
            Ok(Some(room)) => return Err(Stop::WaitOutside(room)),
            ready => ready.and_then(|_| action(streams, worker)),
        };
        if streams.buffer.len() >= BUFFER_BYTES {
            streams.refresh(worker);
            result = result.and(streams.flush());
        }
        result = result.and_then(|()| streams.await_room(worker).map(drop));
        let is_shown = streams.live.as_ref().is_some_and(|live| !live.is_empty())
            || streams.transcript.as_ref().is_some_and(|transcript| !transcript.is_empty());
        let is_unwritten = !streams.buffer.is_empty() || streams.outlet.stalled().is_some();
        self.is_active.store(is_unwritten || !streams.browser.is_empty() || is_shown, Ordering::Relaxed);
        if result.is_err() {
            worker.scheduler().halt(Halt::OutputClosed);
        } else if streams.browser.bytes() > worker.heap.shared().options().limit_bytes {
            worker.scheduler().halt(Halt::Memory);
        }
        Ok(())
    }

    /// Writes the bytes in one piece, after the browsed lines that are ready.
    pub fn write(&self, worker: &mut Worker, stream: Stream, bytes: &[u8]) -> Result<(), Stop> {
        self.using(worker, |streams, worker| {
            let heap = &mut worker.heap;
            streams.browser.write_ready(heap, &mut streams.buffer);
            match stream {
                Stream::Out => {
                    streams.buffer.extend(bytes);
                    Ok(())
                }
                Stream::Error => {
                    streams.refresh(worker);
                    streams.write_error(bytes)
                }
            }
        })
    }

    /// Waits until all that has been printed is written.
    pub fn flush(&self, worker: &mut Worker) -> Result<(), Stop> {
        self.using(worker, |streams, worker| {
            streams.browser.write_ready(&mut worker.heap, &mut streams.buffer);
            streams.refresh(worker);
            streams.flush()
        })?;
        // That may have left a backlog.
        self.using(worker, |_, _| Ok(()))
    }

    /// Whether the stream goes to a writer of the host's. One that has a viewer is taken to lead to the terminal.
    pub fn is_captured(&self, stream: Stream) -> bool {
        let streams = self.streams.lock();
        streams.outlet.has_sink(stream) && streams.live.is_none()
    }

    /// Whether the program has been stopped by a timeout or a Ctrl-C.
    pub fn is_cut_short(&self) -> bool {
        self.streams.lock().deadline.is_cut_short()
    }

    pub fn browse(&self, worker: &mut Worker, value: Value) -> Result<(), Stop> {
        let bytes = BROWSER_LINE_BYTES.min(worker.heap.shared().options().limit_bytes);
        let mut limits = Limits { bytes, ..self.shown_limits() };
        if limits.elements == UNSET {
            limits.elements = BROWSER_WIDTH;
        }
        self.using(worker, |streams, worker| {
            let heap = &mut worker.heap;
            // A browser that follows its values is where one watches constraints at work.
            limits.has_domains |= streams.live.is_some() || streams.transcript.is_some();
            if let Some(transcript) = &mut streams.transcript {
                transcript.add(heap, value, limits, &mut streams.buffer);
                return Ok(());
            }
            streams.browser.add(heap, value, limits);
            if streams.live.as_ref().is_some_and(|live| live.max_waiting == 0) {
                streams.browser.write_out_of_turn(heap, 0, 1, &mut streams.buffer);
            }
            streams.browser.write_ready(heap, &mut streams.buffer);
            Ok(())
        })
    }

    pub fn browsed_variables(&self, heap: &Mutator) -> Vec<Value> {
        self.streams.lock().browser.all_variables(heap)
    }

    /// Writes all browsed values as they stand, and stops following them.
    pub fn close_browser(&self, worker: &mut Worker) -> Result<(), Stop> {
        self.using(worker, |streams, worker| {
            let heap = &mut worker.heap;
            streams.browser.write_all(heap, &mut streams.buffer);
            streams.transcript.iter_mut().for_each(|it| it.close(heap, &mut streams.buffer));
            Ok(())
        })
    }

    #[inline]
    pub fn pause(&self, worker: &mut Worker) {
        if !self.is_active.load(Ordering::Relaxed) {
            return;
        }
        let paused = self.using(worker, |streams, worker| {
            let heap = &mut worker.heap;
            streams.browser.write_ready(heap, &mut streams.buffer);
            streams.sweep(heap);
            streams.refresh(worker);
            streams.flush()
        });
        // Browsed streams go on growing behind a stalled reader.
        if let Err(Stop::WaitOutside(_)) = paused {
            self.streams.lock().sweep(&mut worker.heap);
        }
    }

    /// A pause that blocks until the readers have taken all, and holds up the worker meanwhile.
    pub fn drain(&self, worker: &mut Worker) {
        let drain = |worker: &Worker| {
            if self.is_active.load(Ordering::Relaxed) && self.streams.lock().drain().is_err() {
                worker.scheduler().halt(Halt::OutputClosed);
            }
        };
        // A pause writes nothing behind a backlog, and may leave a new one.
        drain(worker);
        self.pause(worker);
        drain(worker);
    }

    pub fn finish(&self, heap: &mut Mutator) {
        let streams = &mut *self.streams.lock();
        streams.transcript.iter_mut().for_each(|it| it.close(heap, &mut streams.buffer));
        streams.browser.scribe.start_clock();
        streams.live.iter_mut().for_each(|live| _ = live.show(Default::default()));
        while !streams.browser.is_empty() {
            streams.browser.write(heap, 0, &mut streams.buffer);
            if streams.buffer.len() >= BUFFER_BYTES && streams.drain().is_err() {
                return;
            }
        }
        streams.drain().ok();
    }

    pub fn fault(&self) -> Option<String> {
        self.streams.lock().outlet.fault.clone()
    }

    pub fn report(&self, text: &str) {
        let streams = &mut *self.streams.lock();
        streams.write_error(text.as_bytes()).and(streams.drain()).ok();
    }
}
