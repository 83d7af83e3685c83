//! What each propagator removes from its domains. Nothing here knows the heap, or keeps state between runs.
//!
//! A propagator is a [`Rule`], some constants and some operands. Each rule's function says what they mean.

mod arithmetic;
mod comparison;
mod distinct;
mod formula;
mod linear;
mod logic;
mod matching;
mod operands;
mod products;
mod relation;
mod supports;
mod symbolic;

pub use comparison::{Comparison, Propagator, Term};
pub use formula::{Connective, Formula};
pub use logic::truth_table;
pub use operands::{Failed, Operands, Progress};
pub use relation::Relation;

use crate::store::Event;

macro_rules! rules {
    ($($rule:ident => $run:expr,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        #[repr(u16)]
        pub enum Rule {
            $($rule,)*
        }

        impl Rule {
            #[inline(always)]
            pub fn of(number: u16) -> Option<Self> {
                [$(Self::$rule,)*].get(usize::from(number)).copied()
            }
        }

        /// Narrows the operands' domains, none of which is empty before or after.
        #[inline]
        pub fn propagate(rule: Rule, constants: &[i64], operands: &mut Operands) -> Result<Progress, Failed> {
            match rule {
                $(Rule::$rule => $run(constants, operands),)*
            }
        }
    };
}

rules! {
    Differ => linear::differ,
    UnitPair => linear::unit_sum::<2>,
    UnitTriple => linear::unit_sum::<3>,
    Linear => linear::sum,
    LinearExact => supports::sum,
    Formula => formula::holds,
    Reified => formula::reified,
    Selected => formula::selected,
    Times => arithmetic::times,
    TimesExact => supports::times,
    Power => arithmetic::power,
    Quotient => arithmetic::quotient,
    QuotientExact => supports::quotient,
    Remainder => arithmetic::remainder,
    RemainderExact => supports::remainder,
    Minimum => arithmetic::minimum,
    Maximum => arithmetic::maximum,
    Distinct => distinct::by_values,
    DistinctOffset => distinct::with_offsets,
    DistinctBounds => distinct::by_bounds,
    DistinctExact => matching::distinct,
    Element => symbolic::element,
    Count => symbolic::count,
    Member => symbolic::member,
    Logic => logic::connective,
}

/// The changes to an operand that may let the rule do more. So may unifying it with another.
pub fn event(rule: Rule, constants: &[i64], operand: usize) -> Event {
    use Rule::*;
    match rule {
        Differ | Distinct | DistinctOffset | Logic => Event::Value,
        Linear if Relation::of(constants[0]) == Relation::Unequal => Event::Value,
        Formula | Reified | Selected => formula::event(constants),
        UnitPair | UnitTriple | Linear | DistinctBounds => Event::Bounds,
        Times | Power | Quotient | Remainder | Minimum | Maximum => Event::Bounds,
        Count if operand == 0 => Event::Bounds,
        LinearExact | TimesExact | QuotientExact | RemainderExact | DistinctExact => Event::Any,
        Element | Count | Member => Event::Any,
    }
}

#[cfg(all(test, not(feature = "loom")))]
mod tests;
