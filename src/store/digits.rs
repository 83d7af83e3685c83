//! Arithmetic that reads integers where they lie in the heap.
//!
//! `IBig` owns its words, so using it means copying both operands and the result. For the operations here,
//! which take linear time, that would cost more than the work. All others go through `IBig`.

use std::cell::RefCell;
use std::cmp::Ordering;

use super::{Kind, Mutator, Value};

/// An integer of any size, as its sign and its magnitude.
#[derive(Clone, Copy)]
pub struct Digits<'a> {
    is_negative: bool,
    /// The magnitude of a small integer.
    small: u64,
    /// That of a big one, lowest word first.
    big: &'a [u64],
}

/// Longer results are rare enough to be left to `IBig`, so that the scratch space stays small.
const MAX_WORDS: usize = 1 << 13;
/// Beyond this many words in the shorter factor, multiplying takes longer than copying does.
const SHORT_FACTOR: usize = 4;

/// A quotient of fewer bits can be told, to within two, from the operands' top words.
const SHORT_QUOTIENT_BITS: usize = 32;

thread_local! {
    static SCRATCH: RefCell<Vec<u64>> = const { RefCell::new(Vec::new()) };
}

impl Value {
    #[inline(always)]
    pub fn as_digits<'a>(self) -> Option<Digits<'a>> {
        if let Some(small) = self.as_small() {
            return Some(Digits { is_negative: small < 0, small: small.unsigned_abs(), big: &[] });
        }
        self.as_raw(Kind::BigInt).map(|(sign, big)| Digits { is_negative: sign == 1, small: 0, big })
    }
}

impl Digits<'_> {
    #[inline(always)]
    fn words(&self) -> &[u64] {
        if self.big.is_empty() { std::slice::from_ref(&self.small) } else { self.big }
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        self.is_negative
    }

    #[inline]
    pub fn is_odd(&self) -> bool {
        self.words()[0] & 1 == 1
    }

    /// Only for [`Mutator::sum`], which takes a negative zero for zero.
    #[inline(always)]
    pub fn negated(self) -> Self {
        Self { is_negative: !self.is_negative, ..self }
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        other.is_negative.cmp(&self.is_negative).then_with(|| {
            let order = self.compare_magnitude(other);
            if self.is_negative { order.reverse() } else { order }
        })
    }

    #[inline]
    fn compare_magnitude(&self, other: &Self) -> Ordering {
        compare_words(self.words(), other.words())
    }

    #[inline]
    fn bit_length(&self) -> usize {
        let words = self.words();
        64 * words.len() - words[words.len() - 1].leading_zeros() as usize
    }

    /// If the magnitude is that of a small integer, and a power of two.
    #[inline]
    fn exponent_of_two(&self) -> Option<usize> {
        self.small.is_power_of_two().then(|| self.small.trailing_zeros() as usize)
    }

    /// The 64 bits of the magnitude from this one upwards.
    #[inline]
    fn bits_from(&self, lowest: usize) -> u64 {
        let word = |index: usize| u128::from(self.words().get(lowest / 64 + index).copied().unwrap_or(0));
        ((word(1) << 64 | word(0)) >> (lowest % 64)) as u64
    }
}

#[inline]
fn compare_words(left: &[u64], right: &[u64]) -> Ordering {
    left.len().cmp(&right.len()).then_with(|| left.iter().rev().cmp(right.iter().rev()))
}

/// Without the zeros at the top.
#[inline]
fn trimmed(words: &[u64]) -> &[u64] {
    &words[..words.iter().rposition(|word| *word != 0).map_or(0, |top| top + 1)]
}

/// Takes `factor` times `short` from `long`, which is at least that much.
#[inline]
fn subtract_multiple(long: &mut [u64], short: &[u64], factor: u64) {
    let (mut carry, (low, high)) = (0, long.split_at_mut(short.len()));
    let mut subtract = |word: &mut u64, digit: u64| {
        let (product, excess) = digit.carrying_mul(factor, carry);
        let (difference, has_borrowed) = word.overflowing_sub(product);
        (*word, carry) = (difference, excess + u64::from(has_borrowed));
    };
    low.iter_mut().zip(short).for_each(|(word, digit)| subtract(word, *digit));
    high.iter_mut().for_each(|word| subtract(word, 0));
}

/// Writes `long` plus or minus `short`, as `step` decides, and returns the last carry.
#[inline(always)]
fn combine(
    result: &mut [u64],
    long: &[u64],
    short: &[u64],
    step: impl Fn(u64, u64, bool) -> (u64, bool),
) -> bool {
    let ((low, high), (long_low, long_high)) = (result.split_at_mut(short.len()), long.split_at(short.len()));
    let mut carry = false;
    // Within a group the carry stays in the processor's flag.
    let (groups, rest) = low.as_chunks_mut::<4>();
    let ((lefts, left_rest), (rights, right_rest)) = (long_low.as_chunks::<4>(), short.as_chunks::<4>());
    for ((group, left), right) in groups.iter_mut().zip(lefts).zip(rights) {
        (0..4).for_each(|at| (group[at], carry) = step(left[at], right[at], carry));
    }
    for ((word, left), right) in rest.iter_mut().zip(left_rest).zip(right_rest) {
        (*word, carry) = step(*left, *right, carry);
    }
    for (word, left) in high.iter_mut().zip(long_high) {
        (*word, carry) = step(*left, 0, carry);
    }
    carry
}

