//! The sets of integers that a finite-domain variable may still take.

use super::{Kind, Mutator, Value};

/// Sets of numbers below this are bits, which a small integer can hold.
const WORD_LIMIT: i64 = 62;

/// A change to a domain that a propagator wants to hear of. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Event {
    /// One value is left.
    Value,
    /// The least or the greatest value has gone.
    Bounds,
    Any,
}

/// A set within `0..=SUP`, possibly empty. Each set has one form, so `==` compares sets.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Domain(Form);

/// The first of these that fits the set. Only the last allocates.
#[derive(Clone, PartialEq, Eq, Debug)]
enum Form {
    Bits(u64),
    Interval(Range),
    /// Ascending, with a gap between any two.
    Ranges(Box<[Range]>),
}

/// The least and the greatest of a run of numbers, in the word that the heap keeps.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
struct Range(u64);

impl Range {
    #[inline(always)]
    fn new(low: i64, high: i64) -> Self {
        Self(low as u64 | (high as u64) << 32)
    }

    #[inline(always)]
    fn low(self) -> i64 {
        i64::from(self.0 as u32)
    }

    #[inline(always)]
    fn high(self) -> i64 {
        (self.0 >> 32) as i64
    }
}

/// The bits of those numbers in `low..=high` that have one.
#[inline(always)]
fn mask(low: i64, high: i64) -> u64 {
    let from = |number: i64| u64::MAX << number.clamp(0, WORD_LIMIT);
    from(low) & !from(high.saturating_add(1))
}

/// What two ascending sequences of ranges have in common.
fn overlaps(
    these: impl Iterator<Item = (i64, i64)>,
    those: impl Iterator<Item = (i64, i64)>,
) -> impl Iterator<Item = (i64, i64)> {
    let (mut these, mut those) = (these.peekable(), those.peekable());
    let common = std::iter::from_fn(move || {
        let (this, that) = (*these.peek()?, *those.peek()?);
        _ = if this.1 < that.1 { these.next() } else { those.next() };
        Some((this.0.max(that.0), this.1.min(that.1)))
    });
    common.filter(|(low, high)| low <= high)
}

/// Making one.
impl Domain {
    pub const SUP: i64 = 134_217_726;
    pub const EMPTY: Self = Self(Form::Bits(0));
    pub const BOOLEAN: Self = Self(Form::Bits(0b11));

    pub fn full() -> Self {
        Self::between(0, Self::SUP)
    }

    /// Empty if the number is out of range.
    #[inline]
    pub fn single(number: i64) -> Self {
        if (0..WORD_LIMIT).contains(&number) {
            Self(Form::Bits(1 << number))
        } else {
            Self::between(number, number)
        }
    }

    /// Those numbers of `low..=high` that are in range.
    #[inline]
    pub fn between(low: i64, high: i64) -> Self {
        let (low, high) = (low.max(0), high.min(Self::SUP));
        if high < WORD_LIMIT || low > high {
            Self(Form::Bits(mask(low, high)))
        } else {
            Self(Form::Interval(Range::new(low, high)))
        }
    }

    /// The union of ranges in any order, without what is out of range.
    pub fn from_ranges(ranges: impl IntoIterator<Item = (i64, i64)>) -> Self {
        let mut bits = 0;
        let mut large = Vec::new();
        for (low, high) in ranges {
            let (low, high) = (low.max(0), high.min(Self::SUP));
            if high < WORD_LIMIT || low > high {
                bits |= mask(low, high);
            } else {
                large.push(Range::new(low, high));
            }
        }
        let small = Self(Form::Bits(bits));
        if large.is_empty() {
            return small;
        }
        large.splice(..0, small.ranges().map(|(low, high)| Range::new(low, high)));
        large.sort_by_key(|range| range.low());
        large.dedup_by(|next, kept| {
            let touches = next.low() <= kept.high() + 1;
            if touches {
                *kept = Range::new(kept.low(), kept.high().max(next.high()));
            }
            touches
        });
        match *large {
            [only] => Self(Form::Interval(only)),
            _ => Self(Form::Ranges(large.into())),
        }
    }

    pub fn from_values(values: impl IntoIterator<Item = i64>) -> Self {
        Self::from_ranges(values.into_iter().map(|value| (value, value)))
    }

    /// The set that [`to_value`](Self::to_value) stored.
    #[inline(always)]
    pub fn of(stored: Value) -> Self {
        stored.as_small().map_or_else(|| Self::of_object(stored), |bits| Self(Form::Bits(bits as u64)))
    }

    #[inline(always)]
    pub fn is_stored_as(&self, stored: Value) -> bool {
        match self.0 {
            Form::Bits(bits) => stored == Value::small(bits as i64),
            _ => *self == Self::of(stored),
        }
    }

    /// The bits of a set whose stored form is a small integer.
    #[inline(always)]
    pub(super) fn as_bits(&self) -> Option<i64> {
        if let Form::Bits(bits) = self.0 { Some(bits as i64) } else { None }
    }

