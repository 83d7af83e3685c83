//! One worker's runnable threads.
//!
//! They are private until another worker is hungry, so spawning, waking and switching cost no atomic
//! operation here. At a tick the owner moves its oldest threads to a deque that others steal from.

use std::collections::VecDeque;

use crate::store::Task;
use crate::sync::{Deque, Stealer};

pub struct RunQueue {
    /// Runs next, within the current time slice, so that threads in lockstep never wait for a busy one.
    next: Option<Task>,
    waiting: VecDeque<Task>,
    /// How many at the front of `waiting` have survived a collection. A minor one skips them.
    promoted: usize,
    /// How many more are taken from the front however long the queue is.
    turns_in_order: usize,
    /// The fewest that have been waiting during this time slice. That many are older than it.
    shortest: usize,
    shared: Deque<Task>,
    may_have_shared: bool,
}

/// Up to this length threads run in the order in which they became runnable, as people expect. Beyond
/// it the newest runs first, so that a tree of threads unfolds depth first in bounded memory.
const ORDERED_LENGTH: usize = 1024;
/// After a time slice, this many of the oldest get their turn for each of its ticks, so that none starves.
const TURNS_PER_TICK: usize = 4;
const MAX_TURNS: usize = 32;
/// The most to share at one tick. More would only be moved back if nobody came.
const SHARE_LIMIT: usize = 256;

impl RunQueue {
    pub fn new() -> Self {
        Self {
            next: None,
            waiting: VecDeque::new(),
            promoted: 0,
            turns_in_order: 0,
            shortest: 0,
            shared: Deque::new_fifo(),
            may_have_shared: false,
        }
    }

    pub fn stealer(&self) -> Stealer<Task> {
        self.shared.stealer()
    }

    pub fn is_empty(&self) -> bool {
        self.private_len() == 0 && (!self.may_have_shared || self.shared.is_empty())
    }

    pub fn len(&self) -> usize {
        self.private_len() + self.shared.len()
    }

    pub fn private_len(&self) -> usize {
        self.waiting.len() + usize::from(self.next.is_some())
    }

    #[inline]
    pub fn push(&mut self, task: Task) {
        self.waiting.push_back(task);
    }

    #[inline]
    pub fn push_woken(&mut self, task: Task) {
        match self.next {
            None => self.next = Some(task),
            Some(_) => self.push(task),
        }
    }

    #[inline]
    pub fn next(&self) -> Option<Task> {
        self.next
    }

    #[inline]
    pub fn take_next(&mut self) -> Option<Task> {
        self.next.take()
    }

    /// For a thread that stopped only for a collection.
    pub fn push_next(&mut self, task: Task) {
        if let Some(displaced) = self.next.replace(task) {
            self.push(displaced);
        }
    }

    /// Puts the thread that would have run next last in line, and behind it the `preempted` one. Where
    /// the newest runs first, that is under the threads that this slice has made runnable, so that those
    /// run while they are young.
    pub fn end_slice(&mut self, preempted: Option<Task>, ticks: usize) {
        let length = self.waiting.len();
        let place =
            if length > ORDERED_LENGTH { self.shortest.clamp(ORDERED_LENGTH / 2, length) } else { length };
        self.promoted = self.promoted.min(place);
        for task in preempted.into_iter().chain(self.next.take()) {
            self.waiting.insert(place, task);
        }
        self.shortest = self.waiting.len();
        self.turns_in_order = (TURNS_PER_TICK * ticks.max(1)).min(MAX_TURNS);
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Task> {
        if let Some(task) = self.next.take() {
            return Some(task);
        }
        self.shortest = self.shortest.min(self.waiting.len());
        if self.waiting.len() > ORDERED_LENGTH {
            if self.turns_in_order == 0 {
                self.promoted = self.promoted.min(self.waiting.len() - 1);
                return self.waiting.pop_back();
            }
            self.turns_in_order -= 1;
        }
        self.pop_shared().or_else(|| self.pop_oldest())
    }

    /// The one that has waited longest, however long the queue is.
    pub fn pop_in_order(&mut self) -> Option<Task> {
        self.next.take().or_else(|| self.pop_shared()).or_else(|| self.pop_oldest())
    }

    /// For seeded runs, which share nothing.
    pub fn pop_at_random(&mut self, random: &mut super::Rng) -> Option<Task> {
        self.waiting.extend(self.next.take());
        if self.waiting.is_empty() {
            return None;
        }
        // Two swaps fill the gap without mixing the promoted threads with the others.
        let mut index = random.usize(..self.waiting.len());
        if index < self.promoted {
            self.promoted -= 1;
            self.waiting.swap(index, self.promoted);
            index = self.promoted;
        }
        self.waiting.swap_remove_back(index)
    }

    #[inline]
    fn pop_oldest(&mut self) -> Option<Task> {
        self.promoted = self.promoted.saturating_sub(1);
        self.waiting.pop_front()
    }

    #[inline]
    fn pop_shared(&mut self) -> Option<Task> {
        let task = if self.may_have_shared { self.shared.pop() } else { None };
        self.may_have_shared = task.is_some();
        task
    }

    /// Lets others steal up to half, keeping at least `keep`. Returns whether there is any to steal.
    pub fn share(&mut self, keep: usize) -> bool {
        if self.may_have_shared && !self.shared.is_empty() {
            return true;
        }
        let count = self.private_len().saturating_sub(keep).div_ceil(2).min(SHARE_LIMIT);
        for _ in 0..count {
            if let Some(task) = self.pop_oldest().or_else(|| self.next.take()) {
                self.shared.push(task);
            }
        }
        self.may_have_shared = count > 0;
        count > 0
    }

    pub fn steal_from(&mut self, victim: &Stealer<Task>) -> bool {
        let Some(task) = victim.steal_batch_and_pop(&self.shared).success() else { return false };
        self.may_have_shared = true;
        self.push_next(task);
        true
    }

    /// The private threads, the one that runs next first.
    pub fn tasks(&self) -> impl Iterator<Item = Task> {
        self.next.into_iter().chain(self.waiting.iter().copied())
    }

    /// Makes the shared threads private again.
    pub fn reclaim(&mut self) {
        while let Some(task) = self.pop_shared() {
            self.push(task);
        }
    }

    /// Passes each private task that a collection may move through `moved`.
    pub fn update(&mut self, major: bool, moved: &mut dyn FnMut(Task) -> Task) {
        let start = if major { 0 } else { self.promoted };
        self.next.iter_mut().chain(self.waiting.range_mut(start..)).for_each(|task| *task = moved(*task));
        self.promoted = self.waiting.len();
    }
}
