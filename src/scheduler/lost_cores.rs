//! Using fewer workers while other processes take the cores away.
//!
//! A worker that loses its core holds up all who need it: for a collection, or for what its threads would
//! bind. Those waits last milliseconds, and one worker that runs everything in turn would have none. So each
//! worker compares its CPU time with the time that has passed, and adds up what it lost *while others
//! waited*. When that is too much, the pool bars one worker for a while. Threads that do not need each other
//! wait for nobody, and keep all the workers.

use std::time::{Duration, Instant};

use super::Worker;
use crate::store::{Spine, Task, Value};
use crate::sync::plain::{AtomicU64, Ordering};

/// Reading the CPU time is a system call, and systems hand out a core for about this long or longer.
const SAMPLE_INTERVAL: Duration = Duration::from_millis(1);
/// Others may be kept waiting for one part in this many of the time.
const TOLERATED_SHARE: u32 = 12;
/// And for this long on top, which is less than another process gets at a time, and more than an interrupt.
const TOLERATED_BURST: Duration = Duration::from_millis(2);
/// How long workers are barred, at first and at most. One stray interruption should cost little. But each new
/// try costs a few milliseconds, so the time grows fast for as long as the tries fail.
const SHORTEST_BAR: Duration = Duration::from_millis(30);
const LONGEST_BAR: Duration = Duration::from_secs(1);
const BAR_GROWTH: u32 = 8;

/// The latest stretch of time for which workers were barred, by the pool's clock.
#[derive(Default)]
pub(super) struct Bar {
    end: Duration,
    length: Duration,
}

impl Bar {
    pub fn begin(&mut self, now: Duration) {
        let has_try_failed = now < self.end + self.length.min(2 * SHORTEST_BAR);
        self.length = if has_try_failed { (self.length * BAR_GROWTH).min(LONGEST_BAR) } else { SHORTEST_BAR };
        self.end = now + self.length;
    }

    pub fn prolong(&mut self, now: Duration) {
        self.end = self.end.max(now + SHORTEST_BAR);
    }

    pub fn is_over(&self, now: Duration) -> bool {
        self.end <= now
    }
}

/// Short jobs on another thread of the runtime's own. A core that is lost to one is soon back, so that counts for
/// nothing. It holds how often one has begun or ended. Relaxed: it only guides a guess.
#[derive(Default)]
pub struct SideWork(AtomicU64);

impl SideWork {
    #[cfg(native)]
    pub fn during(&self, job: impl FnOnce()) {
        self.0.fetch_add(1, Ordering::Relaxed);
        job();
        self.0.fetch_add(1, Ordering::Relaxed);
    }

    fn count(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}

/// One worker's account of the time that it has cost the others.
#[derive(Default)]
pub(super) struct CoreWatch {
    /// Taken only while another worker is awake, or barred.
    sample: Option<Sample>,
    /// How many workers were busy at the last look, this one included.
    busy: usize,
    /// The time by which the harm so far is tolerable.
    forgiven_at: Option<Instant>,
    /// The count of [`SideWork`] at the last loss.
    side_work: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Sample {
    wall: Instant,
    cpu: Duration,
}

impl Sample {
    /// Counts the time from `wall` on as time in which this OS thread wanted to run.
    pub fn since(wall: Instant) -> Option<Self> {
        Some(Self { wall, cpu: cpu_time()? })
    }

    pub fn now() -> Option<Self> {
        Self::since(Instant::now())
    }

