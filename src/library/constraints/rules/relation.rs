//! The six ways to compare a sum with zero.

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

use Relation::*;

impl Relation {
    pub const ALL: [Self; 6] = [Equal, Unequal, Less, AtMost, Greater, AtLeast];

    /// The relation that `as i64` made into this constant.
    #[inline(always)]
    pub(super) fn of(constant: i64) -> Self {
        Self::ALL[constant as usize]
    }

    pub(super) fn negated(self) -> Self {
        match self {
            Equal => Unequal,
            Unequal => Equal,
            Less => AtLeast,
            AtMost => Greater,
            Greater => AtMost,
            AtLeast => Less,
        }
    }

    pub(super) fn is_inequality(self) -> bool {
        !matches!(self, Equal | Unequal)
    }

    /// The least and the greatest sum that it allows.
    #[inline(always)]
    pub(super) fn limits(self) -> (Option<i64>, Option<i64>) {
        match self {
            Equal => (Some(0), Some(0)),
            Unequal => (None, None),
            Less => (None, Some(-1)),
            AtMost => (None, Some(0)),
            Greater => (Some(1), None),
            AtLeast => (Some(0), None),
        }
    }

    /// Whether it holds of every sum in `low..=high`, or of none.
    #[inline(always)]
    pub(super) fn judge<N: Ord + From<i64>>(self, low: &N, high: &N) -> Option<bool> {
        let (least, greatest) = if self == Unequal { Equal.limits() } else { self.limits() };
        let is_below = |sum: &N| least.is_some_and(|least| *sum < N::from(least));
        let is_above = |sum: &N| greatest.is_some_and(|greatest| *sum > N::from(greatest));
        if is_below(high) || is_above(low) {
            Some(self == Unequal)
        } else {
            (!is_below(low) && !is_above(high)).then_some(self != Unequal)
        }
    }
}
