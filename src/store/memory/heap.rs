//! What the workers share of the heap: the blocks of each generation, and what sleepers left behind.

use std::time::{Duration, Instant};

use super::block::{Generation, LARGE_WORDS, Region};
use super::policy::Policy;
use super::pool::{Block, BlockPool};
use super::root::RootTable;
use super::sharing::SharedWork;
use super::weak::Watches;
use crate::store::{Chore, Object, Task, Value};
use crate::sync::plain::{Arc, AtomicBool, CachePadded, Mutex, OnceLock, Ordering};

#[derive(Clone, Copy, Debug)]
pub struct HeapOptions {
    /// The most that all workers together allocate between two collections, while little survives them.
    pub nursery_bytes: usize,
    /// What each worker that is awake adds to that, so that idle cores cost no memory and no cache.
    pub share_bytes: usize,
    /// Whether the nursery grows when much survives.
    pub is_elastic: bool,
    /// The heap is exhausted when about this much is reachable.
    pub limit_bytes: usize,
    /// What the system has for the heap at its peak. Large objects that would pass it are refused.
    pub room_bytes: usize,
}

#[cfg(test)]
impl HeapOptions {
    pub fn with_limit(limit_bytes: usize) -> Self {
        Self {
            nursery_bytes: 1 << 20,
            share_bytes: 1 << 20,
            is_elastic: false,
            limit_bytes,
            room_bytes: usize::MAX,
        }
    }
}

/// What collecting has cost so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Collections {
    pub minor: u64,
    pub major: u64,
    pub copied_bytes: u64,
    /// What had been allocated before them.
    pub allocated_bytes: u64,
    pub total_pause: Duration,
    pub longest_pause: Duration,
}

/// How much memory the values take, in bytes.
#[derive(Clone, Copy)]
pub struct Usage {
    /// What the last collection left.
    pub old: usize,
    /// Allocated since, to within a block for each other worker.
    pub young: usize,
    /// Atoms and arities.
    pub interned: usize,
}

pub struct Heap {
    pub(super) options: HeapOptions,
    /// Polled by every worker. Relaxed everywhere: the scheduler's rendezvous orders the collection.
    pub(super) wants_collection: CachePadded<AtomicBool>,
    /// Relaxed: only a collection changes it.
    pub(super) is_crowded: AtomicBool,
    /// The built-in for each [`Chore`].
    pub chores: OnceLock<[Value; Chore::COUNT]>,
    /// Since the last collection. Relaxed: it only guides the size of the nursery.
    pub(super) has_backlog: AtomicBool,
    pub(super) state: Mutex<HeapState>,
    pub(super) roots: Arc<RootTable>,
    pub(super) work: SharedWork,
}

/// What a worker has noted since the last collection.
#[derive(Default)]
pub(super) struct Notes {
    /// Addresses of old slots that may point at young objects.
    pub remembered: Vec<usize>,
    /// Tasks that parked, for reports. Being listed keeps none alive.
    pub parked: Vec<Task>,
    /// Tasks that parked, and are kept for reports even if nothing can wake them.
    pub pinned: Vec<Task>,
}

impl Notes {
    pub fn append(&mut self, other: &mut Self) {
        self.remembered.append(&mut other.remembered);
        self.parked.append(&mut other.parked);
        self.pinned.append(&mut other.pinned);
    }
}

#[derive(Default)]
pub(super) struct HeapState {
    pub pool: BlockPool,
    pub young: Vec<Block>,
    pub old: Vec<Block>,
    pub permanent: Vec<Block>,
    /// The blocks that the collection under way is emptying.
    pub condemned: Vec<Block>,
    /// The unused ends of old blocks, which the next minor collection fills.
    pub old_gaps: Vec<Region>,
    pub young_bytes: usize,
    /// How many mutators have entered and not left.
    pub awake: usize,
    /// Counts collections, so that a worker can tell whether its block is still its own.
    pub epoch: u64,
    pub notes: Notes,
    /// Parked tasks in the old generation, which only a major collection looks at.
    pub old_parked: Vec<Task>,
    pub watches: Watches,
    pub policy: Policy,
    pub is_major: bool,
    pub copied_bytes: usize,
    pub stopped_at: Option<Instant>,
    pub collections: Collections,
}

impl HeapState {
    pub fn nursery_bytes(&self, options: HeapOptions) -> usize {
        let least = options.nursery_bytes.min(options.share_bytes.saturating_mul(self.awake.max(1)));
        self.policy.nursery_bytes(options, least)
    }
}

