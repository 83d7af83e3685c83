//! Native stacks. Only the compiler needs a deep one, since it recurses as deep as source nests. Machine code uses
//! a deep one if it is there.
//!
//! Address space is usually free, and only what is touched takes memory. Then each worker has a deep stack, and
//! compiles on it. Where address space is limited, workers have shallow stacks, and a deep one exists only while
//! something is being compiled.

use std::cell::Cell;
use std::io;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::address_space;
use crate::sync::plain::Mutex;

const DEEP_BYTES: usize = 256 << 20;
/// The deepest source that is not refused needs two thirds of this in an unoptimised build, and else a quarter.
const LEAST_DEEP_BYTES: usize = 128 << 20;
/// The engines keep their stacks in the heap, and nothing recurses over a value. This much lets a worker drop the
/// deepest unit without having run it.
const SHALLOW_BYTES: usize = 8 << 20;
/// Shallow stacks take at most this fraction of the address space.
const WORKERS_DIVISOR: usize = 8;

thread_local! {
    pub(super) static IS_DEEP: Cell<bool> = const { Cell::new(false) };
}

pub struct Stacks {
    pub(super) worker_bytes: usize,
    pub(super) compiler_bytes: usize,
    pub(super) most_workers: usize,
}

impl Stacks {
    pub(super) fn within(address_space: Option<usize>) -> Self {
        match address_space {
            None => Self { worker_bytes: DEEP_BYTES, compiler_bytes: DEEP_BYTES, most_workers: usize::MAX },
            Some(bytes) => Self {
                worker_bytes: SHALLOW_BYTES,
                compiler_bytes: (bytes / 8).clamp(LEAST_DEEP_BYTES, DEEP_BYTES),
                most_workers: (bytes / WORKERS_DIVISOR / SHALLOW_BYTES).max(1),
            },
        }
    }

    pub fn spawn_worker(name: String, work: impl FnOnce() + Send + 'static) -> io::Result<JoinHandle<()>> {
        let bytes = Self::within(address_space()).worker_bytes;
        thread::Builder::new().name(name).stack_size(bytes).spawn(move || {
            IS_DEEP.set(bytes == DEEP_BYTES);
            work();
        })
    }
}

/// Runs code that recurses as deep as source may nest: here if the stack allows, and else on a thread of its own.
pub fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> io::Result<T> {
    /// A limited address space has room set aside for one deep stack.
    static TURN: Mutex<()> = Mutex::new(());
    /// Whoever has the turn may be waiting for an answer from the very worker that wants it.
    const PATIENCE: Duration = Duration::from_secs(2);
    if IS_DEEP.get() {
        return Ok(work());
    }
    let _turn = address_space().and_then(|_| TURN.try_lock_for(PATIENCE));
    let bytes = Stacks::within(address_space()).compiler_bytes;
    thread::scope(|scope| {
        let thread = thread::Builder::new().name("ozflow compiler".into()).stack_size(bytes);
        let work = || {
            IS_DEEP.set(true);
            work()
        };
        Ok(thread.spawn_scoped(scope, work)?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
