//! Loom models of sleeping, quiescence and the rendezvous, run on the real pool and queues.
//!
//! Loom reports a lost wake-up as a deadlock. Each model names a fault that it catches, and
//! `.ci/break-models` plants them, to show that it does.

use std::sync::Arc;

use loom::cell::UnsafeCell;
use loom::thread;

use super::clock::Clock;
use super::handle::Request;
use super::pool::{Call, Pool, Prospect};
use super::queue::RunQueue;
use super::{Handle, Identity};
use crate::store::{Heap, HeapOptions, Mutator, Reason, Task, Value};
use crate::sync::plain::{AtomicUsize, Ordering::Relaxed};
use crate::sync::{Mutex, check};

/// A job that, if not zero, posts the next smaller one.
type Job = u32;

struct World {
    pool: Pool<Job>,
    /// Plain atomics, so that counting adds no ordering of its own.
    jobs_done: AtomicUsize,
    jobs_expected: usize,
}

impl World {
    fn new(workers: usize, jobs_expected: usize) -> Arc<Self> {
        Arc::new(Self {
            pool: Pool::new(workers, Clock::new(true)),
            jobs_done: AtomicUsize::new(0),
            jobs_expected,
        })
    }

    /// A worker's life, cut down to what it asks of the pool. Quiescence closes the pool.
    fn work(&self, mut worked: bool, mut collect: impl FnMut()) {
        loop {
            while let Some(job) = self.pool.take_job() {
                job.checked_sub(1).into_iter().for_each(|next| self.pool.post(next));
                self.jobs_done.fetch_add(1, Relaxed);
                worked = true;
            }
            match self.pool.rest(std::mem::take(&mut worked), || {}) {
                Call::Idle if self.pool.prospect(|_| true) == Prospect::Quiescence => {
                    assert_eq!(self.jobs_done.load(Relaxed), self.jobs_expected, "quiescence came early");
                    self.pool.close();
                }
                Call::Work | Call::Idle => {}
                Call::Stop => collect(),
                Call::Closed => return,
            }
        }
    }

    fn spawn_worker(self: &Arc<Self>) -> thread::JoinHandle<()> {
        let world = self.clone();
        thread::spawn(move || world.work(false, || unreachable!()))
    }
}

fn mutator() -> Mutator {
    Mutator::new(Heap::new(HeapOptions::with_limit(usize::MAX)))
}

/// Catches a worker that sleeps without looking at the jobs again under the mutex.
#[test]
fn loom_going_to_sleep_against_a_new_job() {
    check(3, || {
        let world = World::new(1, 1);
        let worker = world.spawn_worker();
        world.pool.post(0);
        worker.join().unwrap();
    });
}

/// The owner here never takes its thread back, so the thief must come. Catches an offer that only
/// notifies, and so is lost on a worker that has searched in vain and is not yet asleep.
#[test]
fn loom_going_to_sleep_against_shared_threads() {
    check(3, || {
        let (world, mut heap) = (World::new(2, 0), mutator());
        let mut queue = RunQueue::new();
        let (victim, pool) = (queue.stealer(), world.clone());
        let thief = thread::spawn(move || {
            let mut own = RunQueue::new();
            while !own.steal_from(&victim) {
                assert_eq!(pool.pool.rest(false, || {}), Call::Work);
            }
            own.pop()
        });
        let task = Task::new(&mut heap, Reason::Ready, Value::UNIT, 0, |_| Value::NONE);
        queue.push(task);
        assert!(queue.share(0));
        world.pool.offer();
        assert_eq!(thief.join().unwrap(), Some(task));
        assert_eq!(queue.pop(), None);
    });
}

