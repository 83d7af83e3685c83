//! Where the running thread is, and where each variable, object and thread belongs.
//!
//! A worker's end of the heap knows the word that a new variable starts with, which in a space points at that
//! space. The engines write that word and compare with it, so their short cuts bind only the current space's own
//! variables, and cost what they would with a constant. An object that has an identity keeps its home in a slot.

use super::{NAMES, RESIDENTS, Space};
use crate::store::value::Unbound;
use crate::store::{Kind, Mutator, Object, Reason, Task, Value, Variable};
use crate::sync;

/// [`TOP_LEVEL`] or a space.
pub type Home = Value;

pub const TOP_LEVEL: Home = Value::NIL;

/// A thread that the store starts by itself. The library says which built-in each one calls.
#[derive(Clone, Copy)]
pub enum Chore {
    /// Takes a [link](super::Link) whose outer variable has changed.
    Refresh,
    /// Takes a list of propagators that are due.
    Propagate,
    /// Takes two values, whose unification has to wait.
    Unify,
    /// Takes a thread's identity, its uncaught exception and the trace, which may not be reported yet.
    Fail,
}

impl Chore {
    pub const COUNT: usize = 4;
}

impl Kind {
    /// The slot that holds the home, for the kinds that the engines make or change by themselves.
    #[inline(always)]
    pub const fn home_slot(self) -> Option<usize> {
        match self {
            Self::Array | Self::Cell => Some(1),
            Self::Closure | Self::Lock => Some(2),
            Self::Instance => Some(3),
            _ => None,
        }
    }
}

impl Object {
    /// The slot that holds the home, if the kind has one.
    #[inline(always)]
    pub(super) fn home_slot(self, kind: Kind) -> Option<usize> {
        use Kind::{Chunk, Class, Dictionary, Port, Space, Thread};
        match kind {
            Dictionary | Port | Chunk | Class | Thread | Space => Some(self.len() - 1),
            _ => kind.home_slot(),
        }
    }

    pub fn home(self) -> Home {
        let slot = self.value().kind().and_then(|kind| self.home_slot(kind));
        slot.map_or(TOP_LEVEL, |slot| Space::resolve(self.get(slot)))
    }
}

impl Task {
    /// The identity of a [chore](Chore) that is not among its space's residents.
    pub const CHORE: Value = Value::UNIT;

    /// Which thread this is, wherever it is. In a space, a task's identity is the cell `Thread|Home`.
    #[inline(always)]
    pub fn thread(self) -> Value {
        self.identity().as_cons().map_or(self.identity(), |(thread, _)| thread)
    }

    #[inline]
    pub fn space(self) -> Option<Space> {
        Space::of(Space::resolve(self.identity().as_cons()?.1))
    }

    #[inline(never)]
    pub fn activate_space(self, heap: &mut Mutator) {
        self.space().into_iter().for_each(|space| space.activate(heap));
    }
}

impl Mutator {
    /// Where the running thread is.
    #[inline(always)]
    pub fn home(&self) -> Home {
        self.home
    }

    #[inline(always)]
    pub fn is_in_space(&self) -> bool {
        self.home != TOP_LEVEL
    }

    #[inline]
    pub fn space(&self) -> Option<Space> {
        Space::of(self.home)
    }

    /// From now on sees and makes things as a thread of this resolved home does. Returns the last home.
    #[inline]
    pub fn move_to(&mut self, home: Home) -> Home {
        self.fresh = if home == TOP_LEVEL { Unbound::FREE } else { Unbound::FREE.annotated_by(home) };
        sync::VIEW.with(|view| view.set(home.bits()));
        std::mem::replace(&mut self.home, home)
    }

    #[inline]
    pub fn within<T>(&mut self, home: Home, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.move_to(home);
        let result = work(self);
        self.move_to(before);
        result
    }

    /// An object of the current space, of a kind that keeps its home in the last slot.
    #[inline(always)]
    pub fn situated(&mut self, kind: Kind, slots: &[Value]) -> Object {
        let home = self.home;
        self.object_with(kind, 0, slots.len() + 1, |index| slots.get(index).copied().unwrap_or(home))
    }

    /// The engines' short cut for [`owns`](Self::owns), which may say false after a merge.
    #[inline(always)]
    pub fn plainly_owns(&self, object: Object, kind: Kind) -> bool {
        object.home_slot(kind).is_some_and(|slot| object.get(slot) == self.home)
    }

    /// Whether the running thread may change the object.
    #[inline]
    pub fn owns(&mut self, object: Object) -> bool {
        let Some(slot) = object.value().kind().and_then(|kind| object.home_slot(kind)) else {
            return !self.is_in_space();
        };
        let (noted, home) = (object.get(slot), self.home);
        if noted != home && Space::resolve(noted) == home {
            // Any racing store is of the same home.
            object.set(self, slot, home);
            return true;
        }
        noted == home
    }

    #[inline]
    pub(in crate::store) fn is_outer(&self, variable: Variable) -> bool {
        self.is_in_space() && variable.home() != self.home
    }

    /// A name that a clone of the current space renames.
    pub fn new_name(&mut self) -> Value {
        let name = Value::new_name();
        if let Some(space) = self.space() {
            let names = self.cons(name, space.slots().get(NAMES));
            space.slots().set(self, NAMES, names);
        }
        name
    }

    /// Notes that the current space has gained or lost threads or propagators.
    #[inline]
    pub fn count_residents(&mut self, change: i64) {
        if let Some(space) = self.space() {
            space.add(self, RESIDENTS, change);
        }
    }

    /// Makes a new thread one of the current space's.
    #[inline]
    pub fn settle_thread(&mut self, task: Task) {
        self.situate(task);
        self.count_residents(1);
    }

    /// Says in a task that nobody else has seen yet that it belongs to the current space.
    #[inline]
    pub fn situate(&mut self, task: Task) {
        if self.is_in_space() {
            let identity = self.cons(task.identity(), self.home);
            task.set_identity(self, identity);
        }
    }

    /// A thread of the current space that is not runnable yet.
    pub fn chore(&mut self, chore: Chore, arguments: &[Value]) -> Task {
        let procedure = self.shared().chores.get().map_or(Value::UNIT, |chores| chores[chore as usize]);
        let word = |index: usize| index.checked_sub(1).map_or(procedure, |index| arguments[index]);
        // Only that one can be left waiting, and so keep its space from being entailed.
        let identity = if matches!(chore, Chore::Unify) { Value::TRUE } else { Task::CHORE };
        let task = Task::new(self, Reason::Start, identity, 1 + arguments.len(), word);
        self.situate(task);
        task
    }
}
