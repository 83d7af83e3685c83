//! The safepoint: where workers stop together and collect.
#![allow(unsafe_code)]

use std::cell::RefCell;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::lost_cores::Sample;
use super::{Abandoned, Errand, Halt, Identity, Scheduler, Worker};
use crate::store::{Task, Variable};

/// What a worker learns while the world is stopped, and acts on afterwards.
#[derive(Default)]
struct Findings {
    abandoned: FxHashMap<Abandoned, u64>,
    /// Parked threads that are far behind on a stream.
    stalled: Vec<(Task, usize, Variable)>,
    /// The start and the end of tracing, and how many workers needed each other for it.
    together: Option<(Sample, Sample, usize)>,
}

impl Worker {
    /// Joins the other workers in a collection. No thread may be running on this one.
    pub(super) fn collect(&mut self) {
        self.gather_threads();
        let scheduler = self.scheduler().clone();
        let shared = RefCell::new((&mut *self, Findings::default()));
        scheduler.pool.stop_the_world(
            // SAFETY: the rendezvous has every worker that is awake in here, and the sleepers have left.
            |tracers| unsafe { scheduler.begin_collection(tracers) },
            || {
                let (worker, findings) = &mut *shared.borrow_mut();
                // SAFETY: once for each worker that was counted, between the two meetings.
                unsafe { worker.trace(findings) }
            },
            || {
                let (worker, findings) = &mut *shared.borrow_mut();
                // SAFETY: all have met again. Between threads a worker holds values only in its queue.
                unsafe { scheduler.heap.finish_collection() };
                worker.heap.report_losses();
                findings.stalled = scheduler.patrol.lock().walk(&scheduler.heap, worker.capacity());
            },
        );
        let findings = shared.into_inner().1;
        self.act_on(findings);
    }

    /// Puts all that this worker has to trace into its private queue.
    fn gather_threads(&mut self) {
        self.forget_current();
        self.watch_core();
        self.move_brakes();
        // Before the rendezvous others may still steal, and what they take is theirs to trace.
        self.take_woken();
        self.queue.reclaim();
    }

    /// # Safety
    /// As for [`Mutator::collect`](crate::store::Mutator::collect).
    unsafe fn trace(&mut self, findings: &mut Findings) {
        let scheduler = self.scheduler().clone();
        let met = *scheduler.met.lock();
        let start = met.and_then(|(start, tracers)| Some((Sample::since(start)?, tracers)));
        let (heap, queue) = (&mut self.heap, &mut self.queue);
        scheduler.heap.count_list(queue.private_len());
        let count = |task: Task| {
            if task.identity() == Task::CHORE {
                return;
            }
            let origin = Identity::of(task.identity()).origin();
            let group = Abandoned { origin, reason: task.reason(), place: task.state()[0] };
            *findings.abandoned.entry(group).or_default() += 1;
        };
        // SAFETY: as the caller promises.
        unsafe {
            heap.collect(|major, moved| queue.update(major, moved), count, &|| scheduler.pool.summon())
        };
        findings.together = start.and_then(|(start, tracers)| Some((start, Sample::now()?, tracers)));
    }

    fn act_on(&mut self, Findings { abandoned, stalled, together }: Findings) {
        self.take_woken();
        self.brake_for_parked(stalled);
        if let Some((start, end, tracers)) = together {
            self.count_loss(start, end, tracers);
        }
        self.pause_core_watch();
        for (group, count) in abandoned {
            *self.scheduler().abandoned.lock().entry(group).or_default() += count;
        }
        self.supervisor.collected(&mut self.queue.tasks());
        if self.heap.shared().is_exhausted() && !self.supervisor.survives_full_heap() {
            self.scheduler().halt(Halt::Memory);
        }
        self.plan_tidying();
    }

    /// For a sleeper that was summoned. If it loses its core meanwhile, it holds the others up.
    pub(super) fn help_to_collect(&mut self) {
        let (scheduler, start) = (self.scheduler().clone(), Sample::now());
        if scheduler.heap.help_to_collect(&|| scheduler.pool.summon())
            && let Some((start, end)) = start.zip(Sample::now())
        {
            self.count_loss(start, end, scheduler.options.workers);
        }
    }

    /// Sets a timer, so that a large heap is tidied even if no thread allocates. A seeded run has no real time.
    fn plan_tidying(&self) {
        let scheduler = self.scheduler();
        let wait = scheduler.heap.time_until_tidying().filter(|_| scheduler.options.seed.is_none());
        let Some(wait) = wait else { return };
        let (time, mut planned) = (scheduler.now() + wait, scheduler.tidying.lock());
        // A timer that is less than twice as far off will do.
        if planned.is_none_or(|planned| time + wait < planned) {
            *planned = Some(time);
            scheduler.pool.set_timer(time, Errand::Tidy);
        }
    }

    /// When that timer rings.
    pub(super) fn tidy(&self) {
        let scheduler = self.scheduler();
        scheduler.tidying.lock().take_if(|planned| *planned <= scheduler.now());
        match scheduler.heap.time_until_tidying() {
            Some(wait) if wait.is_zero() => scheduler.heap.request_major_collection(),
            _ => self.plan_tidying(),
        }
    }
}

impl Scheduler {
    /// # Safety
    /// As for [`Heap::begin_collection`](crate::store::Heap::begin_collection).
    unsafe fn begin_collection(&self, tracers: usize) {
        *self.met.lock() = (tracers > 1).then(|| (Instant::now(), tracers));
        // On a busy machine a sleeper would find no core.
        let sleepers = if self.pool.is_barring() { 0 } else { self.options.workers - tracers };
        // SAFETY: as the caller promises.
        unsafe { self.heap.begin_collection(tracers, sleepers) }
    }
}
