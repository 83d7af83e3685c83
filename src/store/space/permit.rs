//! When a family of spaces may have effects outside.

use super::{HOLD, Link, PERMIT, Space, TOP_LEVEL};
use crate::store::{Mutator, Task, Value};

/// Whether a family may have effects outside. A parallel search withholds that from a branch until all those to
/// its left are done.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Permit {
    Given,
    /// This variable of the top level will say.
    Pending(Value),
    /// The branch is not wanted, and fails.
    Refused,
}

/// What a hold means for a thread whose turn has come.
#[derive(Clone, Copy)]
pub enum Hold {
    None,
    /// It must wait for this variable.
    KeptBack(Value),
    /// The hold was for this thread. After its turn, [release](Hold::end) the others.
    Ending(Value),
}

impl Hold {
    #[inline]
    pub fn end(self, heap: &mut Mutator) {
        if let Self::Ending(release) = self {
            heap.within(TOP_LEVEL, |heap| heap.fulfil(release, Value::UNIT));
        }
    }
}

impl Space {
    /// For an outermost space. Any other has its permit.
    #[inline]
    pub fn permit(self) -> Permit {
        match self.permit_aliases().last().unwrap_or(Value::TRUE) {
            Value::TRUE => Permit::Given,
            variable if variable.is_variable() => Permit::Pending(variable),
            _ => Permit::Refused,
        }
    }

    /// Whether the permit has been this variable, whatever that has been bound to since.
    pub fn is_permit(self, variable: Value) -> bool {
        variable.is_variable() && self.permit_aliases().any(|alias| alias == variable)
    }

    #[inline]
    fn permit_aliases(self) -> impl Iterator<Item = Value> {
        std::iter::successors(Some(self.slots().get(PERMIT)), |permit| permit.binding())
    }

    /// Keeps the other threads of this outermost space's family back until this one has had its next turn. It waits
    /// with an effect, and they might fail the space first.
    pub fn hold_for(self, heap: &mut Mutator, task: Task) {
        let release = heap.within(TOP_LEVEL, Mutator::read_only_variable);
        let hold = heap.cons(task.value(), release);
        self.slots().set(heap, HOLD, hold);
    }

    /// For an outermost space, at the start of this task's turn.
    #[inline]
    pub fn hold_on(self, heap: &mut Mutator, task: Task) -> Hold {
        match self.slots().get(HOLD).as_cons() {
            Some((holder, release)) if holder == task.value() => {
                self.slots().set(heap, HOLD, Value::NONE);
                Hold::Ending(release)
            }
            // It takes the links to bring the permit in.
            Some((_, release)) if Link::of_task(task).is_none() => Hold::KeptBack(release),
            _ => Hold::None,
        }
    }

    /// For a space that fails: a thread in it will have no next turn.
    #[inline]
    pub(super) fn end_hold_within(self, heap: &mut Mutator) {
        let outermost = self.outermost();
        let holder = outermost.slots().get(HOLD).as_cons().and_then(|(holder, _)| Task::of(holder));
        if let Some(holder) =
            holder.filter(|task| task.space().is_some_and(|space| self.encloses(space.value())))
        {
            outermost.hold_on(heap, holder).end(heap);
        }
    }

    /// Makes an outermost space and its clones wait with their effects until this is `true`.
    pub fn set_permit(self, heap: &mut Mutator, permit: Value) {
        if self.parent() == TOP_LEVEL {
            self.slots().set(heap, PERMIT, permit);
        }
    }

    /// Whether a thread of this space may now do what shows outside. If not, it should wait for the variable,
    /// or without one let the others run: the space may be about to fail.
    pub fn may_act(self) -> Result<(), Option<Value>> {
        match self.outermost().permit() {
            Permit::Pending(variable) => Err(Some(variable)),
            Permit::Given if !self.outwards().flat_map(Self::links).any(|link| link.is_stale()) => Ok(()),
            _ => Err(None),
        }
    }
}
