//! Unification of partial and cyclic values.
//!
//! Each binding is its own compare-and-swap, so two threads may unify overlapping structures at once.
//! Nothing is overwritten or undone, so another core never sees an equality that does not hold.

use super::pairs::{Pairs, UnifyError};
use super::{Mutator, Value};

/// A wider record is left to the walk, which can be stopped and taken up again.
const WIDEST_PATTERN: usize = 16;

impl Mutator {
    #[inline]
    pub fn unify(&mut self, left: Value, right: Value) -> Result<(), UnifyError> {
        let Some((left, right)) = self.unify_top(left, right)? else { return Ok(()) };
        self.unify_pairs(&mut Pairs::new(left, right), usize::MAX)
    }

    /// Does what takes no walk, or else returns the two different determined values.
    #[inline(always)]
    pub fn unify_top(&mut self, left: Value, right: Value) -> Result<Option<(Value, Value)>, UnifyError> {
        let result = self.unify_variables(left, right);
        let result = result.map(|pair| pair.filter(|&(left, right)| !self.bind_fresh_fields(left, right)));
        self.settle_waiters();
        result
    }

    /// Walks on, up to `most_steps` in all. A pair that must wait stays the next.
    pub fn unify_pairs(&mut self, pairs: &mut Pairs, most_steps: usize) -> Result<(), UnifyError> {
        let mut result = Ok(());
        while result.is_ok()
            && let Some((left, right)) = pairs.pop(most_steps)
        {
            result = match self.unify_variables(left, right) {
                Ok(determined) => determined.map_or(Ok(()), |(left, right)| pairs.descend(left, right)),
                Err(wait) => {
                    pairs.put_first((left, right));
                    Err(wait)
                }
            };
        }
        self.settle_waiters();
        result
    }

    /// Binds whichever side is unbound, or returns the two different determined values.
    #[inline(always)]
    fn unify_variables(&mut self, left: Value, right: Value) -> Result<Option<(Value, Value)>, UnifyError> {
        loop {
            let (variable, value) = match (left.unbound(), right.unbound()) {
                (Err(a), Err(b)) => return Ok((a != b).then_some((a, b))),
                (Ok(variable), Err(value)) | (Err(value), Ok(variable)) => (variable, value),
                (Ok(a), Ok(b)) if a.value() == b.value() => return Ok(None),
                (Ok(a), Ok(b)) if a.rank() > b.rank() => (a, b.value()),
                (Ok(a), Ok(b)) => (b, a.value()),
            };
            let is_done = match variable.state().needs_care() || self.is_in_space() {
                true => self.bind_with_care(variable, value)?,
                false => self.try_bind(variable, value),
            };
            if is_done {
                return Ok(None);
            }
        }
    }

    /// Most often one side is a flat pattern, as in `A#B = {F}`. Says whether that has made the two equal.
    fn bind_fresh_fields(&mut self, left: Value, right: Value) -> bool {
        left.as_record().zip(right.as_record()).is_some_and(|(a, b)| {
            a.has_shape_of(b)
                && a.width() <= WIDEST_PATTERN
                && a.fields().iter().zip(b.fields()).all(|(a, b)| self.bind_either(*a, *b))
        })
    }

    /// Binds a fresh variable on either side, and says whether the two are equal now.
    #[inline(always)]
    fn bind_either(&mut self, a: Value, b: Value) -> bool {
        self.bind_fresh(a, b)
            || self.bind_fresh(b, a)
            || a == b
            || (self.is_fresh(a) || self.is_fresh(b)) && matches!(self.unify_variables(a, b), Ok(None))
    }
}
