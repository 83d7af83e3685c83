//! Copying records and lists.
//!
//! They are walked, and shared if they hold nothing that is copied. A worker remembers the large ones that hold only
//! what is the top level's, so a search does not walk its outer data again at each choice.
//!
//! The walk loops along lists and recurses into the rest. Where it meets a cycle or would go too deep, it puts in a
//! variable that is bound to the copy later.

use super::Copier;
use crate::store::{Mutator, Shape, TOP_LEVEL, Value};

/// So many fields are walked before the structures are noted. Until then a shared one may be copied twice, and a
/// cyclic one unrolled, which nobody can tell.
pub const UNNOTED_FIELDS: usize = 256;
/// Outer data is remembered once for so many of its fields.
const FIELDS_PER_LANDMARK: usize = 64;
const MAX_DEPTH: usize = 64;

/// A list cell whose head has been copied, and whose tail has not.
pub struct OpenCell {
    cell: Value,
    head: Value,
    start: Start,
}

/// Where the walk was when it came to a structure.
#[derive(Clone, Copy)]
struct Start {
    steps: usize,
    is_noted: bool,
}

impl Copier<'_> {
    #[inline(never)]
    pub(super) fn list(&mut self, first: Value) -> Value {
        let (bottom, doubts) = (self.state.cells.len(), self.doubts);
        let (mut cell, mut last_tail) = (first, first);
        let mut copy = loop {
            let Some((head, tail)) = cell.as_cons() else { break self.value(last_tail) };
            let start = match self.enter(cell, 2, tail == Value::NONE) {
                Ok(start) => start,
                Err(known) => break self.unless_same(last_tail, cell, known),
            };
            let head = self.value(head);
            self.state.cells.push(OpenCell { cell, head, start });
            // Only `value` can look into a variable that is not bound to the next cell.
            (cell, last_tail) = (tail.follow(), tail);
        };
        while self.state.cells.len() > bottom
            && let Some(OpenCell { cell, head, start }) = self.state.cells.pop()
            && let Some((old_head, old_tail)) = cell.as_cons()
        {
            let tail = self.unless_same(old_tail, old_tail.follow(), copy);
            let is_shared = (head, tail) == (old_head, old_tail) && tail != Value::NONE;
            copy = if is_shared { cell } else { self.heap.cons(head.follow(), tail.follow()) };
            self.leave(cell, copy, start, doubts);
        }
        copy
    }

    #[inline(never)]
    pub(super) fn record(&mut self, record: Value, shape: &'static Shape, fields: &[Value]) -> Value {
        let (has_hole, doubts) = (fields.contains(&Value::NONE), self.doubts);
        let start = match self.enter(record, fields.len(), has_hole) {
            Ok(start) => start,
            Err(known) => return known,
        };
        if !self.names.is_empty() {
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
        self.leave(record, copy, start, doubts);
        copy
    }

    /// Copies a list or a record, now or later.
    #[inline(always)]
    pub(super) fn deeper(&mut self, structure: Value, copy: impl FnOnce(&mut Self) -> Value) -> Value {
        if self.depth == MAX_DEPTH {
            let stand_in = self.heap.within(TOP_LEVEL, Mutator::variable);
            self.state.postponed.push((stand_in, structure));
            return stand_in;
        }
        self.depth += 1;
        let copy = copy(self);
        self.depth -= 1;
        copy
    }

    /// Fails with the copy if that is known. A hole may lead to a structure that has one, so that is copied just once.
    #[inline(always)]
    fn enter(&mut self, structure: Value, width: usize, has_hole: bool) -> Result<Start, Value> {
        if self.has_landmarks && self.state.landmarks[usize::from(!structure.is_young())].contains(&structure)
        {
            return Err(structure);
        }
        self.credit = self.credit.saturating_sub(width);
        let start = Start { steps: self.steps, is_noted: has_hole || self.credit == 0 };
        self.steps += width;
        if start.is_noted { self.note(structure).map_or(Ok(start), Err) } else { Ok(start) }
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

    /// `doubts` is that count from before the structure.
    #[inline(always)]
    fn leave(&mut self, original: Value, copy: Value, start: Start, doubts: usize) {
        if start.is_noted
            && let Some(stand_in) = self.state.copies.insert(original, copy)
        {
            self.heap.fulfil(stand_in, copy);
        }
        if copy == original
            && self.steps - start.steps >= FIELDS_PER_LANDMARK
            && (self.doubts == doubts || self.space.parent() == TOP_LEVEL)
            && self.culprits.is_none()
        {
            self.state.landmarks[usize::from(!original.is_young())].insert(original);
            self.steps = start.steps;
        }
    }
}
