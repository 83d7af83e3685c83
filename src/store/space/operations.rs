//! Making a space, offering and committing to a choice, and merging.

use super::{ACTIVE, CHOICE, FIRST, LAST, NAMES, RESIDENTS, ROOT, Space};
use crate::store::{Mutator, Reason, Spine, Task, UnifyError, Value};

impl Space {
    /// A child of the current space, which has no thread yet.
    pub fn new(heap: &mut Mutator) -> Self {
        let space = Self::empty(heap);
        let root = heap.within(space.value(), Mutator::variable);
        space.slots().set(heap, ROOT, root);
        space
    }

    /// Starts a thread in it that calls the procedure on its root.
    pub fn start(self, heap: &mut Mutator, identity: Value, procedure: Value) {
        heap.within(self.value(), |heap| {
            let task = Task::new(heap, Reason::Start, identity, 2, |index| [procedure, self.root()][index]);
            heap.settle_thread(task);
            heap.wake(task);
        });
    }

    pub fn has_choice(self) -> bool {
        self.slots().get(CHOICE) != Value::NONE
    }

    /// For the current space, which has no choice pending. Gives the variable that a commit binds.
    pub fn offer(self, heap: &mut Mutator, alternatives: i64) -> Value {
        let choice = heap.read_only_variable();
        self.set_choice(heap, choice, 1, alternatives);
        choice
    }

    fn set_choice(self, heap: &mut Mutator, choice: Value, first: i64, last: i64) {
        self.slots().set(heap, CHOICE, choice);
        self.slots().set(heap, FIRST, Value::small(first));
        self.slots().set(heap, LAST, Value::small(last));
    }

    /// For a stable space with a choice: keeps these of its alternatives, which count from 1.
    pub fn commit(self, heap: &mut Mutator, first: i64, last: i64) {
        let skipped = self.number(FIRST) - 1;
        if first == last {
            return self.decide(heap, skipped + first);
        }
        self.set_choice(heap, self.slots().get(CHOICE), skipped + first, skipped + last);
    }

    pub(super) fn decide(self, heap: &mut Mutator, alternative: i64) {
        let choice = self.slots().get(CHOICE);
        self.slots().set(heap, CHOICE, Value::NONE);
        heap.within(self.value(), |heap| heap.fulfil(choice, Value::small(alternative)));
    }

    /// Makes all of the space the current one's, and returns its root. At most one of the two has a choice.
    pub fn merge(self, heap: &mut Mutator) -> Result<Value, UnifyError> {
        let (root, parent, active) = (self.root(), Self::of(self.parent()), self.number(ACTIVE));
        if let Some(heir) = heap.space() {
            heir.add(heap, ACTIVE, active);
            heir.add(heap, RESIDENTS, self.number(RESIDENTS));
            let names = Spine::new(self.slots().get(NAMES))
                .fold(heir.slots().get(NAMES), |names, name| heap.cons(name, names));
            heir.slots().set(heap, NAMES, names);
            if self.has_choice() {
                heir.set_choice(heap, self.slots().get(CHOICE), self.number(FIRST), self.number(LAST));
            }
        }
        let equations = self.cut_links(heap);
        self.close(heap, heap.home());
        parent.filter(|_| active > 0).into_iter().for_each(|parent| parent.deactivate(heap));
        // In the order in which the space made them, and all of them, since a failure may be caught.
        let outcomes = equations
            .into_iter()
            .rev()
            .map(|(proxy, real, is_read_only)| heap.equate(proxy, real, is_read_only));
        outcomes.reduce(Result::and).unwrap_or(Ok(())).map(|()| root)
    }
}