    fn of_object(stored: Value) -> Self {
        match stored.as_raw(Kind::Domain) {
            Some((_, &[only])) => Self(Form::Interval(Range(only))),
            Some((_, words)) => Self(Form::Ranges(words.iter().copied().map(Range).collect())),
            None => Self::EMPTY,
        }
    }

    /// The stored form, which no program sees: a small integer that holds the bits, or a raw object.
    #[inline]
    pub fn to_value(&self, heap: &mut Mutator) -> Value {
        match &self.0 {
            Form::Bits(bits) => Value::small(*bits as i64),
            Form::Interval(only) => heap.raw(Kind::Domain, 0, &[only.0]),
            Form::Ranges(ranges) => {
                heap.raw(Kind::Domain, 0, &ranges.iter().map(|range| range.0).collect::<Vec<_>>())
            }
        }
    }
}

/// Reading one.
impl Domain {
    /// The bits and the ranges, of which at most one holds anything.
    #[inline(always)]
    fn parts(&self) -> (u64, &[Range]) {
        match &self.0 {
            Form::Bits(bits) => (*bits, &[]),
            Form::Interval(only) => (0, std::slice::from_ref(only)),
            Form::Ranges(ranges) => (0, ranges),
        }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        matches!(self.0, Form::Bits(0))
    }

    #[inline(always)]
    pub fn as_single(&self) -> Option<i64> {
        match self.0 {
            Form::Bits(bits) => {
                (bits != 0 && bits & (bits - 1) == 0).then(|| i64::from(bits.trailing_zeros()))
            }
            Form::Interval(only) => (only.low() == only.high()).then(|| only.low()),
            Form::Ranges(_) => None,
        }
    }

    /// Of the empty set, this is above its [`max`](Self::max).
    #[inline(always)]
    pub fn min(&self) -> i64 {
        match self.parts() {
            (_, [first, ..]) => first.low(),
            (bits, []) => i64::from(bits.trailing_zeros()),
        }
    }

    #[inline(always)]
    pub fn max(&self) -> i64 {
        match self.parts() {
            (_, [.., last]) => last.high(),
            (bits, []) => 63 - i64::from(bits.leading_zeros()),
        }
    }

    #[inline]
    pub fn size(&self) -> i64 {
        let (bits, ranges) = self.parts();
        i64::from(bits.count_ones()) + ranges.iter().map(|range| range.high() - range.low() + 1).sum::<i64>()
    }

    #[inline]
    pub fn contains(&self, number: i64) -> bool {
        match self.0 {
            Form::Bits(bits) => (0..WORD_LIMIT).contains(&number) && bits >> number & 1 == 1,
            _ => self.at_least(number) == Some(number),
        }
    }

    /// The least member that is not below the number.
    pub fn at_least(&self, number: i64) -> Option<i64> {
        let (bits, ranges) = self.parts();
        match bits & mask(number, WORD_LIMIT) {
            0 => ranges
                .get(ranges.partition_point(|range| range.high() < number))
                .map(|range| range.low().max(number)),
            bits => Some(i64::from(bits.trailing_zeros())),
        }
    }

    /// The greatest member that is not above the number.
    pub fn at_most(&self, number: i64) -> Option<i64> {
        let (bits, ranges) = self.parts();
        match bits & mask(0, number) {
            0 => ranges[..ranges.partition_point(|range| range.low() <= number)]
                .last()
                .map(|range| range.high().min(number)),
            bits => Some(i64::from(bits.ilog2())),
        }
    }

    /// The member nearest to the mean of the bounds, rounded down. Of two it is the lower.
    pub fn middle(&self) -> i64 {
        let mean = (self.min() + self.max()) / 2;
        let neighbours = [self.at_most(mean), self.at_least(mean)].into_iter().flatten();
        neighbours.min_by_key(|member| member.abs_diff(mean)).unwrap_or(mean)
    }

    /// The longest runs of members, ascending, each as its least and its greatest.
    pub fn ranges(&self) -> impl Iterator<Item = (i64, i64)> + '_ {
        let (mut bits, ranges) = self.parts();
        let runs = std::iter::from_fn(move || {
            let low = (bits != 0).then(|| bits.trailing_zeros())?;
            let end = low + (bits >> low).trailing_ones();
            bits &= u64::MAX << end;
            Some((i64::from(low), i64::from(end) - 1))
        });
        runs.chain(ranges.iter().map(|range| (range.low(), range.high())))
    }

    pub fn values(&self) -> impl Iterator<Item = i64> + '_ {
        self.ranges().flat_map(|(low, high)| low..=high)
    }

    /// The runs of the numbers that are no members, ascending. The first and the last may be empty.
    fn gaps(&self) -> impl Iterator<Item = (i64, i64)> + '_ {
        let mut next = 0;
        let ends = self.ranges().chain([(Self::SUP + 1, Self::SUP + 1)]);
        ends.map(move |(low, high)| (std::mem::replace(&mut next, high + 1), low - 1))
    }

    #[inline]
    pub fn is_subset(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Form::Bits(these), Form::Bits(those)) => these & !those == 0,
            _ => overlaps(self.ranges(), other.gaps()).next().is_none(),
        }
    }

    #[inline]
    pub fn is_disjoint(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Form::Bits(these), Form::Bits(those)) => these & those == 0,
            _ => overlaps(self.ranges(), other.ranges()).next().is_none(),
        }
    }
}