/// An offer wakes nobody while a worker is searching, which may have had its last look. The owner's next tick
/// must then bring the thief. Catches a search that is still counted when it is over.
#[test]
fn loom_a_search_that_ends_against_an_offer() {
    check(3, || {
        let (world, mut heap) = (World::new(2, 0), mutator());
        let (mut queue, (searched, has_searched)) = (RunQueue::new(), loom::sync::mpsc::channel());
        let (victim, pool) = (queue.stealer(), world.clone());
        let thief = thread::spawn(move || {
            let mut own = RunQueue::new();
            // Loom lets the others run at the start of a search, so the last look has to come before it.
            let found = own.steal_from(&victim);
            pool.pool.search(|| found);
            searched.send(()).unwrap();
            while !found && own.is_empty() {
                assert_eq!(pool.pool.rest(false, || {}), Call::Work);
                own.steal_from(&victim);
            }
            own.pop()
        });
        let task = Task::new(&mut heap, Reason::Ready, Value::UNIT, 0, |_| Value::NONE);
        queue.push(task);
        let mut tick = || queue.share(0).then(|| world.pool.offer());
        tick();
        has_searched.recv().unwrap();
        tick();
        assert_eq!(thief.join().unwrap(), Some(task));
    });
}

/// Both workers find that they are one too many, and leave their threads to the other as a job. Catches a
/// bar that keeps the last worker asleep too.
#[test]
fn loom_standing_down_strands_no_job() {
    check(2, || {
        let world = World::new(2, 2);
        world.pool.allow_only(1);
        let stand_down = |world: Arc<World>| {
            world.pool.post(0);
            if world.pool.rest(true, || {}) != Call::Closed {
                world.work(true, || unreachable!());
            }
        };
        let other = world.clone();
        let other = thread::spawn(move || stand_down(other));
        stand_down(world);
        other.join().unwrap();
    });
}

/// One worker waits to collect while the other, which is one too many, goes to sleep instead of coming.
/// Catches a sleeper that does not tell the one who waits.
#[test]
fn loom_standing_down_against_a_collection() {
    check(3, || {
        let (world, collections) = (World::new(2, 0), AtomicUsize::new(0));
        world.pool.allow_only(1);
        let pool = world.clone();
        let surplus = thread::spawn(move || pool.pool.rest(false, || {}));
        world.pool.stop_the_world(|tracers| _ = collections.fetch_add(tracers, Relaxed), || {}, || {});
        world.pool.close();
        assert_eq!((surplus.join().unwrap(), collections.into_inner()), (Call::Closed, 1));
    });
}

/// The collection waits for the help that it has asked for.
/// Catches a summons that wakes nobody.
#[test]
fn loom_a_summons_reaches_a_sleeper() {
    check(3, || {
        let (world, help) = (World::new(2, 0), Arc::new(Mutex::new(0)));
        world.pool.allow_only(1);
        let (pool, given) = (world.clone(), help.clone());
        let sleeper = thread::spawn(move || pool.pool.rest(false, || *given.lock() += 1));
        let wait_for_help = || {
            world.pool.summon();
            while *help.lock() == 0 {
                thread::yield_now();
            }
        };
        world.pool.stop_the_world(|tracers| assert_eq!(tracers, 1), wait_for_help, || {});
        world.pool.close();
        assert_eq!((sleeper.join().unwrap(), *help.lock()), (Call::Closed, 1));
    });
}

/// One worker binds an old variable to a young one and goes to sleep. Another collects, before, with or
/// without it. Catches a sleeper that keeps its notes to itself, and one that goes on in a block that was freed.
#[test]
#[allow(unsafe_code)]
fn loom_leaving_and_entering_against_a_collection() {
    fn collect(pool: &Pool<Job>, heap: &mut Mutator) {
        let shared = heap.shared().clone();
        // SAFETY: the steps are those of the scheduler's own safepoint.
        unsafe {
            pool.stop_the_world(
                |tracers| shared.begin_collection(tracers, 0),
                || heap.collect(|_, _| {}, |_| {}, &|| {}),
                || shared.finish_collection(),
            );
        }
    }

    check(2, || {
        let (world, mut heap) = (World::new(2, 0), mutator());
        let old = Mutator::old(heap.shared().clone()).variable();
        let (pool, mut own) = (world.clone(), Mutator::new(heap.shared().clone()));
        let sleeper = thread::spawn(move || {
            own.enter();
            let young = own.read_only_variable();
            own.unify(old, young).unwrap();
            own.leave();
            let call = pool.pool.rest(false, || {});
            own.enter();
            if call == Call::Stop {
                collect(&pool.pool, &mut own);
            }
            assert!(!own.has_free(1), "its block is in use again");
        });
        heap.enter();
        collect(&world.pool, &mut heap);
        assert!(!old.resolve().is_young(), "the young variable was left behind");
        world.pool.post(0);
        sleeper.join().unwrap();
    });
}

