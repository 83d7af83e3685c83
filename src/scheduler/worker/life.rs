//! A worker's life between threads: taking the next, stealing, sleeping and leaving.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{TICK_FUEL, Worker};
use crate::scheduler::pool::Call;
use crate::scheduler::{Engine, Halt};
use crate::store::Task;
use crate::sync::plain::Ordering;

impl Worker {
    /// The worker's whole life.
    pub(in crate::scheduler) fn work(mut self, engine: &mut dyn Engine) {
        self.heap.enter();
        let director = self.scheduler.director.lock().take();
        let serve = || {
            director.into_iter().for_each(|director| self.follow(director, engine));
            engine.serve(&mut self);
        };
        if catch_unwind(AssertUnwindSafe(serve)).is_err() {
            self.scheduler.halt(Halt::Panicked);
        }
        self.release_all();
        self.take_woken();
        self.queue.reclaim();
        let runnable: Vec<Task> = self.queue.tasks().collect();
        self.supervisor.halted(&runnable);
        while let Some(call) = self.sleep_unless_left() {
            if call == Call::Stop {
                self.collect();
            }
        }
    }

    pub(in crate::scheduler) fn run_until_halted(&mut self, engine: &mut (impl Engine + ?Sized)) {
        while !self.scheduler.pool.is_closed() {
            if self.is_surplus || self.heap.shared().wants_collection() {
                engine.trim();
                self.collect_or_stand_down();
                continue;
            }
            let task = match &mut self.seeded {
                Some(seeded) if !seeded.in_turns => self.queue.pop_at_random(&mut seeded.random),
                _ => self.queue.pop(),
            };
            match task {
                Some(task) => self.run(engine, task),
                None => {
                    engine.trim();
                    self.find_work();
                }
            }
        }
    }

    /// With an empty queue: runs jobs, steals, or sleeps.
    #[inline(never)]
    pub(super) fn find_work(&mut self) {
        self.forget_current();
        self.end_slice(None);
        if !self.queue.is_empty() {
            return;
        }
        let scheduler = self.scheduler.clone();
        self.thefts.review(&scheduler.poor_thefts, self.exact_steps(), true);
        let may_search = !scheduler.pool.is_overstaffed();
        let call = scheduler
            .pool
            .while_hungry(|| if may_search && self.search() { None } else { self.sleep_unless_left() });
        self.answer(call);
    }

    #[cold]
    fn collect_or_stand_down(&mut self) {
        self.is_surplus = false;
        if self.scheduler.pool.is_overstaffed() {
            self.stand_down();
        } else if self.heap.shared().wants_collection() {
            self.collect();
        }
    }

    fn stand_down(&mut self) {
        self.forget_current();
        self.end_slice(None);
        self.hand_over();
        let call = self.scheduler.clone().pool.while_hungry(|| self.sleep_unless_left());
        self.answer(call);
    }

    fn answer(&mut self, call: Option<Call>) {
        match call {
            Some(Call::Stop) => self.collect(),
            Some(Call::Idle) => {
                self.release_all();
                if self.heap.woken.is_empty() {
                    let prospect = self.prospect();
                    self.supervisor.clone().idle(self, prospect);
                }
                self.take_woken();
            }
            _ => {}
        }
    }

    /// Between slices: compares this queue with one other, and shares or steals if either is far longer.
    pub(in crate::scheduler) fn even_out_queues(&mut self) {
        /// Threads that are moved leave their data behind, which a small difference does not pay for.
        const SLACK: usize = 8;
        let Self { scheduler, queue, index, .. } = self;
        let (own, others) = (queue.private_len(), scheduler.stealers.len() - 1);
        scheduler.queue_lengths[*index].store(own, Ordering::Relaxed);
        let Some(offset) = (self.steps / u64::from(TICK_FUEL)).checked_rem(others as u64) else { return };
        let other = (*index + 1 + offset as usize) % (others + 1);
        let theirs = scheduler.queue_lengths[other].load(Ordering::Relaxed);
        if own > theirs + theirs / 4 + SLACK {
            queue.share(theirs);
        } else if theirs > own + own / 4 + SLACK {
            self.counts.steals += u64::from(queue.steal_from(&scheduler.stealers[other]));
        }
    }

    /// Tries to steal, for as long as a busy worker takes to reach its next tick and share.
    fn search(&mut self) -> bool {
        let steps = self.exact_steps();
        let Self { scheduler, queue, counts, index, thefts, .. } = self;
        let workers = scheduler.stealers.len();
        let mut victims = (1..workers).map(|offset| &scheduler.stealers[(*index + offset) % workers]).cycle();
        let mut found = false;
        scheduler.pool.search(|| {
            let stolen = victims.by_ref().take(workers - 1).any(|victim| queue.steal_from(victim));
            if stolen {
                counts.steals += 1;
                thefts.note_theft(queue.len(), steps);
            }
            found = stolen || scheduler.heap.wants_collection();
            found || scheduler.pool.hungry_workers() == workers
        });
        found
    }

    /// Returns nothing once the scheduler has halted and this worker has left the pool.
    fn sleep_unless_left(&mut self) -> Option<Call> {
        if self.has_left {
            return None;
        }
        let counts = std::mem::take(&mut self.counts);
        let mut total = self.scheduler.counts.lock();
        total.threads += counts.threads;
        total.suspensions += counts.suspensions;
        total.steals += counts.steals;
        drop(total);
        self.pause_core_watch();
        self.heap.leave();
        let (scheduler, worked) = (self.scheduler.clone(), std::mem::take(&mut self.has_worked));
        let call = scheduler.pool.rest(worked, || self.help_to_collect());
        self.heap.enter();
        self.has_left = call == Call::Closed;
        (!self.has_left).then_some(call)
    }
}
