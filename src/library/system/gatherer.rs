//! Gathers a child's output for a writer of the host's, which a child cannot be handed.
//!
//! What the child leaves in the background may keep the pipe open for ever. So once the child has ended, we write
//! a mark into the pipe ourselves, and the reader stops there.

use std::io::{self, ErrorKind, PipeReader, PipeWriter, Read, Write};
use std::process::Command;
use std::thread::JoinHandle;

use crate::library::console::Stream;
use crate::library::device;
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
    pub fn finish(self) -> Vec<u8> {
        let Self { mut pipe, mark, reader } = self;
        // The child may have made the pipe non-blocking. Any other failure says that the reader has stopped already.
        while pipe.write_all(&mark).is_err_and(|error| error.kind() == ErrorKind::WouldBlock) {
            device::await_room(&pipe, device::MOMENT);
        }
        drop(pipe);
        reader.join().unwrap_or_default()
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

#[cfg(all(test, unix, not(feature = "loom")))]
mod tests {
    use super::*;

    #[test]
    fn the_mark_gets_into_a_pipe_that_the_child_has_left_full_and_non_blocking() {
        let ((source, mut pipe), mark) = (io::pipe().unwrap(), [7; 16]);
        rustix::io::ioctl_fionbio(&pipe, true).unwrap();
        let written = std::iter::from_fn(|| pipe.write(&[0; 16]).ok()).sum::<usize>();
        // As what the child has left in the background would, this keeps the pipe open.
        let _kept = pipe.try_clone().unwrap();
        let reader = std::thread::spawn(move || {
            std::thread::sleep(10 * device::MOMENT);
            read_to_mark(source, mark, usize::MAX)
        });
        assert_eq!(Gatherer { pipe, mark, reader }.finish().len(), written);
    }
}
