//! A clone has new names for those that its space has made.
//!
//! One that is a label, a feature or a key stays as it is, since orders and hashes would change with it. That may
//! turn out after it has been renamed elsewhere, and the copy then starts again.

use super::Copier;
use crate::store::space::{NAMES, Space};
use crate::store::{Spine, Value};

impl Copier<'_> {
    pub(super) fn learn_names(&mut self, space: Space) {
        let names = space.slots().get(NAMES);
        if names.is_cons() && !self.namers.contains(&space) {
            self.names.extend(Spine::new(names).map(|name| (name, Value::NONE)));
            self.namers.push(space);
            (self.must_restart, self.has_landmarks) = (true, false);
        }
    }

    /// Gives each copied space those of its names that have been met.
    pub(super) fn list_names(&mut self) {
        for space in self.namers.clone() {
            let met = Spine::new(space.slots().get(NAMES))
                .map(|name| self.names[&name])
                .filter(|name| *name != Value::NONE);
            let names = self.heap.list(met.collect::<Vec<_>>());
            if let Some(copy) = Space::of(self.value(space.value())) {
                copy.slots().set(self.heap, NAMES, names);
            }
        }
    }

    pub(super) fn name(&mut self, name: Value) -> Value {
        self.blame_if_local(name);
        let Some(new) = self.names.get_mut(&name) else { return name };
        if *new == Value::NONE {
            *new = Value::new_name();
        }
        *new
    }

    /// For a label, a feature or a key.
    pub(super) fn keep_name(&mut self, name: Value) {
        self.blame_if_local(name);
        if let Some(new) = self.names.get_mut(&name) {
            self.must_restart |= ![name, Value::NONE].contains(&std::mem::replace(new, name));
        }
    }

    /// Few messages hold a name, so the spaces' lists are searched only then.
    fn blame_if_local(&mut self, name: Value) {
        let mut local_names = self.namers.iter().flat_map(|space| Spine::new(space.slots().get(NAMES)));
        let is_made = name.is_name() && !matches!(name, Value::TRUE | Value::FALSE | Value::UNIT);
        if self.culprits.is_some() && is_made && local_names.any(|local| local == name) {
            self.blame(name);
        }
    }
}
