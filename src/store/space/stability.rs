//! When a space has come to rest, and what it then says.
//!
//! A space counts its runnable threads, and those of its children that have any. When the count falls to zero it
//! is *settled*: it drops the links that say nothing, lets a lone alternative go on, or else announces its status.

use super::{ACTIVE, CHOICE, FAILED, FIRST, Home, LAST, NEWS, Permit, RESIDENTS, Space};
use crate::store::{Mutator, Value, atom};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Status {
    /// Something in it can run.
    Running,
    /// Nothing can, but it depends on a variable from outside.
    Suspended,
    Alternatives(i64),
    Stuck,
    Entailed,
    Failed,
    Merged,
}

impl Space {
    #[inline(always)]
    pub fn status(self) -> Status {
        match () {
            () if self.has_failed() => Status::Failed,
            () if self.is_merged() => Status::Merged,
            () if self.number(ACTIVE) > 0 => Status::Running,
            () if self.has_links() => self.status_with_links(),
            () if self.slots().get(CHOICE) != Value::NONE => {
                Status::Alternatives(self.number(LAST) - self.number(FIRST) + 1)
            }
            () if self.number(RESIDENTS) > 0 => Status::Stuck,
            () => Status::Entailed,
        }
    }

    #[inline(never)]
    fn status_with_links(self) -> Status {
        if self.links().any(|link| link.is_stale()) { Status::Running } else { Status::Suspended }
    }

    /// The status as `Space.askVerbose` gives it: a variable while the space is running.
    pub fn answer(self, heap: &mut Mutator) -> Value {
        let (label, detail) = match self.status() {
            Status::Running => return self.news(heap),
            Status::Failed => return atom!("failed"),
            Status::Merged => return atom!("merged"),
            Status::Suspended => (atom!("suspended"), self.news(heap)),
            Status::Alternatives(count) => (atom!("alternatives"), Value::small(count)),
            Status::Stuck => (atom!("succeeded"), atom!("stuck")),
            Status::Entailed => (atom!("succeeded"), atom!("entailed")),
        };
        heap.tuple(label, &[detail])
    }

    /// The variable that gets the [answer](Self::answer) when the space next comes to rest.
    pub fn news(self, heap: &mut Mutator) -> Value {
        if self.slots().get(NEWS) == Value::NONE {
            let variable = heap.within(self.parent(), Mutator::read_only_variable);
            self.slots().set(heap, NEWS, variable);
        }
        self.slots().get(NEWS)
    }

    /// Whether a thread waits for the space to be stable.
    pub fn is_asked(self) -> bool {
        self.slots().get(NEWS).unbound().is_ok_and(|news| news.is_awaited())
    }

    pub(super) fn announce(self, heap: &mut Mutator, parent: Home) {
        let news = self.slots().get(NEWS);
        if news != Value::NONE && self.status() != Status::Running {
            self.slots().set(heap, NEWS, Value::NONE);
            let answer = self.answer(heap);
            heap.within(parent, |heap| heap.fulfil(news, answer));
        }
    }

    /// Whether any thread of its family can run.
    #[inline]
    pub fn is_active(self) -> bool {
        let outermost = self.outermost();
        outermost.number(ACTIVE) > 0 && !outermost.has_failed()
    }

    /// A thread of the space has become runnable.
    #[inline]
    pub fn activate(self, heap: &mut Mutator) {
        for space in self.outwards() {
            if space.has_failed() || space.add(heap, ACTIVE, 1) > 1 {
                return;
            }
        }
    }

    /// A thread of the space has parked or ended.
    #[inline]
    pub fn deactivate(self, heap: &mut Mutator) {
        for space in self.outwards() {
            if space.has_failed() || space.add(heap, ACTIVE, -1) > 0 {
                return;
            }
            space.settle(heap);
        }
    }

    fn settle(self, heap: &mut Mutator) {
        if self.permit() == Permit::Refused {
            return self.close(heap, FAILED);
        }
        if self.has_links() {
            self.drop_idle_links(heap);
            self.tell_needs(heap);
        }
        match self.status() {
            Status::Alternatives(1) => self.decide(heap, self.number(FIRST)),
            _ => self.announce(heap, self.parent()),
        }
    }

    /// At the end of a turn that leaves the space running: passes on its needs, and those of the spaces around it.
    pub fn pass_on_needs(self, heap: &mut Mutator) {
        self.outwards().filter(|space| space.has_links()).for_each(|space| space.tell_needs(heap));
    }

    /// At the start of a turn: has this space and those around it catch up with the outside, the outermost first.
    #[inline]
    pub fn catch_up(self, heap: &mut Mutator) {
        if self.outwards().any(Self::has_links) {
            let linked: Vec<Self> = self.outwards().filter(|space| space.has_links()).collect();
            linked.into_iter().rev().for_each(|space| space.refresh_links(heap));
        }
    }

    /// Does the work as a thread of this space would.
    pub fn visit<T>(self, heap: &mut Mutator, work: impl FnOnce(&mut Mutator) -> T) -> T {
        self.activate(heap);
        let result = heap.within(self.value(), work);
        self.deactivate(heap);
        result
    }

    /// Its threads and those of the spaces below it are dropped when their turn comes.
    pub fn fail(self, heap: &mut Mutator) {
        if self.has_failed() {
            return;
        }
        let was_active = self.number(ACTIVE) > 0;
        self.end_hold_within(heap);
        self.close(heap, FAILED);
        Self::of(self.parent()).filter(|_| was_active).into_iter().for_each(|parent| parent.deactivate(heap));
    }
}
