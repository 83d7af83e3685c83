//! Notices an Oz stack that has grown very large, so that a missing base case is named long before memory is full.
//!
//! Running code pays nothing: stacks are measured after a collection, and only in a heap that could hold such a one.

use crate::store::{Heap, Kind, Object, Task, Value};
use crate::sync::plain::Mutex;

/// The heap grows by this fraction between two looks, so that all of them cost a few times the last.
const GROWTH_DIVISOR: usize = 8;

pub(super) struct StackWatch {
    pub threshold_bytes: usize,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The size of the heap at the last look, or the least since.
    heap_bytes: usize,
    /// The number of the collection after which each worker looks at its own threads.
    looks_after: u64,
    has_found: bool,
}

impl StackWatch {
    pub fn new(threshold_bytes: usize) -> Self {
        Self { threshold_bytes, state: Mutex::default() }
    }

    /// For each worker after a collection. Gives a thread whose stack has passed the threshold, once in all.
    pub fn find(&self, heap: &Heap, mut runnable: impl Iterator<Item = Task>) -> Option<Task> {
        let passes = |task: &Task| stack_bytes(*task) > self.threshold_bytes;
        let task = self.is_time_to_look(heap).then(|| runnable.find(passes))??;
        (!std::mem::replace(&mut self.state.lock().has_found, true)).then_some(task)
    }

    fn is_time_to_look(&self, heap: &Heap) -> bool {
        let (bytes, collections) = (heap.old_bytes(), heap.collections());
        let (state, number) = (&mut *self.state.lock(), collections.minor + collections.major);
        state.heap_bytes = state.heap_bytes.min(bytes);
        if bytes > self.threshold_bytes.max(state.heap_bytes + state.heap_bytes / GROWTH_DIVISOR) {
            (state.heap_bytes, state.looks_after) = (bytes, number);
        }
        state.looks_after == number && !state.has_found
    }
}

/// In both engines a thread at rest points at a frame, and each frame at the one below it.
fn stack_bytes(task: Task) -> usize {
    let below = |slots: &[Value]| slots.iter().find_map(|slot| slot.as_object(Kind::Frame));
    let frames = std::iter::successors(below(task.state()), |frame: &Object| below(frame.constant_slots(0)));
    frames.map(|frame| (1 + frame.len()) * size_of::<Value>()).sum()
}
