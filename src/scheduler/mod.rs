//! Workers, queues, timers, quiescence and seeded runs. `SCHEDULING.md` tells the whole story.
//!
//! The scheduler knows threads only as [`Task`]s. An [`Engine`] runs them, and a [`Supervisor`] hears
//! about the moments that matter to the program as a whole.

mod brakes;
mod clock;
mod collection;
mod contention;
mod handle;
mod identity;
mod inbox;
mod lost_cores;
#[cfg(all(test, feature = "loom"))]
mod models;
mod outside;
mod pool;
mod queue;
mod random;
mod shared;
mod thefts;
mod timers;
mod worker;

pub use handle::{Handle, Queued, ThreadState};
pub use identity::{Identity, Priority};
pub use inbox::Inbox;
pub use lost_cores::SideWork;
pub use outside::Hold;
pub use pool::Prospect;
pub use random::Rng;
pub use shared::{Abandoned, Counts, Halt, Options, Scheduler};
pub use worker::{Actor, ActorId, Director, FEEDER, Stage, Visit, Worker};

use crate::diagnostic::Span;
use crate::store::{Mutator, Root, Task, Value};

/// Work from outside the Oz threads. It runs on a worker, the only place where the heap may be touched.
enum Errand {
    Run(Box<dyn FnOnce(&mut Worker) + Send>),
    /// Binds a timer's variable.
    Ring(Root),
    /// Looks for memory to give back to the system.
    Tidy,
}

/// Runs Oz threads on one worker.
pub trait Engine {
    /// Runs the thread until it ends or stops. If `injected` is there, the thread first raises it.
    ///
    /// The engine spends [`Worker::fuel`], calls [`Worker::tick`] whenever that is gone, and stops the
    /// thread if told to. Nothing may be left outside the task. Its state starts with an immediate
    /// that names the place where it stopped.
    ///
    /// It also stops the thread where [`Worker::queued`] asks for that. And it never stops one between the
    /// start of a handler, in the library or of a `lock`, and its first built-in. That is how a lock is always freed.
    fn run(&mut self, worker: &mut Worker, task: Task, injected: Option<Value>) -> Outcome;

    /// Frees what earlier threads have needed. Called between threads, before a collection or a search for work.
    fn trim(&mut self) {}

    /// Runs the worker's threads until the scheduler halts. Each engine gets its own copy of that loop, so that
    /// a switch between threads is no indirect call.
    fn serve(&mut self, worker: &mut Worker) {
        worker.run_until_halted(self);
    }
}

pub enum Outcome {
    Ended,
    /// The task's reason says why. It waits for the variable, or with `NONE` for [`Worker::awaited`].
    Stopped(Task, Value),
    Failed(Box<Failure>),
}

/// An exception that no handler took.
pub struct Failure {
    pub exception: Value,
    /// Where it was raised, then the calls that led there.
    pub trace: Vec<Place>,
}

impl Failure {
    /// A trace keeps at most this many places. That is enough to see past most recursions.
    pub const MAX_TRACE: usize = 200_000;
}

/// A place in the program that a thread is at.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub span: Span,
    pub procedure: Option<std::sync::Arc<str>>,
}

/// The owner of a scheduler. It is called on workers, and may use the heap.
pub trait Supervisor: Send + Sync {
    /// A unit's thread has ended, or any thread has failed.
    fn thread_ended(&self, worker: &mut Worker, identity: Identity, failure: Option<Failure>);

    /// Whether a thread may die of this exception without a word.
    fn is_termination(&self, exception: Value) -> bool;

    /// A time slice is over, or the worker has run out of threads.
    fn pause(&self, worker: &mut Worker);

    /// No thread is running or runnable.
    fn idle(&self, worker: &mut Worker, prospect: Prospect);

    /// Whether a unit has yet to start.
    fn has_waiting_units(&self) -> bool {
        false
    }

    /// Whether one would start if the workers were [idle](Self::idle) now.
    fn would_start_unit(&self, _heap: &Mutator) -> bool {
        false
    }

    /// The unbound variables whose binding would show even though no thread waits for them.
    fn watched(&self, _heap: &Mutator) -> Vec<Value> {
        Vec::new()
    }

    /// The running thread is at a tick, while the scheduler [is culling](Scheduler::set_culling).
    fn cull(&self, _worker: &mut Worker) {}

    /// A collection is over, and these threads of the worker can run.
    fn collected(&self, _runnable: &mut dyn Iterator<Item = Task>) {}

    /// A collection has left the heap full. Says whether to go on instead of halting.
    fn survives_full_heap(&self) -> bool {
        false
    }

    /// The scheduler has halted, and these threads of the worker could have run on.
    fn halted(&self, runnable: &[Task]);
}
