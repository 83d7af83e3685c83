//! Copying records and lists.
//!
//! They are walked, and shared if they hold nothing that is copied. A worker remembers the large ones that hold only
//! what is the top level's, so a search does not walk its outer data again at each choice. A name in one may be
//! a space's, so the copy of a space that has names does not use them.
//!
//! The walk loops along lists and recurses into the rest. Where it meets a cycle or would go too deep, it puts in a
//! variable that is bound to the copy later.

use super::Copier;
use crate::store::{Kind, Mutator, Shape, TOP_LEVEL, Value};

/// So many fields are walked before the structures are noted. Until then a shared one may be copied twice, and a
/// cyclic one unrolled, which nobody can tell.
const UNNOTED_FIELDS: usize = 256;
/// Outer data is remembered once for so many of its fields.
const FIELDS_PER_LANDMARK: usize = 64;
const MAX_DEPTH: usize = 64;

impl Copier<'_> {
    #[inline(never)]
    pub(super) fn list(&mut self, first: Value) -> Value {
        let (bottom, doubts, steps) = (self.state.cells.len(), self.doubts, self.steps);
        let (mut cell, mut last_tail, mut first_noted) = (first, first, usize::MAX);
        let mut copy = loop {
            let Some((head, tail)) = cell.as_cons() else { break self.value(last_tail) };
            match self.enter(cell, 2, tail == Value::NONE) {
                Ok(false) => {}
                Ok(true) => first_noted = first_noted.min(self.state.cells.len()),
                Err(known) => break self.unless_same(last_tail, cell, known),
            }
            let head = self.value(head);
            self.state.cells.push((cell, head));
            // Only `value` can look into a variable that is not bound to the next cell.
            (cell, last_tail) = (tail.follow(), tail);
        };
        let (mut is_shared, mut shared_cells) = (copy == last_tail && copy != Value::NONE, 0);
        for index in (bottom..self.state.cells.len()).rev() {
            let (cell, head) = self.state.cells[index];
            is_shared = is_shared && self.may_share(cell, head);
            copy = if is_shared { cell } else { self.heap.cons(head.follow(), copy) };
            if index >= first_noted {
                self.note_copy(cell, copy);
            }
            if is_shared {
                shared_cells += 1;
                if shared_cells % (FIELDS_PER_LANDMARK / 2) == 0 {
                    self.make_landmark(cell, doubts);
                }
            }
        }
        self.state.cells.truncate(bottom);
        self.leave(first, copy, steps, doubts);
        copy
    }

    /// Whether a cell whose tail is shared can be. A message gets no bound variable.
    #[inline(always)]
    fn may_share(&self, cell: Value, head: Value) -> bool {
        cell.as_cons()
            .is_some_and(|(old, tail)| old == head && (self.culprits.is_none() || !tail.is_variable()))
    }

    #[inline(never)]
    pub(super) fn record(&mut self, record: Value, shape: &'static Shape, fields: &[Value]) -> Value {
        let (has_hole, doubts, steps) = (fields.contains(&Value::NONE), self.doubts, self.steps);
        let is_noted = match self.enter(record, fields.len(), has_hole) {
            Ok(is_noted) => is_noted,
            Err(known) => return known,
        };
        if !self.namers.is_empty() {
            self.keep_name(shape.label());
            (0..fields.len()).for_each(|index| self.keep_name(shape.feature(index).word()));
        }
        let bottom = self.state.fields.len();
        for field in fields {
            let copy = self.value(*field);
            self.state.fields.push(copy);
        }
        let copies = &self.state.fields[bottom..];
        let is_shared = !has_hole && copies.iter().eq(fields);
        let copy = if is_shared { record } else { self.heap.record(shape, copies) };
        self.state.fields.truncate(bottom);
        if is_noted {
            self.note_copy(record, copy);
        }
        self.leave(record, copy, steps, doubts);
        copy
    }

    /// Copies a list or a record, now or later.
    #[inline(always)]
    pub(super) fn deeper(&mut self, structure: Value, copy: impl FnOnce(&mut Self) -> Value) -> Value {
        if self.depth == MAX_DEPTH {
            return self.too_deep(structure);
        }
        self.depth += 1;
        let copy = copy(self);
        self.depth -= 1;
        copy
    }

    #[cold]
    fn too_deep(&mut self, structure: Value) -> Value {
        if self.namers.is_empty() && self.culprits.is_none() && self.is_all_outer(structure) {
            self.steps += FIELDS_PER_LANDMARK;
            return structure;
        }
        let stand_in = self.heap.within(TOP_LEVEL, Mutator::variable);
        self.state.postponed.push((stand_in, structure));
        stand_in
    }

    /// Whether the structure holds only what is the top level's. After one that does not, this copy asks no more.
    fn is_all_outer(&mut self, structure: Value) -> bool {
        let Some(mut seen) = self.outer_parts.take() else { return false };
        let mut pending = vec![structure];
        while let Some(value) = pending.pop() {
            let is_outer = match value.unbound_itself() {
                Ok(variable) => variable.home() == TOP_LEVEL,
                Err(content) if content != value => {
                    pending.push(content);
                    true
                }
                _ if value == Value::NONE || value.as_forward().is_some() => false,
                _ => match (value.as_record(), value.as_any_object()) {
                    (Some(record), _) => {
                        if record.width() > 0 && !self.is_landmark(value) && seen.insert(value) {
                            pending.extend(record.fields());
                        }
                        true
                    }
                    (_, Some(object)) => {
                        object.home() == TOP_LEVEL && !value.is(Kind::Failed) && !value.is(Kind::Space)
                    }
                    _ => true,
                },
            };
            if !is_outer {
                return false;
            }
        }
        self.outer_parts = Some(seen);
        true
    }

    #[inline(always)]
    fn is_landmark(&self, structure: Value) -> bool {
        self.has_landmarks && self.state.landmarks[usize::from(!structure.is_young())].contains(&structure)
    }

    /// Says whether the structure is noted, or fails with its copy if that is known. A hole may lead to a structure
    /// that has one, so that is copied just once.
    #[inline(always)]
    fn enter(&mut self, structure: Value, width: usize, has_hole: bool) -> Result<bool, Value> {
        if self.is_landmark(structure) {
            return Err(structure);
        }
        (self.steps, self.all_steps) = (self.steps + width, self.all_steps + width);
        if has_hole || self.all_steps > UNNOTED_FIELDS {
            self.note(structure).map_or(Ok(true), Err)
        } else {
            Ok(false)
        }
    }

    /// Gives what stands for the structure if it has been met before: a variable, if it is still being walked.
    #[inline(never)]
    fn note(&mut self, structure: Value) -> Option<Value> {
        let Some(copy) = self.state.copies.get_mut(&structure) else {
            return self.state.copies.insert(structure, Value::NONE);
        };
        if *copy == Value::NONE {
            *copy = self.heap.within(TOP_LEVEL, Mutator::variable);
        }
        self.doubts += 1;
        Some(*copy)
    }

    #[inline(never)]
    fn note_copy(&mut self, original: Value, copy: Value) {
        if let Some(stand_in) = self.state.copies.insert(original, copy) {
            self.heap.fulfil(stand_in, copy);
        }
    }

    /// `steps` and `doubts` are those counts from before the structure.
    #[inline(always)]
    fn leave(&mut self, original: Value, copy: Value, steps: usize, doubts: usize) {
        if copy == original
            && self.steps - steps >= FIELDS_PER_LANDMARK
            && self.make_landmark(original, doubts)
        {
            self.steps = steps;
        }
    }

    /// For a structure that is shared. Says whether it is known to hold only what is the top level's.
    #[inline(never)]
    fn make_landmark(&mut self, structure: Value, doubts: usize) -> bool {
        let is_outer = (self.doubts == doubts || self.space.parent() == TOP_LEVEL) && self.culprits.is_none();
        if is_outer {
            self.state.landmarks[usize::from(!structure.is_young())].insert(structure);
        }
        is_outer
    }
}
