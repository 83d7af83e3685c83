//! How a runtime ends: its workers are joined once, and what they leave says how the program ended.

use std::thread::{self, JoinHandle, ThreadId};

use super::supervisor::Core;
use super::{Error, report};
use crate::scheduler::Halt;
use crate::store::Mutator;
use crate::sync::plain::{Mutex, OnceLock};

#[derive(Default)]
pub(super) struct Lifetime {
    worker_ids: OnceLock<Vec<ThreadId>>,
    workers: Mutex<Vec<JoinHandle<()>>>,
    ending: OnceLock<Result<(), Error>>,
}

impl Lifetime {
    pub fn begin(&self, workers: Vec<JoinHandle<()>>) {
        self.worker_ids.get_or_init(|| workers.iter().map(|worker| worker.thread().id()).collect());
        *self.workers.lock() = workers;
    }
}

impl Core {
    /// Workers run the host's code in writers and wakers.
    pub(super) fn is_on_worker(&self) -> bool {
        self.lifetime.worker_ids.get().is_some_and(|ids| ids.contains(&thread::current().id()))
    }

    /// Stops the workers, and says how the program ended.
    pub(super) fn conclude(&self) -> Result<(), Error> {
        self.end_with(|heap| {
            let (was_refused, exception) = {
                let progress = &mut *self.progress.lock();
                (progress.was_refused, progress.fatal_exception.take())
            };
            report::ending(self, heap, was_refused).map_err(|error| error.with_exception(exception))
        })
    }

    /// Stops the workers. If the runtime had not halted, there is nothing to report.
    pub(super) fn abandon(&self) {
        self.end_with(|_| Err(Error::stopped())).ok();
    }

    /// For a scheduler that has halted.
    pub(super) fn why_stopped(&self) -> Error {
        self.conclude().err().unwrap_or_else(Error::stopped)
    }

    fn end_with(&self, ending: impl FnOnce(&Mutator) -> Result<(), Error>) -> Result<(), Error> {
        if self.is_on_worker() {
            // It cannot wait for itself. The workers end all the same, and the last one frees the runtime.
            self.scheduler.halt(Halt::Shutdown);
            return Err(Error::stopped());
        }
        self.host.release_worker();
        let ending = self.lifetime.ending.get_or_init(|| {
            self.scheduler.halt(Halt::Shutdown);
            for worker in std::mem::take(&mut *self.lifetime.workers.lock()) {
                // A worker catches its own panics, and halts the scheduler to say so.
                worker.join().ok();
            }
            let mut heap = Mutator::new(self.scheduler.heap.clone());
            self.services.finish(&mut heap);
            ending(&heap)
        });
        self.host.close();
        ending.clone()
    }
}
