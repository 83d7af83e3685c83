//! Gathers a child's output for a writer of the host's, which a child cannot be handed.
//!
//! What the child leaves in the background may keep the pipe open for ever. So once the child has ended, we write
//! a mark into the pipe ourselves, and the reader stops there.

use std::io::{self, ErrorKind, PipeReader, PipeWriter, Read, Write};
use std::process::Command;
use std::thread::JoinHandle;

use crate::library::console::Stream;
use crate::scheduler::Rng;

/// Random, so that no output holds it, and so short that a pipe takes it in one piece.
type Mark = [u8; 16];

pub struct Gatherer {
    pipe: PipeWriter,
    mark: Mark,
    reader: JoinHandle<Vec<u8>>,
}

impl Gatherer {
    pub fn start(command: &mut Command, stream: Stream, most_bytes: usize) -> io::Result<Self> {
        let ((source, pipe), mut random) = (io::pipe()?, Rng::new());
        match stream {
            Stream::Out => command.stdout(pipe.try_clone()?),
            Stream::Error => command.stderr(pipe.try_clone()?),
        };
        let mark = (u128::from(random.u64(..)) << 64 | u128::from(random.u64(..))).to_le_bytes();
        let thread = std::thread::Builder::new().name("ozflow child output".into());
        Ok(Self { pipe, mark, reader: thread.spawn(move || read_to_mark(source, mark, most_bytes))? })
    }

    /// The child has ended.
    pub fn finish(mut self) -> Vec<u8> {
        // It fails only if the reader has stopped already.
        self.pipe.write_all(&self.mark).ok();
        self.reader.join().unwrap_or_default()
    }
}

/// After an error or too much, the child learns that its reader has gone.
fn read_to_mark(source: PipeReader, mark: Mark, most_bytes: usize) -> Vec<u8> {
    let (mut source, mut bytes, mut chunk) = (source.take(most_bytes as u64), Vec::new(), vec![0; 1 << 16]);
    loop {
        let unsearched = bytes.len().saturating_sub(mark.len());
        match source.read(&mut chunk) {
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Ok(0) | Err(_) => return bytes,
            Ok(count) => bytes.extend_from_slice(&chunk[..count]),
        }
        if let Some(offset) = bytes[unsearched..].windows(mark.len()).position(|window| window == mark) {
            bytes.truncate(unsearched + offset);
            return bytes;
        }
    }
}
