//! The one walk along a list that may be cyclic, or still growing.

use super::{Value, Variable};

/// The heads along a chain of list cells, not resolved. It ends soon after it has gone round a cycle.
pub struct Spine {
    rest: Value,
    /// Brent's method: the cell that was reached at the last power of two.
    landmark: Value,
    walked: usize,
}

impl Spine {
    #[inline]
    pub fn new(list: Value) -> Self {
        Self { rest: list.resolve(), landmark: Value::NONE, walked: 0 }
    }

    /// What has not been walked, resolved. After the end, this is a list cell only if the list is cyclic.
    pub fn rest(&self) -> Value {
        self.rest
    }

    /// How many cells have been walked.
    pub fn walked(&self) -> usize {
        self.walked
    }

    /// How long the list is so far, and its end if that is unbound.
    pub fn open_end(mut self) -> (usize, Option<Variable>) {
        loop {
            self.by_ref().for_each(drop);
            match self.rest.unbound() {
                // Another core has extended it meanwhile.
                Err(value) if value != self.rest => self.rest = value,
                end => return (self.walked, end.ok()),
            }
        }
    }
}

impl Iterator for Spine {
    type Item = Value;

    #[inline]
    fn next(&mut self) -> Option<Value> {
        let (head, tail) = self.rest.as_cons().filter(|_| self.rest != self.landmark)?;
        self.walked += 1;
        if self.walked.is_power_of_two() {
            self.landmark = self.rest;
        }
        self.rest = tail.resolve();
        Some(head)
    }
}
