//! The `==` test: whether the store entails that two values are equal, rules it out, or neither yet.
//!
//! It unifies the two in private, on a table of trial bindings. A clash means false. Success without a
//! trial binding means true.

use super::Value;
use super::pairs::{Classes, Pairs, UnifyError, after_common_cells};

#[derive(PartialEq, Eq, Debug)]
pub enum Equality {
    Known(bool),
    Undecided,
    /// A failed value with this exception was compared.
    Failed(Value),
}

pub fn equal(left: Value, right: Value) -> Equality {
    Comparison::new(Pairs::new(left, right)).run(usize::MAX)
}

/// Decides what needs no stack and no table: strings, flat records, and others that nest only in their last
/// field. It gives up on an unbound variable, and after so many records, which also ends a cycle.
#[inline]
pub fn equal_if_flat(mut left: Value, mut right: Value, most_records: usize) -> Option<bool> {
    let by_words = |left: Value, right: Value| {
        let differs = |a: Value, b: Value| !a.is_pointer() && b.is_determined();
        (left == right || differs(left, right) || differs(right, left)).then_some(left == right)
    };
    // Such a cell takes a small part of the time that a record does below.
    (left, right) = after_common_cells(left.resolve(), right.resolve(), 4 * most_records).0;
    for _ in 0..most_records {
        (left, right) = (left.resolve(), right.resolve());
        if let Some(is_equal) = by_words(left, right) {
            return Some(is_equal);
        }
        let (a, b) = (left.as_record()?, right.as_record()?);
        if !a.has_shape_of(b) {
            return Some(false);
        }
        let ((last, leading), others) = (a.fields().split_last()?, b.fields());
        // A wide record is left to a walk that can be taken up again.
        if leading.len() > most_records {
            return None;
        }
        for (own, other) in leading.iter().zip(others) {
            if own != other && !by_words(own.resolve(), other.resolve())? {
                return Some(false);
            }
        }
        (left, right) = (*last, others[leading.len()]);
    }
    None
}

pub struct Comparison {
    pub pairs: Pairs,
    /// The trial bindings. Another core may bind a variable in here meanwhile, and whoever then waits for it
    /// is woken at once.
    trial: Classes,
    /// In each, a side is unbound. All that has been walked is equal exactly if all these are.
    pub undecided: Vec<(Value, Value)>,
}

impl Comparison {
    #[inline]
    pub fn new(pairs: Pairs) -> Self {
        Self { pairs, trial: Classes::default(), undecided: Vec::new() }
    }

    /// Walks on, up to `most_steps` in all.
    pub fn run(&mut self, most_steps: usize) -> Equality {
        while let Some((left, right)) = self.pairs.pop(most_steps) {
            let (left, right) = (self.resolve(left), self.resolve(right));
            if left == right {
                continue;
            }
            if left.is_variable() || right.is_variable() {
                if left.excludes(right) || right.excludes(left) {
                    return Equality::Known(false);
                }
                self.undecided.push((left, right));
                let (variable, value) = if left.is_variable() { (left, right) } else { (right, left) };
                self.trial.merge(variable, value);
                continue;
            }
            match self.pairs.descend(left, right) {
                Ok(()) => {}
                Err(UnifyError::Failed(exception)) => return Equality::Failed(exception),
                Err(_) => return Equality::Known(false),
            }
        }
        if self.undecided.is_empty() && self.pairs.is_done() {
            Equality::Known(true)
        } else {
            Equality::Undecided
        }
    }

    #[inline(always)]
    fn resolve(&mut self, value: Value) -> Value {
        let value = value.resolve();
        if value.is_variable() { self.trial.leader(value) } else { value }
    }
}
