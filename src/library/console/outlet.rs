//! Where the two streams' bytes leave, in the order in which they were sent.
//!
//! What a reader does not take at once waits in a backlog, and so does all that follows it on either stream.

use std::collections::VecDeque;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use super::deadline::Deadline;
use crate::library::device::{self, MOMENT};
use crate::library::patience::POLL_INTERVAL;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Stream {
    Out,
    Error,
}

/// A host's writer for a stream. Without one, the stream is the process's.
pub type Sink = Option<Box<dyn Write + Send>>;

pub struct Outlet {
    sinks: [Sink; 2],
    backlog: VecDeque<Piece>,
    /// Since when the backlog has not moved.
    stalled_since: Instant,
    /// Why output was lost, unless that was only because its reader had gone.
    pub fault: Option<String>,
}

struct Piece {
    stream: Stream,
    bytes: Vec<u8>,
    written: usize,
}

impl Stream {
    /// Whether the process's stream would take a write.
    pub fn await_room(self, patience: Duration) -> bool {
        match self {
            Self::Out => device::await_room(&io::stdout(), patience),
            Self::Error => device::await_room(&io::stderr(), patience),
        }
    }
}

fn write_all(writer: &mut dyn Write, bytes: &[u8]) -> io::Result<usize> {
    writer.write_all(bytes).and_then(|()| writer.flush()).map(|()| bytes.len())
}

/// A console of Windows takes only text.
fn write_standard(mut stream: impl Write + IsTerminal, bytes: &[u8]) -> io::Result<usize> {
    if cfg!(windows) && stream.is_terminal() {
        return write_all(&mut stream, String::from_utf8_lossy(bytes).as_bytes()).map(|_| bytes.len());
    }
    write_all(&mut stream, bytes)
}

impl Outlet {
    pub fn new(stdout: Sink, stderr: Sink) -> Self {
        Self { sinks: [stdout, stderr], backlog: VecDeque::new(), stalled_since: Instant::now(), fault: None }
    }

    pub fn has_sink(&self, stream: Stream) -> bool {
        self.sinks[stream as usize].is_some()
    }

    /// The stream whose reader holds up the backlog.
    pub fn stalled(&self) -> Option<Stream> {
        self.backlog.front().map(|piece| piece.stream)
    }

    /// Fails if standard output does. The bytes are then lost.
    pub fn send(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        let mut written = 0;
        if self.backlog.is_empty() {
            written = self.write(stream, bytes, MOMENT)?;
            self.stalled_since = Instant::now();
        }
        if written < bytes.len() {
            self.backlog.push_back(Piece { stream, bytes: bytes[written..].into(), written: 0 });
        }
        Ok(())
    }

    /// Writes as much of the backlog as its readers take in about this time.
    pub fn catch_up(&mut self, patience: Duration) -> io::Result<()> {
        while let Some(mut piece) = self.backlog.pop_front() {
            let count = self.write(piece.stream, &piece.bytes[piece.written..], patience)?;
            if count > 0 {
                (piece.written, self.stalled_since) = (piece.written + count, Instant::now());
            }
            if piece.written < piece.bytes.len() {
                self.backlog.push_front(piece);
                break;
            }
        }
        Ok(())
    }

    /// Blocks until the backlog is empty. What a reader has not taken by the deadline is lost.
    pub fn drain(&mut self, deadline: &Deadline) -> io::Result<()> {
        let mut result = Ok(());
        while self.stalled().is_some() {
            result = result.and(self.catch_up(POLL_INTERVAL));
            if let Some(stream) = self.stalled().filter(|_| deadline.is_over(self.stalled_since.elapsed())) {
                self.backlog.retain(|piece| piece.stream != stream);
                if stream == Stream::Out && !deadline.is_cut_short() {
                    self.fault = Some("its reader took none of it within the time limit".into());
                }
            }
        }
        result
    }

    /// How many of the bytes are done with.
    fn write(&mut self, stream: Stream, bytes: &[u8], patience: Duration) -> io::Result<usize> {
        let result = match (&mut self.sinks[stream as usize], stream) {
            (Some(sink), _) => write_all(sink, bytes),
            (None, Stream::Out) if device::may_block(&io::stdout()) => {
                // A host's own output comes first, and stays out of the middle.
                let mut stdout = io::stdout().lock();
                stdout.flush().and_then(|()| device::write_some(&stdout, bytes, patience))
            }
            (None, Stream::Error) if device::may_block(&io::stderr()) => {
                device::write_some(&io::stderr().lock(), bytes, patience)
            }
            (None, Stream::Out) => write_standard(io::stdout(), bytes),
            (None, Stream::Error) => write_standard(io::stderr(), bytes),
        };
        match &result {
            // There is nowhere left to complain to.
            Err(_) if stream == Stream::Error => return Ok(bytes.len()),
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => self.fault = Some(error.to_string()),
            _ => {}
        }
        result
    }
}
