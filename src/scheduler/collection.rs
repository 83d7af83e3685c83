//! The safepoint: where workers stop together and collect.
#![allow(unsafe_code)]

use std::cell::RefCell;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::lost_cores::Sample;
use super::{Abandoned, Halt, Identity, Worker};

impl Worker {
    /// Joins the other workers in a collection. No thread may be running on this one.
    pub(super) fn collect(&mut self) {
        let scheduler = self.scheduler().clone();
        self.forget_current();
        self.watch_core();
        self.move_brakes();
        // Before the rendezvous others may still steal, and what they take is theirs to trace.
        self.take_woken();
        self.queue.reclaim();
        let mut abandoned = FxHashMap::<Abandoned, u64>::default();
        let (capacity, mut stalled) = (self.capacity(), Vec::new());
        let (heap, queue, mut together) = (RefCell::new(&mut self.heap), &mut self.queue, None);
        scheduler.pool.stop_the_world(
            |tracers| {
                *scheduler.met.lock() = (tracers > 1).then(|| (Instant::now(), tracers));
                // SAFETY: the rendezvous has every worker that is awake in here, and the sleepers have left.
                unsafe { scheduler.heap.begin_collection(tracers) }
            },
            // SAFETY: once for each worker that was counted, between the two meetings.
            || unsafe {
                let met = *scheduler.met.lock();
                let start = met.and_then(|(start, tracers)| Some((Sample::since(start)?, tracers)));
                heap.borrow_mut().collect(
                    |major, moved| {
                        scheduler.heap.count_list(queue.private_len());
                        queue.update(major, moved);
                    },
                    |task| {
                        let origin = Identity::of(task.identity()).origin();
                        let group = Abandoned { origin, reason: task.reason(), place: task.state()[0] };
                        *abandoned.entry(group).or_default() += 1;
                    },
                );
                together = start.and_then(|(start, tracers)| Some((start, Sample::now()?, tracers)));
            },
            || {
                // SAFETY: all have met again. Between threads a worker holds values only in its queue.
                unsafe { scheduler.heap.finish_collection() };
                heap.borrow_mut().report_losses();
                stalled = scheduler.patrol.lock().walk(&scheduler.heap, capacity);
            },
        );
        self.take_woken();
        self.brake_for_parked(stalled);
        if let Some((start, end, tracers)) = together {
            self.count_loss(start, end, tracers);
        }
        self.pause_core_watch();
        for (group, count) in abandoned {
            *scheduler.abandoned.lock().entry(group).or_default() += count;
        }
        self.supervisor.collected(&mut self.queue.tasks());
        if scheduler.heap.is_exhausted() && !self.supervisor.survives_full_heap() {
            scheduler.halt(Halt::Memory);
        }
    }
}
