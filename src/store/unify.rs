//! Unification of partial and cyclic values.
//!
//! Each binding is its own compare-and-swap, so two threads may unify overlapping structures at once.
//! Nothing is overwritten or undone, so another core never sees an equality that does not hold.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Kind, Mutator, Value};

/// Why two values were not made equal. The bindings made on the way stay.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum UnifyError {
    /// Two parts differ.
    Clash,
    /// This read-only variable must be bound first.
    Wait(Value),
    /// A failed value with this exception met a determined one.
    Failed(Value),
}

/// The pairs of parts that a walk over two values has still to visit.
pub(super) struct Pairs {
    pending: SmallVec<[(Value, Value); 8]>,
    steps: usize,
    visited: FxHashSet<(Value, Value)>,
}

/// Most walks are short, and end before remembering where they have been would pay.
const UNRECORDED_STEPS: usize = 256;

impl Pairs {
    pub fn new(left: Value, right: Value) -> Self {
        Self { pending: smallvec::smallvec![(left, right)], steps: 0, visited: FxHashSet::default() }
    }

    pub fn pop(&mut self) -> Option<(Value, Value)> {
        self.pending.pop()
    }

    /// Compares two determined values at their top, and queues their fields, leftmost first.
    pub fn descend(&mut self, left: Value, right: Value) -> Result<(), UnifyError> {
        if let (Some(a), Some(b)) = (left.as_record(), right.as_record())
            && a.has_shape_of(b)
        {
            self.steps += 1;
            if self.steps < UNRECORDED_STEPS || self.visited.insert((left, right)) {
                let fields = a.fields().iter().copied().zip(b.fields().iter().copied());
                self.pending.extend(fields.rev().filter(|(a, b)| a != b));
            }
            return Ok(());
        }
        match left.failure().or(right.failure()) {
            Some(exception) => Err(UnifyError::Failed(exception)),
            None if left.has_content_of(right) => Ok(()),
            None => Err(UnifyError::Clash),
        }
    }
}

impl Value {
    /// The exception, if this is a failed value.
    #[inline]
    pub fn failure(self) -> Option<Self> {
        self.as_object(Kind::Failed).map(|failed| failed.get(0))
    }
}

impl Mutator {
    #[inline]
    pub fn unify(&mut self, left: Value, right: Value) -> Result<(), UnifyError> {
        let result = match self.unify_variables(left, right) {
            Ok(Some((left, right))) => self.unify_structures(left, right),
            other => other.map(|_| ()),
        };
        self.settle_waiters();
        result
    }

    fn unify_structures(&mut self, left: Value, right: Value) -> Result<(), UnifyError> {
        // Most often one side is a flat pattern, as in `A#B = {F}`, and no walk has to be set up.
        if let (Some(a), Some(b)) = (left.as_record(), right.as_record())
            && a.has_shape_of(b)
            && a.fields().iter().zip(b.fields()).all(|(a, b)| a.bind_fresh(*b) || b.bind_fresh(*a))
        {
            return Ok(());
        }
        let mut pairs = Pairs::new(left, right);
        while let Some((left, right)) = pairs.pop() {
            if let Some((left, right)) = self.unify_variables(left, right)? {
                pairs.descend(left, right)?;
            }
        }
        Ok(())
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
            if variable.is_read_only() {
                return Err(UnifyError::Wait(variable.value()));
            }
            if self.try_bind(variable, value) {
                return Ok(None);
            }
        }
    }
}
