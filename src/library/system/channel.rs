//! Open files and standard input, used so that only the Oz thread that reads or writes ever waits.
//!
//! A read takes from a buffer. If that has too little, one blocking call fills it on an OS thread of its
//! own, and every reader of the channel waits for that same call. Writes are not buffered: what
//! a pipe does not take at once goes to such a call too, and later writers wait for it.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use rustc_hash::FxHashMap;

use super::buffer::Buffer;
use crate::library::console::Console;
use crate::library::stop::Stop;
use crate::library::{device, errors, patience};
use crate::scheduler::Worker;
use crate::store::{Mutator, Root, Value};
use crate::sync::plain::{Arc, Mutex};

pub const STDIN: i64 = 0;
pub const STDOUT: i64 = 1;
pub const STDERR: i64 = 2;

/// Large enough that starting a blocking call costs little beside decoding what it read.
const CHUNK_BYTES: usize = 1 << 16;

/// The channels by descriptor. None is used twice, so a stale one never names another file.
#[derive(Clone)]
pub struct Channels(Arc<Mutex<(Open, i64)>>);

type Open = FxHashMap<i64, Arc<Channel>>;

impl Default for Channels {
    fn default() -> Self {
        let channels = Self(Arc::new(Mutex::new((Open::default(), STDERR))));
        channels.set_input(Box::new(io::stdin()));
        channels
    }
}

impl Channels {
    pub fn set_input(&self, input: Box<dyn Read + Send>) {
        self.0.lock().0.insert(STDIN, Channel::new(Device::Input(Mutex::new(input)), false));
    }

    pub fn add(&self, file: File, is_binary: bool) -> i64 {
        let (open, latest) = &mut *self.0.lock();
        *latest += 1;
        open.insert(*latest, Channel::new(Device::File(file), is_binary));
        *latest
    }

    pub fn get(&self, descriptor: i64) -> io::Result<Arc<Channel>> {
        self.0.lock().0.get(&descriptor).cloned().ok_or_else(|| io::Error::other("Bad file descriptor"))
    }

    /// Standard input stays open for the other objects that read it.
    pub fn close(&self, descriptor: i64) {
        if descriptor != STDIN {
            self.0.lock().0.remove(&descriptor);
        }
    }
}

enum Device {
    File(File),
    Input(Mutex<Box<dyn Read + Send>>),
}

/// How far a blocking call reads, short of the end.
#[derive(Clone, Copy)]
pub enum Until {
    Bytes(usize),
    LineFeed,
}

/// A wait, or what the system answered.
pub type Outcome<T> = Result<io::Result<T>, Stop>;

pub struct Channel {
    device: Device,
    /// The variable that the latest blocking call binds. Its lock is held for a whole operation, and is
    /// taken before the others.
    fill: Mutex<Option<Root>>,
    /// The same for a write, if the device may block. Its lock is taken before `fill`'s.
    spill: Option<Mutex<Option<Root>>>,
    buffer: Mutex<Buffer>,
    /// What went wrong in a blocking call, until a reader is told.
    error: Mutex<Option<io::Error>>,
}

impl Channel {
    fn new(device: Device, is_binary: bool) -> Arc<Self> {
        let buffer = Mutex::new(Buffer::new(is_binary));
        let spill = matches!(&device, Device::File(file) if device::may_block(file)).then(Mutex::default);
        Arc::new(Self { device, fill: Mutex::default(), spill, buffer, error: Mutex::default() })
    }

    pub fn is_file(&self) -> bool {
        matches!(self.device, Device::File(_))
    }

    pub fn is_binary(&self) -> bool {
        self.buffer.lock().is_binary
    }

