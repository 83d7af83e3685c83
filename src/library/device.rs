//! Writing to pipes, sockets and terminals, which take nothing for as long as their reader pleases.
//!
//! Other processes may share a descriptor, so its flags stay as they are. Without Unix's `poll`, a write blocks.

use std::time::Duration;

pub use system::{await_room, may_block, write_some};

/// A reader that is at work makes room within this time, so a worker waits for it on the spot.
pub const MOMENT: Duration = Duration::from_millis(2);

#[cfg(unix)]
mod system {
    use std::io;
    use std::os::fd::AsFd;
    use std::time::{Duration, Instant};

    use rustix::event::{PollFd, PollFlags, poll};
    use rustix::fs::{FileType, fstat};
    use rustix::io::Errno;

    /// A pipe that has room takes this much at once.
    const PIPE_BYTES: usize = if cfg!(target_os = "linux") { 4096 } else { 512 };

    pub fn may_block(device: &impl AsFd) -> bool {
        fstat(device).is_ok_and(|status| FileType::from_raw_mode(status.st_mode) != FileType::RegularFile)
    }

    /// Whether a write would go ahead, if only to fail.
    pub fn await_room(device: &impl AsFd, patience: Duration) -> bool {
        let ready = poll(&mut [PollFd::new(device, PollFlags::OUT)], patience.try_into().ok().as_ref());
        !matches!(ready, Ok(0) | Err(Errno::INTR))
    }

    /// Writes what the device takes in about this time, and says how much that was.
    pub fn write_some(device: &impl AsFd, bytes: &[u8], patience: Duration) -> io::Result<usize> {
        let (start, mut rest) = (Instant::now(), bytes);
        while !rest.is_empty() {
            let written = match write_without_waiting(device, rest) {
                Some(count) => Ok(count),
                None if await_room(device, patience.saturating_sub(start.elapsed())) => {
                    rustix::io::write(device, &rest[..rest.len().min(PIPE_BYTES)])
                }
                None => break,
            };
            match written {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => rest = &rest[count..],
                Err(Errno::INTR | Errno::AGAIN) => {}
                Err(error) => return Err(error.into()),
            }
        }
        Ok(bytes.len() - rest.len())
    }

    /// One system call for any length, where the kernel and the device allow it.
    #[cfg(target_os = "linux")]
    fn write_without_waiting(device: &impl AsFd, bytes: &[u8]) -> Option<usize> {
        const AT_POSITION: u64 = u64::MAX;
        let flags = rustix::io::ReadWriteFlags::NOWAIT;
        rustix::io::pwritev2(device, &[io::IoSlice::new(bytes)], AT_POSITION, flags).ok()
    }

    #[cfg(not(target_os = "linux"))]
    fn write_without_waiting(_: &impl AsFd, _: &[u8]) -> Option<usize> {
        None
    }
}

#[cfg(not(unix))]
mod system {
    use std::io;
    use std::time::Duration;

    pub fn may_block<T>(_: &T) -> bool {
        false
    }

    pub fn await_room<T>(_: &T, _: Duration) -> bool {
        true
    }

    /// Nothing is known to go without waiting.
    pub fn write_some<T>(_: &T, _: &[u8], _: Duration) -> io::Result<usize> {
        Ok(0)
    }
}
