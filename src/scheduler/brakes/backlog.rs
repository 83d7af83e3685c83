//! Finding the streams on which a thread is behind, by walking the lists that its recent calls point at.
//!
//! Walking costs as much as the backlog is long, so it is rationed: by the steps that the worker takes for
//! threads that run, and by what collections copy for threads that are parked.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::scheduler::Identity;
use crate::store::{Heap, Kind, Reason, Spine, Task, Value, Variable};

/// Looking further would cost more than it finds: a consumer keeps its cursor in a recent call.
const FRAMES: usize = 16;
const SLOTS: usize = 32;
const CURSORS: usize = 16;
/// A cell of a stream is paid for by one step, and any other by this many.
const STEPS_PER_FINISHED_CELL: usize = 8;
const STEPS_PER_LOOK: usize = 256;
/// A thread that is about to be held may be looked at this many steps early.
const ADVANCE: u64 = 64 << 10;
/// A patrol walks one cell for so many bytes that were copied, which adds about a tenth to a collection.
const COPIED_BYTES_PER_CELL: usize = 64;
const CELLS_PER_TASK: usize = 32;
/// A parked thread with more than this before it is keeping the stream, and is not about to read it.
const KEPT_LENGTH: usize = 256 << 10;

/// One worker's look at the threads that it has just run.
#[derive(Default)]
pub struct Lookout {
    /// For each place where threads start, the worker's step count up to which walking is paid for.
    paid_until: FxHashMap<u32, u64>,
}

impl Lookout {
    /// The length of each list that the thread is at, or with `before` of those on which it has moved since.
    /// For a stream that it reads, also the end. Finds none if the ration is used up.
    pub fn inputs(&mut self, steps: u64, before: Option<Task>, task: Task) -> Vec<(usize, Option<Variable>)> {
        let paid_until = self.paid_until.entry(Identity::of(task.identity()).origin()).or_default();
        if *paid_until > steps + if before.is_none() { ADVANCE } else { 0 } {
            return Vec::new();
        }
        let mut cursors: SmallVec<[Value; CURSORS]> = cursors_of(task, FRAMES).collect();
        // The same frame may have lain deeper then.
        let earlier = before.into_iter().flat_map(|before| cursors_of(before, 4 * FRAMES));
        earlier.for_each(|unmoved| cursors.retain(|cursor| *cursor != unmoved));
        let (mut cost, mut inputs) = (STEPS_PER_LOOK, Vec::new());
        for cursor in cursors {
            let (length, end) = Spine::new(cursor).open_end();
            let end = end.filter(|end| !holds_end(task, *end));
            cost += length * if end.is_some() { 1 } else { STEPS_PER_FINISHED_CELL };
            inputs.push((length, end));
        }
        *paid_until = steps.max(*paid_until) + cost as u64;
        inputs
    }
}

/// A round of the threads that stay parked, which may wait for one stream while another grows.
#[derive(Default)]
pub struct Patrol {
    next: usize,
    /// The cells that were walked beyond the ration.
    debt: usize,
    copied_bytes: u64,
}

impl Patrol {
    /// Right after a collection, while no thread runs: tasks, each with a backlog of at least `capacity`.
    pub fn walk(&mut self, heap: &Heap, capacity: usize) -> Vec<(Task, usize, Variable)> {
        let total = heap.collections().copied_bytes;
        let ration =
            (total - std::mem::replace(&mut self.copied_bytes, total)) as usize / COPIED_BYTES_PER_CELL;
        let mut found = Vec::new();
        heap.visit_parked(&mut self.next, |task| {
            if self.debt >= ration {
                return false;
            }
            self.debt += CELLS_PER_TASK;
            let is_waiting = task.is_parked() && matches!(task.reason(), Reason::Value | Reason::Message);
            for cursor in cursors_of(task, FRAMES).filter(|_| is_waiting) {
                let mut spine = Spine::new(cursor);
                let backlog = spine.by_ref().take(KEPT_LENGTH).count();
                self.debt += backlog;
                let end =
                    spine.rest().unbound().ok().filter(|end| backlog >= capacity && !holds_end(task, *end));
                found.extend(end.map(|end| (task, backlog, end)));
            }
            true
        });
        self.debt = self.debt.saturating_sub(ration);
        found
    }
}

/// The open ends that the thread is at, or one cell before.
pub fn ends_reached(task: Task) -> impl Iterator<Item = Variable> {
    values_of(task, FRAMES).filter_map(|value| value.as_cons().map_or(value, |(_, tail)| tail).unbound().ok())
}

/// A thread that holds a stream's end is making that stream, or has read all of it. This looks into no list
/// cell, so the thread may be running again on another core.
pub fn holds_end(task: Task, end: Variable) -> bool {
    values_of(task, FRAMES).any(|value| value == end.value())
}

/// What the thread's recent calls hold.
fn values_of(task: Task, frames: usize) -> impl Iterator<Item = Value> {
    let below = |slots: &&[Value]| slots.iter().find_map(|slot| slot.as_object(Kind::Frame));
    std::iter::successors(Some(task.state()), move |slots| Some(below(slots)?.constant_slots(0)))
        .take(frames)
        .flat_map(|slots| slots.iter().take(SLOTS))
        .map(|slot| slot.resolve())
}

fn cursors_of(task: Task, frames: usize) -> impl Iterator<Item = Value> {
    values_of(task, frames).filter(|value| value.is_cons() && !value.is_permanent()).take(CURSORS)
}