    /// What `take` gets from the buffer, once that holds enough.
    pub fn read<T>(
        self: &Arc<Self>,
        worker: &mut Worker,
        console: &Console,
        until: Until,
        take: impl Fn(&mut Buffer) -> Option<T>,
    ) -> Outcome<T> {
        let mut fill = self.fill.lock();
        loop {
            // Looked at before the buffer, so that a call that has just ended is not made again.
            let pending = unfinished(&fill, &worker.heap);
            let mut buffer = self.buffer.lock();
            // Each byte may become a list cell.
            patience::reserve(worker, 2 * buffer.unread().len())?;
            if let Some(taken) = take(&mut buffer) {
                return Ok(Ok(taken));
            }
            drop(buffer);
            pending?;
            if let Some(error) = self.error.lock().take() {
                return Ok(Err(error));
            }
            // A prompt must show before the wait for its answer.
            console.pause(worker);
            let (channel, most) = (self.clone(), worker.heap.shared().options().limit_bytes / 16);
            match patience::offload(worker, move || channel.fill_buffer(until, most), |_, ()| Value::UNIT)? {
                Ok(done) => *fill = Some(worker.heap.root(done)),
                Err(error) => return Ok(Err(error)),
            }
        }
    }

    /// Blocks. It stops after `most` bytes, so that an endless source cannot use up the memory.
    fn fill_buffer(&self, until: Until, most: usize) {
        let mut chunk = vec![0; CHUNK_BYTES];
        loop {
            let result = match &self.device {
                Device::File(file) => (&*file).read(&mut chunk),
                Device::Input(input) => input.lock().read(&mut chunk),
            };
            let bytes = match result {
                Ok(count) => &chunk[..count],
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return *self.error.lock() = Some(error),
            };
            let mut buffer = self.buffer.lock();
            buffer.append(bytes);
            buffer.is_complete = bytes.is_empty();
            let is_enough = match until {
                Until::Bytes(count) => buffer.unread().len() >= count,
                Until::LineFeed => bytes.contains(&b'\n'),
            };
            if is_enough || buffer.is_complete || buffer.unread().len() > most {
                return;
            }
        }
    }

    pub fn step_back(&self) {
        self.buffer.lock().step_back();
    }

    /// Gives `count`, or what a blocking call will bind to that or to a failed value.
    pub fn write(self: &Arc<Self>, worker: &mut Worker, bytes: Vec<u8>, count: usize) -> Outcome<Value> {
        let result = Value::small(count as i64);
        let (Some(spill), Device::File(file)) = (&self.spill, &self.device) else {
            return self.at_read_position(&worker.heap, |mut file| file.write_all(&bytes).map(|()| result));
        };
        let mut spill = spill.lock();
        unfinished(&spill, &worker.heap)?;
        let written = match device::write_some(file, &bytes, device::MOMENT) {
            Ok(written) if written < bytes.len() => written,
            whole => return Ok(whole.map(|_| result)),
        };
        let channel = self.clone();
        let write = move || channel.file()?.write_all(&bytes[written..]).map(|()| result);
        let done = patience::offload(worker, write, |heap, done| errors::or_failed(heap, "write", done))?;
        *spill = done.as_ref().ok().map(|done| worker.heap.root(*done));
        Ok(done)
    }

    fn file(&self) -> io::Result<&File> {
        if let Device::File(file) = &self.device { Ok(file) } else { Err(io::ErrorKind::Unsupported.into()) }
    }

    /// Returns the new position, in bytes.
    pub fn seek(&self, heap: &Mutator, target: SeekFrom) -> Outcome<u64> {
        self.at_read_position(heap, |mut file| file.seek(target))
    }

    /// Gives back what was read ahead, so that `action` finds the file where the program left it.
    fn at_read_position<T>(&self, heap: &Mutator, action: impl FnOnce(&File) -> io::Result<T>) -> Outcome<T> {
        let file = match self.file() {
            Ok(file) => file,
            Err(error) => return Ok(Err(error)),
        };
        let fill = self.fill.lock();
        unfinished(&fill, heap)?;
        let mut buffer = self.buffer.lock();
        let ahead = buffer.unread().len() as i64;
        // A pipe or a terminal cannot take bytes back, and has no position that they would shift.
        if ahead == 0 || (&*file).seek(SeekFrom::Current(-ahead)).is_ok() {
            *buffer = Buffer::new(buffer.is_binary);
        }
        Ok(action(file))
    }
}

/// The wait for a blocking call that is under way.
fn unfinished(call: &Option<Root>, heap: &Mutator) -> Result<(), Stop> {
    let done = call.as_ref().map(|root| root.get(heap).resolve());
    done.filter(|done| done.is_variable()).map_or(Ok(()), |done| Err(Stop::WaitOutside(done)))
}