/// Catches a worker that reports quiescence while another is still awake.
#[test]
fn loom_quiescence_is_never_early() {
    check(2, || {
        let world = World::new(2, 2);
        world.pool.post(1);
        let other = world.spawn_worker();
        world.work(true, || unreachable!());
        other.join().unwrap();
    });
}

/// Catches forgetting that the worker which did the work went to sleep before the other.
#[test]
fn loom_quiescence_is_never_missed() {
    check(3, || {
        let world = World::new(2, 0);
        let other = world.spawn_worker();
        world.work(true, || unreachable!());
        other.join().unwrap();
    });
}

/// The host posts a binding and drops its handle, while the workers run out of work. Catches a hold
/// that is not counted, a release that wakes nobody to report the quiescence that it brings, and a prospect that
/// overlooks a job which came after the idleness.
#[test]
fn loom_an_outside_binding_against_quiescence() {
    check(2, || {
        let world = World::new(2, 1);
        world.pool.hold();
        let host = world.clone();
        let host = thread::spawn(move || {
            host.pool.post(0);
            host.pool.release();
        });
        let other = world.spawn_worker();
        world.work(true, || unreachable!());
        other.join().unwrap();
        host.join().unwrap();
    });
}

/// One worker collects while another goes to sleep and is woken by a job. Loom reports any access to
/// the cell that is not ordered with the collection's. Catches a sleeper that wakes during a stop, and
/// a meeting whose end is not Release.
#[test]
#[allow(unsafe_code)]
fn loom_rendezvous_against_sleeping_and_waking_workers() {
    struct Shared(UnsafeCell<u32>);
    // SAFETY: loom itself checks every access to the cell.
    unsafe impl Sync for Shared {}

    check(2, || {
        let (world, memory) = (World::new(2, 1), Arc::new(Shared(UnsafeCell::new(0))));
        let tracers = Arc::new(Mutex::new((0, 0)));
        let collect = {
            let (world, memory) = (world.clone(), memory.clone());
            move || {
                let begin = |count| memory.0.with_mut(|_| tracers.lock().0 = count);
                let finish = || memory.0.with_mut(|_| assert!(matches!(*tracers.lock(), (1, 1) | (2, 2))));
                world.pool.stop_the_world(begin, || tracers.lock().1 += 1, finish);
                memory.0.with(|_| ());
            }
        };
        world.pool.hold();
        let (pool, join_in) = (world.clone(), collect.clone());
        let sleeper = thread::spawn(move || {
            loop {
                match pool.pool.rest(false, || {}) {
                    Call::Stop => join_in(),
                    Call::Closed => return,
                    _ if pool.pool.take_job().is_some() => memory.0.with(|_| pool.pool.close()),
                    _ => {}
                }
            }
        });
        world.pool.post(0);
        collect();
        sleeper.join().unwrap();
    });
}

/// Catches a thread that parks without checking, under the handle's lock, for an injected exception.
#[test]
fn loom_an_injection_against_parking() {
    check(3, || {
        let mut heap = mutator();
        let (handle, never) = (Handle::new(&mut heap, Identity::new(0)), heap.variable());
        let mut other = Mutator::new(heap.shared().clone());
        let injector = thread::spawn(move || {
            assert!(handle.inject(&mut other, Value::UNIT).is_some());
            other.woken.len()
        });
        let task = Task::new(&mut heap, Reason::Value, handle.value(), 0, |_| Value::NONE);
        let ticket = handle.start_waiting(&mut heap, task, &[never]);
        ticket.into_iter().for_each(|ticket| _ = heap.park_on_any(ticket, Reason::Value, &[never]));
        assert_eq!(injector.join().unwrap() + usize::from(ticket.is_none()), 1);
        assert!(matches!(handle.start_running(&mut heap), Request::Raise(Value::UNIT, _)));
    });
}
