//! The host's jobs. Unlike the scheduler's own, they run one at a time and in order.

use crate::library::{Call, Services};
use crate::scheduler::{Inbox, Scheduler};
use crate::sync::plain::Arc;

type Job = Box<dyn FnOnce(&mut Call) + Send>;

/// A job must not own this, even at a remove: one that a halt overtakes would never be freed.
pub struct Jobs {
    scheduler: Arc<Scheduler>,
    services: Arc<Services>,
    inbox: Inbox<Job>,
}

impl Jobs {
    pub fn new(scheduler: Arc<Scheduler>, services: Arc<Services>) -> Self {
        Self { scheduler, services, inbox: Inbox::default() }
    }

    /// Has a worker run the job, unless the scheduler has halted.
    pub fn post(self: &Arc<Self>, job: impl FnOnce(&mut Call) + Send + 'static) {
        if self.scheduler.halted().is_some() {
            return;
        }
        self.inbox.push(Box::new(job));
        let jobs = self.clone();
        self.scheduler
            .post(move |worker| jobs.inbox.drain(|job| job(&mut Call { worker, services: &jobs.services })));
    }

    /// Drops those that have not run.
    pub fn clear(&self) {
        self.inbox.clear();
    }
}
