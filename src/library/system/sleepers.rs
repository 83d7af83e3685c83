//! The threads that wait for a timer, for a prompt at which the user may want to end them.

use crate::scheduler::{Handle, Worker};
use crate::store::{Mutator, Root, Value};
use crate::sync::plain::Mutex;

/// The alarms that have been set. Those that have rung are dropped now and then.
#[derive(Default)]
pub struct Sleepers(Mutex<Vec<Root>>);

impl Sleepers {
    /// For an alarm that the running thread has set. Only a thread with a handle can be ended while it is parked.
    pub(super) fn note(&self, worker: &mut Worker, alarm: Value) {
        worker.this_thread();
        let alarms = &mut *self.0.lock();
        if alarms.len() == alarms.capacity() {
            alarms.retain(|alarm| alarm.get(&worker.heap).resolve().is_variable());
            alarms.reserve(alarms.len());
        }
        alarms.push(worker.heap.root(alarm));
    }

    /// Exact only while no thread runs.
    pub fn threads(&self, heap: &Mutator) -> Vec<Handle> {
        let alarms = self.0.lock();
        let pending = alarms.iter().filter_map(|alarm| alarm.get(heap).unbound().ok());
        let parked = pending.flat_map(|alarm| alarm.parked_tasks());
        parked.filter_map(|task| Handle::of(task.identity())).collect()
    }
}
