//! How far the host's readers of streams are behind, so that its senders do not run away from them.

use std::thread::{self, ThreadId};
use std::time::Duration;

use crate::sync::plain::{Arc, AtomicU64, Condvar, Mutex, Ordering, Weak};

/// The streams that the host is reading, so that its senders can wait for those that are behind.
#[derive(Default)]
pub struct Readers(Mutex<Vec<Weak<Reader>>>);

#[derive(Default)]
pub struct Reader {
    /// The OS thread that reads, while its last batch was a full one and more is there.
    behind: Mutex<Option<ThreadId>>,
    caught_up: Condvar,
    /// Relaxed, as is the next: they only tell whether the reader is moving.
    taken: AtomicU64,
    /// What `taken` was when a sender last gave up on this reader.
    stalled_at: AtomicU64,
}

impl Reader {
    pub fn count_taken(&self) {
        self.taken.fetch_add(1, Ordering::Relaxed);
    }

    pub fn set_behind(&self, is_behind: bool) {
        *self.behind.lock() = is_behind.then(|| thread::current().id());
        if !is_behind {
            self.caught_up.notify_all();
        }
    }
}

impl Readers {
    pub fn add(&self, reader: &Arc<Reader>) {
        let readers = &mut *self.0.lock();
        readers.retain(|reader| reader.strong_count() > 0);
        readers.push(Arc::downgrade(reader));
    }

    /// Waits for each reader on another OS thread that is behind, as long as it takes an element within
    /// each `patience`.
    pub fn let_catch_up(&self, patience: Duration) {
        let readers: Vec<Arc<Reader>> = self.0.lock().iter().filter_map(Weak::upgrade).collect();
        for reader in readers {
            let mut behind = reader.behind.lock();
            while behind.is_some_and(|reading| reading != thread::current().id()) {
                let taken = reader.taken.load(Ordering::Relaxed);
                if taken == reader.stalled_at.load(Ordering::Relaxed) {
                    break;
                }
                if reader.caught_up.wait_for(&mut behind, patience).timed_out() {
                    reader.stalled_at.store(taken, Ordering::Relaxed);
                }
            }
        }
    }
}
