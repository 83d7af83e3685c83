//! Jobs that must run one at a time and in order, as the host's do.
//!
//! The pool hands its jobs to any worker, so two may run at once. Whoever needs more pushes its job here,
//! and then posts one to the pool that [drains](Inbox::drain) the inbox.

use crate::sync::Mutex;

pub struct Inbox<J> {
    jobs: Mutex<Vec<J>>,
    /// Held while jobs run.
    turn: Mutex<()>,
}

impl<J> Default for Inbox<J> {
    fn default() -> Self {
        Self { jobs: Mutex::new(Vec::new()), turn: Mutex::new(()) }
    }
}

impl<J> Inbox<J> {
    pub fn push(&self, job: J) {
        self.jobs.lock().push(job);
    }

    /// Runs all that are there. One would not do: the first may be from an OS thread that has yet to post,
    /// and then the poster's own would be left with no job in the pool to hold off quiescence.
    pub fn drain(&self, run: impl FnMut(J)) {
        let _turn = self.turn.lock();
        let jobs = std::mem::take(&mut *self.jobs.lock());
        jobs.into_iter().for_each(run);
    }

    pub fn clear(&self) {
        // Dropped outside the lock, since dropping a job may push another.
        let _jobs = std::mem::take(&mut *self.jobs.lock());
    }
}

#[cfg(all(test, feature = "loom"))]
mod models {
    use std::sync::Arc;

    use loom::thread;

    use super::Inbox;
    use crate::scheduler::clock::Clock;
    use crate::scheduler::pool::{Call, Pool, Prospect};
    use crate::sync::check;

    /// One host thread binds a variable and drops its hold, while another, which has no hold, starts to wait.
    /// Catches a drain that runs one job for each that was posted.
    #[test]
    fn loom_a_binding_by_the_host_against_another_request_and_quiescence() {
        check(2, || {
            let world = Arc::new((Pool::new(1, Clock::new(true)), Inbox::default()));
            let (pool, inbox) = &*world;
            pool.hold();
            let hosts = [true, false].map(|is_binder| {
                let world = world.clone();
                thread::spawn(move || {
                    world.1.push(is_binder);
                    world.0.post(());
                    if is_binder {
                        world.0.release();
                    }
                })
            });
            let mut is_bound = false;
            loop {
                while pool.take_job().is_some() {
                    inbox.drain(|is_binding| is_bound |= is_binding);
                }
                if pool.rest(false, || {}) == Call::Idle && pool.prospect(|()| true) == Prospect::Quiescence {
                    break;
                }
            }
            assert!(is_bound, "quiescence came before the binding");
            hosts.into_iter().for_each(|host| host.join().unwrap());
        });
    }
}