    fn lost_until(self, later: Self) -> Duration {
        (later.wall - self.wall).saturating_sub(later.cpu.saturating_sub(self.cpu))
    }
}

#[cfg(unix)]
fn cpu_time() -> Option<Duration> {
    rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime).try_into().ok()
}

/// Windows counts a thread's time in steps of 16 ms, which tells nothing here.
#[cfg(not(unix))]
fn cpu_time() -> Option<Duration> {
    None
}

impl CoreWatch {
    /// Notes that others have waited this long. Says whether it is too much.
    fn blame(&mut self, now: Instant, lost: Duration) -> bool {
        let forgiven_at = self.forgiven_at.map_or(now, |earlier| earlier.max(now)) + lost * TOLERATED_SHARE;
        let is_too_much = forgiven_at - now > TOLERATED_BURST * TOLERATED_SHARE;
        self.forgiven_at = (!is_too_much).then_some(forgiven_at);
        is_too_much
    }
}

impl Worker {
    /// At a tick, and before a collection.
    pub(super) fn watch_core(&mut self) {
        let scheduler = self.scheduler();
        let busy = scheduler.options.workers.saturating_sub(scheduler.pool.hungry_workers());
        let were_busy = std::mem::replace(&mut self.core_watch.busy, busy);
        let start = self.core_watch.sample;
        if start.is_some_and(|start| start.wall.elapsed() < SAMPLE_INTERVAL) {
            return;
        }
        let was_awaited = were_busy > 1 && (busy < were_busy || self.heap.shared().wants_collection());
        let is_barring = self.scheduler().pool.is_barring();
        self.core_watch.sample = if busy > 1 || was_awaited || is_barring { Sample::now() } else { None };
        match start.zip(self.core_watch.sample) {
            Some((start, end)) if was_awaited => self.count_loss(start, end, were_busy),
            // If even the workers that are left lose their cores, another would find none.
            Some((start, end)) if is_barring && start.lost_until(end) > TOLERATED_BURST => {
                self.scheduler().pool.prolong_bar()
            }
            _ => {}
        }
    }

    /// Before a wait of this worker's own choosing, which is no lost time.
    pub fn pause_core_watch(&mut self) {
        self.core_watch.sample = None;
    }

    /// For a stretch in which so many `workers` needed each other.
    pub(super) fn count_loss(&mut self, start: Sample, end: Sample, workers: usize) {
        let side_work = self.scheduler().side_work.count();
        let is_excused =
            std::mem::replace(&mut self.core_watch.side_work, side_work) != side_work || side_work % 2 == 1;
        if !is_excused && self.core_watch.blame(end.wall, start.lost_until(end)) {
            self.scheduler().pool.allow_only(workers - 1);
        }
    }

    /// Leaves this worker's threads to one that stays awake.
    pub(super) fn hand_over(&mut self) {
        let tasks: Vec<Value> = std::iter::from_fn(|| self.queue.pop_in_order()).map(Task::value).collect();
        if tasks.is_empty() {
            return;
        }
        let tasks = self.heap.list(tasks);
        let tasks = self.heap.root(tasks);
        self.scheduler().post(move |worker| {
            Spine::new(tasks.get(&worker.heap)).filter_map(Task::of).for_each(|task| worker.queue.push(task));
        });
    }
}

#[cfg(all(test, not(feature = "loom")))]
mod tests {
    use super::*;

    /// After how many losses of 1.5 ms, one in each `period`, the worker gives up.
    fn losses_borne(period: Duration) -> Option<u32> {
        let (mut watch, start) = (CoreWatch::default(), Instant::now());
        (1..1000).find(|count| watch.blame(start + period * *count, Duration::from_micros(1500)))
    }

    #[test]
    fn a_shared_core_is_soon_given_up_and_a_rare_short_loss_borne() {
        assert_eq!(losses_borne(Duration::from_millis(6)), Some(2));
        assert_eq!(losses_borne(Duration::from_millis(50)), None);
    }

    #[test]
    fn a_bar_grows_while_tries_fail_and_is_short_again_after_a_quiet_time() {
        let mut bar = Bar::default();
        let lengths = [1, 1, 1, 500].map(|quiet| {
            bar.begin(bar.end + Duration::from_millis(quiet));
            bar.length.as_millis()
        });
        assert_eq!(lengths, [30, 240, 1000, 30]);
    }
}