impl Mutator {
    /// The sum, unless it is very long.
    pub fn sum(&mut self, left: &Digits, right: &Digits) -> Option<Value> {
        let (larger, smaller) =
            if left.compare_magnitude(right).is_lt() { (right, left) } else { (left, right) };
        let (long, short) = (larger.words(), smaller.words());
        self.int_with(larger.is_negative, long.len() + 1, |result| {
            result[long.len()] = u64::from(match left.is_negative == right.is_negative {
                true => combine(result, long, short, u64::carrying_add),
                false => combine(result, long, short, u64::borrowing_sub),
            });
        })
    }

    /// The product, if one factor is short and the other is not very long.
    pub fn product(&mut self, left: &Digits, right: &Digits) -> Option<Value> {
        let (a, b) = (left.words(), right.words());
        let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
        let (first, others) = short.split_first().filter(|_| short.len() <= SHORT_FACTOR)?;
        self.int_with(left.is_negative != right.is_negative, long.len() + short.len(), |result| {
            let mut carry = 0;
            for (word, digit) in result.iter_mut().zip(long) {
                (*word, carry) = digit.carrying_mul(*first, carry);
            }
            result[long.len()] = carry;
            for (shift, factor) in (1..).zip(others) {
                carry = 0;
                for (word, digit) in result[shift..].iter_mut().zip(long) {
                    (*word, carry) = digit.carrying_mul_add(*factor, carry, *word);
                }
                result[shift + long.len()] = carry;
            }
        })
    }

    /// The quotient, if the divisor is a small power of two.
    pub fn quotient(&mut self, dividend: &Digits, divisor: &Digits) -> Option<Value> {
        let shift = divisor.exponent_of_two()?;
        self.int_with(dividend.is_negative != divisor.is_negative, dividend.words().len(), |result| {
            result
                .iter_mut()
                .enumerate()
                .for_each(|(index, word)| *word = dividend.bits_from(64 * index + shift));
        })
    }

    /// The remainder for such a divisor, or if the quotient is short, as at most steps of Euclid's algorithm.
    pub fn remainder(&mut self, dividend: &Digits, divisor: &Digits) -> Option<Value> {
        if divisor.exponent_of_two().is_some() {
            return Some(
                self.int_of_words(
                    dividend.is_negative,
                    trimmed(&[dividend.words()[0] & (divisor.small - 1)]),
                ),
            );
        }
        let (long, short, length) = (dividend.words(), divisor.words(), dividend.bit_length());
        if short == [0] || length >= divisor.bit_length() + SHORT_QUOTIENT_BITS {
            return None;
        }
        self.int_with(dividend.is_negative, long.len(), |result| {
            result.copy_from_slice(long);
            let lowest = length.saturating_sub(64);
            // The divisor is rounded up, so that the first guess is never too large.
            let rounded_up = divisor.bits_from(lowest).saturating_add((lowest > 0).into());
            let mut factor = dividend.bits_from(lowest) / rounded_up.max(1);
            while compare_words(trimmed(result), short).is_ge() {
                subtract_multiple(result, short, std::mem::replace(&mut factor, 1));
            }
        })
    }

    /// The integer whose magnitude `fill` writes, in all of so many words.
    #[inline(always)]
    fn int_with(&mut self, is_negative: bool, length: usize, fill: impl FnOnce(&mut [u64])) -> Option<Value> {
        (length <= MAX_WORDS).then(|| {
            SCRATCH.with_borrow_mut(|scratch| {
                if scratch.len() < length {
                    scratch.resize(length, 0);
                }
                fill(&mut scratch[..length]);
                self.int_of_words(is_negative, trimmed(&scratch[..length]))
            })
        })
    }
}

#[cfg(all(test, not(feature = "loom")))]
mod tests {
    use dashu_int::{IBig, UBig};

    use super::*;
    use crate::store::{Heap, HeapOptions};

    #[test]
    fn arithmetic_in_place_agrees_with_ibig() {
        let heap = &mut Mutator::new(Heap::new(HeapOptions::with_limit(1 << 30)));
        let mut random = fastrand::Rng::with_seed(1);
        let mut number = || {
            let edges = [
                0,
                1,
                1 << random.u32(..64),
                u64::MAX,
                u64::MAX,
                1 << 62,
                (1 << 62) - 1,
                1 << 63,
                random.u64(..) >> random.u32(..64),
            ];
            let length = [0, 1, 1, 2, 3, 4, 9, 10][random.usize(..8)];
            let words: Vec<u64> = (0..length).map(|_| edges[random.usize(..edges.len())]).collect();
            IBig::from_parts(random.bool().into(), UBig::from_words(&words))
        };
        for _ in 0..20_000 {
            let (a, b) = (number(), number());
            let [left, right] = [&a, &b].map(|number| heap.big(number).as_digits().unwrap());
            assert_eq!(left.compare(&right), a.cmp(&b));
            let has_short_factor = left.words().len().min(right.words().len()) <= SHORT_FACTOR;
            let has_short_quotient =
                !b.is_zero() && left.bit_length() < right.bit_length() + SHORT_QUOTIENT_BITS;
            let is_shift = right.exponent_of_two().is_some();
            for (made, expected) in [
                (heap.remainder(&left, &right), (has_short_quotient || is_shift).then(|| &a % &b)),
                (heap.quotient(&left, &right), is_shift.then(|| &a / &b)),
                (heap.sum(&left, &right), Some(&a + &b)),
                (heap.sum(&left, &right.negated()), Some(&a - &b)),
                (heap.product(&left, &right), has_short_factor.then(|| &a * &b)),
            ] {
                assert_eq!(made.and_then(Value::as_int), expected, "{a} {b}");
                let is_small = |number| i64::try_from(number).ok().and_then(Value::checked_small).is_some();
                assert_eq!(made.map(Value::is_small), expected.map(is_small));
            }
        }
    }
}
