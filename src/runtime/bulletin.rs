//! What the user of an editor is told when the threads come to rest: which browsed values have changed, and
//! what the queries wait for.

use rustc_hash::{FxHashMap, FxHashSet};

use super::inspector::Inspector;
use super::units::{Units, is_suspended};
use crate::diagnostic::frames;
use crate::library::Services;
use crate::scheduler::Worker;
use crate::sync::plain::{Arc, Mutex};

pub struct Bulletin {
    services: Arc<Services>,
    units: Arc<Units>,
    inspector: Arc<Inspector>,
    /// What has been said of each unit that has not ended, by its origin. A loop may wait at one place often.
    said: Mutex<FxHashMap<u32, FxHashSet<String>>>,
}

impl Bulletin {
    pub(super) fn new(services: Arc<Services>, units: Arc<Units>, inspector: Arc<Inspector>) -> Self {
        Self { services, units, inspector, said: Mutex::default() }
    }

    pub fn publish(&self, worker: &mut Worker) {
        self.services.reprint_browsed(worker);
        let said = &mut *self.said.lock();
        let mut earlier = std::mem::take(said);
        for thread in self.units.threads(&worker.heap) {
            let origin = thread.identity().origin();
            let waits = said.entry(origin).or_insert(earlier.remove(&origin).unwrap_or_default());
            let Some(task) = thread.parked_task().filter(|task| is_suspended(*task)) else { continue };
            let line = format!("% suspended: the query {}", self.inspector.placed_wait_of(task));
            if waits.insert(line.clone()) {
                self.services.report(&frames::echo(&line));
            }
        }
    }
}
