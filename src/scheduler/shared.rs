//! What the workers of one runtime share, and how they are started and halted.

use std::io;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::brakes::{HeldThreads, Patrol};
use super::clock::Clock;
use super::contention::Contention;
use super::pool::Pool;
use super::queue::RunQueue;
use super::thefts::PoorThefts;
use super::{Director, Engine, Errand, Supervisor, Worker};
use crate::capacity::Stacks;
use crate::diagnostic::Span;
use crate::store::{Heap, Reason, Task, Value};
use crate::sync::Stealer;
use crate::sync::plain::{Arc, AtomicBool, AtomicU64, AtomicUsize, CachePadded, Mutex, OnceLock, Ordering};

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub workers: usize,
    /// Makes the schedule pseudo-random and the clock virtual. Needs one worker.
    pub seed: Option<u64>,
    /// Halts when a worker has spent this much fuel.
    pub max_steps: Option<u64>,
    /// Lists threads that wait for need too. Lazy programs make millions, so it costs some speed.
    pub list_lazy_threads: bool,
    /// What a running thread's stack may take outside the heap.
    pub stack_bytes: usize,
}

/// Why a scheduler stopped for good. The first reason counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// Its owner is done with it.
    Shutdown,
    Exit(i32),
    Uncaught,
    OutputClosed,
    Memory,
    Steps,
    Timeout,
    Interrupted,
    /// A bug in ozflow.
    Panicked,
}

/// A lazy call adds to the first and the last. Side by side they would be read as one vector, which must wait
/// for an earlier write to either half.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Counts {
    pub threads: u64,
    pub steals: u64,
    pub suspensions: u64,
}

/// Parked threads that were collected, because nothing could wake them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Abandoned {
    pub origin: u32,
    pub reason: Reason,
    /// The first word of the tasks' state.
    pub place: Value,
}

pub struct Scheduler {
    pub options: Options,
    pub heap: Arc<Heap>,
    pub side_work: Arc<super::SideWork>,
    pub(super) pool: Pool<Errand>,
    pub(super) stealers: Vec<Stealer<Task>>,
    /// As each worker last evened them out. Relaxed: a stale one costs a needless offer or look.
    pub(super) queue_lengths: Box<[CachePadded<AtomicUsize>]>,
    /// As of each worker's last tick. Relaxed: they only guide a guess.
    pub(super) steps: Box<[CachePadded<AtomicU64>]>,
    pub(super) contention: Mutex<Contention>,
    pub(super) poor_thefts: PoorThefts,
    pub(super) held: HeldThreads,
    pub(super) patrol: Mutex<Patrol>,
    /// When the workers last met to collect, if there were several.
    pub(super) met: Mutex<Option<(Instant, usize)>>,
    /// The earliest time for which an [`Errand::Tidy`] is set.
    pub(super) tidying: Mutex<Option<Duration>>,
    pub(super) counts: Mutex<Counts>,
    pub(super) abandoned: Mutex<FxHashMap<Abandoned, u64>>,
    /// Waiting for the one worker of a seeded run, whose steps it is to choose.
    pub director: Mutex<Option<Box<dyn Director>>>,
    /// Waiting for their workers to start.
    queues: Mutex<Vec<RunQueue>>,
    origins: boxcar::Vec<Span>,
    halt: OnceLock<Halt>,
    /// Relaxed: it guards nothing, and a worker that misses a change sees it at its next tick.
    is_culling: AtomicBool,
}

impl Scheduler {
    pub fn new(options: Options, heap: Arc<Heap>) -> Arc<Self> {
        let queues: Vec<RunQueue> = (0..options.workers).map(|_| RunQueue::new()).collect();
        Arc::new(Self {
            options,
            heap,
            side_work: Arc::default(),
            pool: Pool::new(options.workers, Clock::new(options.seed.is_some())),
            stealers: queues.iter().map(RunQueue::stealer).collect(),
            queue_lengths: queues.iter().map(|_| CachePadded::default()).collect(),
            steps: queues.iter().map(|_| CachePadded::default()).collect(),
            contention: Mutex::default(),
            poor_thefts: PoorThefts::default(),
            held: HeldThreads::new(),
            patrol: Mutex::default(),
            met: Mutex::default(),
            tidying: Mutex::default(),
            counts: Mutex::default(),
            abandoned: Mutex::default(),
            director: Mutex::default(),
            queues: Mutex::new(queues),
            origins: boxcar::Vec::new(),
            halt: OnceLock::new(),
            is_culling: AtomicBool::new(false),
        })
    }

    /// Starts the workers, each with an engine of its own. They end when the scheduler halts.
    pub fn start(
        self: &Arc<Self>,
        supervisor: Arc<dyn Supervisor>,
        new_engine: impl Fn() -> Box<dyn Engine + Send>,
    ) -> io::Result<Vec<JoinHandle<()>>> {
        let queues = std::mem::take(&mut *self.queues.lock());
        let spawn = |(index, queue)| {
            let worker = Worker::new(self.clone(), supervisor.clone(), index, queue);
            let mut engine = new_engine();
            Stacks::spawn_worker(format!("ozflow worker {index}"), move || worker.work(&mut *engine))
        };
        let workers: io::Result<Vec<_>> = queues.into_iter().enumerate().map(spawn).collect();
        workers.inspect_err(|_| self.halt(Halt::Shutdown))
    }

    /// Has a worker run the job, unless the scheduler has halted. Any OS thread may call this.
    pub fn post(&self, job: impl FnOnce(&mut Worker) + Send + 'static) {
        self.pool.post(Errand::Run(Box::new(job)));
    }

    pub fn halt(&self, reason: Halt) {
        self.halt.get_or_init(|| reason);
        self.pool.close();
    }

    pub fn halted(&self) -> Option<Halt> {
        self.halt.get().copied()
    }

    /// Has the supervisor [told](Supervisor::cull) of each tick from now on, or no longer.
    pub fn set_culling(&self, is_culling: bool) {
        self.is_culling.store(is_culling, Ordering::Relaxed);
    }

    pub fn is_culling(&self) -> bool {
        self.is_culling.load(Ordering::Relaxed)
    }

    /// The time since the start, which is virtual in a seeded run.
    pub fn now(&self) -> Duration {
        self.pool.clock.now()
    }

    /// Numbers a place where threads are started.
    pub fn add_origin(&self, span: Span) -> u32 {
        self.origins.push(span) as u32
    }

    pub fn origin(&self, origin: u32) -> Option<Span> {
        self.origins.get(origin as usize).copied()
    }

    /// Up to date for the workers that are asleep or have ended.
    pub fn counts(&self) -> Counts {
        *self.counts.lock()
    }

    pub fn abandoned(&self) -> Vec<(Abandoned, u64)> {
        self.abandoned.lock().iter().map(|(group, count)| (*group, *count)).collect()
    }
}
