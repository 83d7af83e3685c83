//! The workers' OS threads: they are joined once, and then the program has ended for good.

use std::thread::{self, JoinHandle, ThreadId};

use super::ending::Ending;
use super::fault::Fault;
use crate::library::Services;
use crate::scheduler::{Halt, Scheduler};
use crate::store::Mutator;
use crate::sync::plain::{Arc, Mutex, OnceLock};

pub struct Lifetime {
    scheduler: Arc<Scheduler>,
    services: Arc<Services>,
    ending: Arc<Ending>,
    worker_ids: OnceLock<Vec<ThreadId>>,
    workers: Mutex<Vec<JoinHandle<()>>>,
    result: OnceLock<Result<(), Fault>>,
}

impl Lifetime {
    pub(super) fn new(scheduler: Arc<Scheduler>, services: Arc<Services>, ending: Arc<Ending>) -> Self {
        let (worker_ids, workers, result) = Default::default();
        Self { scheduler, services, ending, worker_ids, workers, result }
    }

    pub(super) fn begin(&self, workers: Vec<JoinHandle<()>>) {
        self.worker_ids.get_or_init(|| workers.iter().map(|worker| worker.thread().id()).collect());
        *self.workers.lock() = workers;
    }

    /// Workers run the host's code in writers and wakers.
    pub fn is_on_worker(&self) -> bool {
        self.worker_ids.get().is_some_and(|ids| ids.contains(&thread::current().id()))
    }

    /// Stops the workers, and says how the program ended.
    pub fn conclude(&self) -> Result<(), Fault> {
        self.end_with(|heap| {
            let halt = self.scheduler.halted().unwrap_or(Halt::Shutdown);
            self.ending.verdict(halt, || self.services.output_fault(), heap)
        })
    }

    /// Stops the workers. Unless the program has been concluded, nothing is reported, then or later.
    pub fn abandon(&self) {
        self.end_with(|_| Err(Fault::stopped())).ok();
    }

    fn end_with(&self, verdict: impl FnOnce(&Mutator) -> Result<(), Fault>) -> Result<(), Fault> {
        if self.is_on_worker() {
            // It cannot wait for itself. The workers end all the same, and the last one frees the runtime.
            self.scheduler.halt(Halt::Shutdown);
            return Err(Fault::stopped());
        }
        let result = self.result.get_or_init(|| {
            self.scheduler.halt(Halt::Shutdown);
            for worker in std::mem::take(&mut *self.workers.lock()) {
                // A worker catches its own panics, and halts the scheduler to say so.
                worker.join().ok();
            }
            let mut heap = Mutator::new(self.scheduler.heap.clone());
            self.services.finish(&mut heap);
            verdict(&heap)
        });
        result.clone()
    }
}
