//! Bindings that come from outside the Oz threads: from blocking calls, and from the host.

use std::io;

use super::{Scheduler, Worker};
use crate::store::{Mutator, Value};
use crate::sync::plain::{Arc, Weak};

/// Stands for something outside that may still bind a variable. While one exists, the runtime is not
/// quiescent. Post the job first and drop the hold after, and there is no moment between the two.
pub struct Hold(Weak<Scheduler>);

impl Scheduler {
    pub fn hold(self: &Arc<Self>) -> Hold {
        self.pool.hold();
        Hold(Arc::downgrade(self))
    }
}

impl Hold {
    pub fn post(&self, job: impl FnOnce(&mut Worker) + Send + 'static) {
        if let Some(scheduler) = self.0.upgrade() {
            scheduler.post(job);
        }
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        if let Some(scheduler) = self.0.upgrade() {
            scheduler.pool.release();
        }
    }
}

impl Worker {
    /// Runs something slow or blocking on an OS thread of its own, so that it holds up no worker and no
    /// collection. Returns a read-only variable that is bound to the determined or failed value that
    /// `convert` makes of the result. A seeded run does it on the spot, to stay repeatable.
    pub fn offload<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> T + Send + 'static,
        convert: impl FnOnce(&mut Mutator, T) -> Value + Send + 'static,
    ) -> io::Result<Value> {
        if self.scheduler().options.seed.is_some() {
            return Ok(convert(&mut self.heap, work()));
        }
        self.offload_regardless(work, convert)
    }

    /// The same also in a seeded run, which may then not repeat.
    pub fn offload_regardless<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> T + Send + 'static,
        convert: impl FnOnce(&mut Mutator, T) -> Value + Send + 'static,
    ) -> io::Result<Value> {
        let variable = self.heap.read_only_variable();
        let (root, hold) = (self.heap.root(variable), self.scheduler().hold());
        std::thread::Builder::new().name("ozflow blocking call".into()).spawn(move || {
            let result = work();
            hold.post(move |worker| {
                let (variable, value) = (root.get(&worker.heap), convert(&mut worker.heap, result));
                worker.heap.fulfil(variable, value);
            });
        })?;
        Ok(variable)
    }
}
