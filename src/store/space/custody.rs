//! How a family of spaces passes from one worker to another.
//!
//! A slot of the outermost space is free, or holds the list of what waits for the worker that has the family.
//! Taking a free one and joining the list are each one compare-and-swap, and letting go is one swap, which takes
//! the list. So nothing is left on the list of a free family, and a worker never waits. The accesses are SeqCst:
//! taking acquires all that the last holder wrote before it let go.
//!
//! A worker has a family for one turn of a thread or for one built-in, and so never at a safepoint. A merge moves
//! spaces to another family, so whoever has taken a family looks again whether it is the right one.

use super::{CUSTODY, Space, TOP_LEVEL};
use crate::store::{Mutator, Spine, Task, Value};

const FREE: Value = Value::NONE;

impl Space {
    /// Takes the family of this outermost space, or else leaves the waiter with its holder and returns that.
    #[inline]
    fn take(self, heap: &mut Mutator, mut waiter: impl FnMut(&mut Mutator) -> Value) -> Result<(), Value> {
        loop {
            let waiting = self.slots().get(CUSTODY);
            if waiting == FREE {
                if self.slots().replace(heap, CUSTODY, FREE, Value::NIL) {
                    return Ok(());
                }
                continue;
            }
            let waiter = waiter(heap);
            let longer = heap.cons(waiter, waiting);
            if self.slots().replace(heap, CUSTODY, waiting, longer) {
                return Err(waiter);
            }
        }
    }

    /// Lets go of the family of this outermost space. What has waited for it becomes this worker's to run.
    #[inline]
    pub fn let_go(self, heap: &mut Mutator) {
        let waiting = self.slots().swap(heap, CUSTODY, FREE);
        if waiting != Value::NIL {
            heap.within(TOP_LEVEL, |heap| {
                for waiter in Spine::new(waiting) {
                    match Task::of(waiter) {
                        Some(task) => heap.woken.push(task),
                        None => heap.fulfil(waiter, Value::UNIT),
                    }
                }
            });
        }
    }

    /// Whether another worker would like the family of this outermost space.
    #[inline]
    pub fn is_wanted(self) -> bool {
        self.slots().get(CUSTODY).is_cons()
    }

    /// Takes the family of a runnable task's space, and returns the space and the outermost one. If another worker
    /// has the family, that one gets the task.
    #[inline]
    pub fn take_for(heap: &mut Mutator, task: Task) -> Result<Option<(Self, Self)>, Busy> {
        while let Some(outermost) = task.space().map(Self::outermost) {
            outermost.take(heap, |_| task.value()).map_err(|_| Busy)?;
            match task.space() {
                Some(space) if space.outermost() == outermost => return Ok(Some((space, outermost))),
                _ => outermost.let_go(heap),
            }
        }
        Ok(None)
    }

    /// Does the work with this space's family in custody, or else gives a variable that is bound when it is worth
    /// trying again.
    #[inline]
    pub fn in_custody<T>(self, heap: &mut Mutator, work: impl FnOnce(&mut Mutator) -> T) -> Result<T, Value> {
        loop {
            let outermost = self.outermost();
            if heap.space().is_some_and(|current| current.outermost() == outermost) {
                return Ok(work(heap));
            }
            outermost.take(heap, |heap| heap.within(TOP_LEVEL, Mutator::read_only_variable))?;
            if self.outermost() == outermost {
                let result = work(heap);
                outermost.let_go(heap);
                return Ok(result);
            }
            outermost.let_go(heap);
        }
    }
}

/// Another worker has the family, and now the task too.
pub struct Busy;