impl Heap {
    pub fn new(options: HeapOptions) -> Arc<Self> {
        Arc::new(Self {
            options,
            wants_collection: CachePadded::default(),
            is_crowded: AtomicBool::new(false),
            chores: OnceLock::new(),
            has_backlog: AtomicBool::new(false),
            state: Mutex::default(),
            roots: Arc::default(),
            work: SharedWork::new(),
        })
    }

    #[inline(always)]
    pub fn wants_collection(&self) -> bool {
        self.wants_collection.load(Ordering::Relaxed)
    }

    /// Whether it holds so much that work which may be in vain should wait.
    #[inline]
    pub fn is_crowded(&self) -> bool {
        self.is_crowded.load(Ordering::Relaxed)
    }

    pub fn request_collection(&self) {
        self.wants_collection.store(true, Ordering::Relaxed);
    }

    pub fn request_major_collection(&self) {
        self.state.lock().policy.insist_on_major();
        self.request_collection();
    }

    /// Says that a stream has run ahead of its consumer, which keeps the nursery small.
    pub fn note_backlog(&self) {
        self.has_backlog.store(true, Ordering::Relaxed);
    }

    /// How long it is until a major collection should look for memory to give back, if the heap holds much.
    pub fn time_until_tidying(&self) -> Option<Duration> {
        let state = self.state.lock();
        state.policy.time_until_tidying(self.options, state.pool.held_bytes(), state.young_bytes)
    }

    /// Whether one object of this size may be made. Ask before a size that the program chose.
    pub fn has_room_for(&self, words: usize) -> bool {
        let fits = || self.state.lock().pool.peak_bytes() + words * 8 <= self.options.room_bytes;
        words <= Object::MAX_SLOTS
            && words * 8 <= self.options.limit_bytes
            && (words <= LARGE_WORDS || fits())
    }

    /// Counts memory that the program has made the runtime keep for good, outside the heap.
    pub fn note_kept(&self, bytes: usize) {
        let mut state = self.state.lock();
        state.policy.interned_bytes += bytes;
        state.young_bytes += bytes;
        if state.young_bytes >= state.nursery_bytes(self.options) {
            self.request_collection();
        }
    }

    /// What the old generation holds, dead or alive.
    pub fn old_bytes(&self) -> usize {
        self.state.lock().policy.old_bytes
    }

    /// Whether the last collection left too little of the limit to go on.
    pub fn is_exhausted(&self) -> bool {
        self.state.lock().policy.is_exhausted(self.options)
    }

    /// Whether the heap would be exhausted if something of this size in it were to double.
    pub fn is_threatened_by(&self, bytes: usize) -> bool {
        self.state.lock().policy.is_threatened_by(self.options, bytes)
    }

    pub fn options(&self) -> HeapOptions {
        self.options
    }

    pub fn collections(&self) -> Collections {
        self.state.lock().collections
    }

    /// Shows the listed tasks that have survived a collection to `visit`, in a circle from `next` on, until it
    /// says false or has seen all.
    pub fn visit_parked(&self, next: &mut usize, mut visit: impl FnMut(Task) -> bool) {
        let state = self.state.lock();
        let (pinned, others) = (&state.notes.pinned, &state.old_parked);
        let count = pinned.len() + others.len();
        for _ in 0..count {
            *next %= count;
            if !visit(pinned.get(*next).copied().unwrap_or_else(|| others[*next - pinned.len()])) {
                return;
            }
            *next += 1;
        }
    }

    /// New memory in `generation` with room for an object of `words`.
    pub(super) fn take_region(&self, words: usize, generation: Generation) -> Region {
        let mut state = self.state.lock();
        let interned_bytes = crate::store::interned::take_bytes();
        state.policy.interned_bytes += interned_bytes;
        state.young_bytes += interned_bytes;
        let block = state.pool.take(words, generation);
        let mut region = block.region();
        if words > LARGE_WORDS {
            region.end = region.start + words * 8;
        }
        match generation {
            Generation::Young => {
                state.young.push(block);
                // A nursery smaller than a block must still run out.
                if words <= LARGE_WORDS {
                    region.end = region.end.min(region.start + self.options.nursery_bytes.max(words * 8));
                }
                let nursery_bytes = state.nursery_bytes(self.options);
                if state.young_bytes >= nursery_bytes || words * 8 > nursery_bytes {
                    self.request_collection();
                }
                state.young_bytes += region.bytes();
            }
            Generation::Old => state.old.push(block),
            Generation::Permanent => state.permanent.push(block),
        }
        region
    }
}
