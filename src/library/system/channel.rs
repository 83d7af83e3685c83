//! Open files, children and the standard streams, used so that only the Oz thread that reads or writes waits.
//!
//! A read takes from a buffer. If that has too little, one blocking call fills it on an OS thread of its
//! own, and every reader of the channel waits for that same call. Writes are not buffered: what
//! a pipe does not take at once goes to such a call too, and later writers wait for it.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::net::Shutdown;

use super::buffer::Buffer;
use super::platform::{self, Link};
use crate::library::console::{Console, Stream};
use crate::library::stop::Stop;
use crate::library::{device, errors, patience};
use crate::scheduler::Worker;
use crate::store::{Mutator, Root, Value};
use crate::sync::plain::{Arc, Mutex};

/// Large enough that starting a blocking call costs little beside decoding what it read.
const CHUNK_BYTES: usize = 1 << 16;

pub enum Device {
    File(File),
    Child(Link),
    Input(Mutex<Box<dyn Read + Send>>),
    /// The console writes to it.
    Output(Stream),
}

/// How far a blocking call reads, short of the end.
#[derive(Clone, Copy)]
pub enum Until {
    Bytes(usize),
    LineEnd,
}

/// A wait, or what the system answered.
pub type Outcome<T> = Result<io::Result<T>, Stop>;

pub struct Channel {
    /// What the program called it.
    pub name: String,
    pub device: Device,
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
    pub fn new(name: String, device: Device) -> Arc<Self> {
        let may_block = match &device {
            Device::File(file) => device::may_block(file),
            other => matches!(other, Device::Child(_)),
        };
        let (fill, buffer, error) = Default::default();
        Arc::new(Self { name, device, fill, spill: may_block.then(Mutex::default), buffer, error })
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
                // A file on a disk may grow, so its end counts for one read.
                buffer.is_complete &= !matches!((&self.device, &self.spill), (Device::File(_), None));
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
            match self.offload(worker, move || channel.fill_buffer(until, most), |_, ()| Value::UNIT)? {
                Ok(done) => *fill = Some(worker.heap.root(done)),
                Err(error) => return Ok(Err(error)),
            }
        }
    }

    fn offload<T: Send + 'static>(
        &self,
        worker: &mut Worker,
        work: impl FnOnce() -> T + Send + 'static,
        convert: impl FnOnce(&mut Mutator, T) -> Value + Send + 'static,
    ) -> Outcome<Value> {
        match self.device {
            Device::Child(_) => Ok(patience::offload_dialogue(worker, work, convert)),
            _ => patience::offload(worker, work, convert),
        }
    }

    /// Blocks. It stops after `most` bytes, so that an endless source cannot use up the memory.
    fn fill_buffer(&self, until: Until, most: usize) {
        let mut chunk = vec![0; CHUNK_BYTES];
        loop {
            let result = match &self.device {
                Device::Input(input) => input.lock().read(&mut chunk),
                _ => self.file().and_then(|mut file| file.read(&mut chunk)),
            };
            let bytes = match result {
                Ok(count) => &chunk[..count],
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                // A child has ended without reading all that it was sent.
                Err(error) if error.kind() == ErrorKind::ConnectionReset => &[],
                Err(error) => return *self.error.lock() = Some(error),
            };
            let mut buffer = self.buffer.lock();
            buffer.append(bytes);
            buffer.is_complete = bytes.is_empty();
            let is_enough = match until {
                Until::Bytes(count) => buffer.unread().len() >= count,
                Until::LineEnd => {
                    // A line end in UTF-16 has up to four bytes, and may have begun in the chunk before.
                    let mut latest = buffer.unread().iter().rev().take(bytes.len() + 3);
                    latest.any(|byte| matches!(byte, b'\n' | b'\r'))
                }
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
        let (Some(spill), Ok(file)) = (&self.spill, self.file()) else {
            let write = |mut file: &File| file.write_all(&bytes).map(|()| result);
            return self.at_read_position(&worker.heap, write, |_| false);
        };
        let mut spill = spill.lock();
        unfinished(&spill, &worker.heap)?;
        let written = match device::write_some(file, &bytes, device::MOMENT) {
            Ok(written) if written < bytes.len() => written,
            whole => return Ok(whole.map(|_| result)),
        };
        let (channel, name) = (self.clone(), self.name.clone());
        let write = move || channel.write_all(&bytes[written..]).map(|()| result);
        let done =
            self.offload(worker, write, move |heap, done| errors::or_failed(heap, "write", &name, done))?;
        *spill = done.as_ref().ok().map(|done| worker.heap.root(*done));
        Ok(done)
    }

    /// Blocks.
    fn write_all(&self, bytes: &[u8]) -> io::Result<()> {
        match &self.device {
            Device::Child(link) => link.write_all(bytes),
            _ => self.file()?.write_all(bytes),
        }
    }

    /// Waits for a write that is under way.
    pub fn await_writes(&self, heap: &Mutator) -> Result<(), Stop> {
        self.spill.as_ref().map_or(Ok(()), |spill| unfinished(&spill.lock(), heap))
    }

    /// Ends one direction of the talk with a child, or both.
    pub fn shut_down(&self, how: Shutdown) -> io::Result<()> {
        match &self.device {
            Device::Child(link) => link.shut_down(how),
            _ => self.file().and_then(|_| Err(platform::not_a_link())),
        }
    }

    /// Tells a child that we are gone. Dropping the channel would not, while a blocking call holds it.
    pub fn hang_up(&self) {
        if let Device::Child(link) = &self.device {
            link.shut_down(Shutdown::Both).ok();
        }
    }

    fn file(&self) -> io::Result<&File> {
        match &self.device {
            Device::File(file) => Ok(file),
            Device::Child(link) => Ok(link.file()),
            _ => Err(ErrorKind::Unsupported.into()),
        }
    }

    /// Returns the new position, in bytes.
    pub fn seek(&self, heap: &Mutator, target: SeekFrom) -> Outcome<u64> {
        self.at_read_position(heap, |mut file| file.seek(target), |position| *position == 0)
    }

    /// Gives back what was read ahead, so that `action` finds the file where the program left it.
    fn at_read_position<T>(
        &self,
        heap: &Mutator,
        action: impl FnOnce(&File) -> io::Result<T>,
        is_at_beginning: fn(&T) -> bool,
    ) -> Outcome<T> {
        let mut file = match self.file() {
            Ok(file) => file,
            Err(error) => return Ok(Err(error)),
        };
        let fill = self.fill.lock();
        unfinished(&fill, heap)?;
        let mut buffer = self.buffer.lock();
        let ahead = buffer.unread().len() as i64;
        // A pipe or a terminal cannot take bytes back, and has no position that they would shift.
        let is_taken_back = ahead == 0 || file.seek(SeekFrom::Current(-ahead)).is_ok();
        let result = action(file);
        if is_taken_back {
            buffer.clear(result.as_ref().is_ok_and(is_at_beginning));
        }
        Ok(result)
    }
}

/// The wait for a blocking call that is under way.
fn unfinished(call: &Option<Root>, heap: &Mutator) -> Result<(), Stop> {
    let done = call.as_ref().map(|root| root.get(heap).resolve());
    done.filter(|done| done.is_variable()).map_or(Ok(()), |done| Err(Stop::WaitOutside(done)))
}
