//! The numbers behind seeded schedules and `OS.rand`.
//!
//! People write seeds down, so a seed must give the same numbers in every build. No crate promises that across
//! its releases, and pinning one would bind every program that embeds ozflow to that release. So the generator
//! is spelled out here: wyrand, with Lemire's method for ranges.

use std::hash::{BuildHasher, RandomState};
use std::ops::{Bound, RangeBounds, RangeFull, RangeInclusive, RangeTo};

pub struct Rng(u64);

impl Rng {
    /// With a seed that differs each time.
    pub fn new() -> Self {
        Self(RandomState::new().hash_one(()))
    }

    pub fn with_seed(seed: u64) -> Self {
        Self(seed)
    }

    pub fn u64(&mut self, _: RangeFull) -> u64 {
        self.0 = self.0.wrapping_add(0x2d35_8dcc_aa6c_78a5);
        let product = u128::from(self.0) * u128::from(self.0 ^ 0x8bb8_4b93_962e_acc9);
        product as u64 ^ (product >> 64) as u64
    }

    pub fn u32(&mut self, range: impl RangeBounds<u32>) -> u32 {
        let first = match range.start_bound() {
            Bound::Included(first) => *first,
            Bound::Excluded(before) => before + 1,
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(last) => u64::from(*last) + 1,
            Bound::Excluded(end) => u64::from(*end),
            Bound::Unbounded => 1 << 32,
        };
        first + self.below::<32>(end - u64::from(first)) as u32
    }

    pub fn usize(&mut self, range: RangeTo<usize>) -> usize {
        self.below::<64>(range.end as u64) as usize
    }

    pub fn i64(&mut self, range: RangeInclusive<i64>) -> i64 {
        range.start().wrapping_add_unsigned(self.below::<64>(range.end().abs_diff(*range.start()) + 1))
    }

    /// Scales `BITS` random bits to `count`, and draws again in the few cases that would favour some results.
    fn below<const BITS: u32>(&mut self, count: u64) -> u64 {
        let (count, mask) = (u128::from(count), (1_u128 << BITS) - 1);
        loop {
            let scaled = (u128::from(self.u64(..)) & mask) * count;
            // The first test nearly always spares the division.
            if scaled & mask >= count || scaled & mask >= (mask + 1) % count {
                return (scaled >> BITS) as u64;
            }
        }
    }
}