/// Sets from sets.
impl Domain {
    #[inline(always)]
    pub fn intersection(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Form::Bits(these), Form::Bits(those)) => Self(Form::Bits(these & those)),
            _ => self.common_ranges(other),
        }
    }

    fn common_ranges(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Form::Interval(only), Form::Bits(bits)) | (Form::Bits(bits), Form::Interval(only)) => {
                Self(Form::Bits(bits & mask(only.low(), only.high())))
            }
            (Form::Interval(this), Form::Interval(that)) => {
                Self::between(this.low().max(that.low()), this.high().min(that.high()))
            }
            _ => Self::from_ranges(overlaps(self.ranges(), other.ranges())),
        }
    }

    pub fn union(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Form::Bits(these), Form::Bits(those)) => Self(Form::Bits(these | those)),
            _ => Self::from_ranges(self.ranges().chain(other.ranges())),
        }
    }

    pub fn complement(&self) -> Self {
        Self::from_ranges(self.gaps())
    }

    #[inline]
    pub fn difference(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Form::Bits(these), Form::Bits(those)) => Self(Form::Bits(these & !those)),
            _ => Self::from_ranges(overlaps(self.ranges(), other.gaps())),
        }
    }

    /// Drops what lies outside `low..=high`.
    #[inline(always)]
    pub fn keep_between(&mut self, low: i64, high: i64) {
        if let Form::Bits(bits) = &mut self.0 {
            *bits &= mask(low, high);
        } else if low > self.min() || high < self.max() {
            *self = self.common_ranges(&Self::between(low, high));
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, number: i64) {
        if let Form::Bits(bits) = &mut self.0 {
            if (0..WORD_LIMIT).contains(&number) {
                *bits &= !(1 << number);
            }
        } else if self.contains(number) {
            *self = self.difference(&Self::single(number));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// Every set of a few numbers on both sides of the limit of a word.
    fn samples() -> impl Iterator<Item = BTreeSet<i64>> {
        let numbers = [0, 60, 61, 62, 63, 70];
        (0..1 << numbers.len()).map(move |chosen| {
            (0..numbers.len()).filter(|index| chosen >> index & 1 == 1).map(|index| numbers[index]).collect()
        })
    }

    fn domain<'a>(set: impl IntoIterator<Item = &'a i64>) -> Domain {
        Domain::from_values(set.into_iter().copied())
    }

    #[test]
    fn a_domain_reads_as_its_set() {
        for set in samples() {
            let made = domain(set.iter().rev());
            assert!(made.values().eq(set.iter().copied()));
            assert_eq!(made.size(), set.len() as i64);
            assert_eq!(made.as_single(), set.first().copied().filter(|_| set.len() == 1));
            assert_eq!(made.complement().size(), Domain::SUP + 1 - made.size());
            assert_eq!(made.complement().complement(), made);
            if !made.is_empty() {
                assert_eq!((Some(&made.min()), Some(&made.max())), (set.first(), set.last()));
            }
            for number in [i64::MIN, -1, 0, 1, 60, 61, 62, 63, 64, 70, 71, i64::MAX] {
                assert_eq!(made.contains(number), set.contains(&number));
                assert_eq!(made.at_least(number), set.range(number..).next().copied());
                assert_eq!(made.at_most(number), set.range(..=number).next_back().copied());
                let (mut without, mut above, mut below) = (made.clone(), made.clone(), made.clone());
                without.remove(number);
                above.keep_between(number, i64::MAX);
                below.keep_between(i64::MIN, number);
                assert_eq!(without, domain(set.iter().filter(|&&member| member != number)));
                assert_eq!((above, below), (domain(set.range(number..)), domain(set.range(..=number))));
            }
        }
    }

    #[test]
    fn domains_combine_as_their_sets() {
        for (these, those) in samples().flat_map(|these| samples().map(move |those| (these.clone(), those))) {
            let (this, that) = (domain(&these), domain(&those));
            assert_eq!(this.intersection(&that), domain(these.intersection(&those)));
            assert_eq!(this.union(&that), domain(these.union(&those)));
            assert_eq!(this.difference(&that), domain(these.difference(&those)));
            assert_eq!(this.is_subset(&that), these.is_subset(&those));
            assert_eq!(this.is_disjoint(&that), these.is_disjoint(&those));
        }
    }
}
