//! The numbers that stand for the forms of the kernel language. None is ever changed or given another meaning.

use crate::kernel::{Pattern, Primitive};
use crate::library::pickle::defect::Defect;

/// An operand that is no constant.
pub const VARIABLE: u8 = 0;

/// Who introduced a variable.
pub mod origin {
    pub const SOURCE: u8 = 0;
    pub const GENERATED: u8 = 1;
    pub const LIBRARY: u8 = 2;
}

pub mod statement {
    pub const LOCAL: u8 = 1;
    pub const UNIFY: u8 = 2;
    pub const RECORD: u8 = 3;
    pub const LIST: u8 = 4;
    pub const PROC: u8 = 5;
    pub const IF: u8 = 6;
    pub const CASE: u8 = 7;
    pub const CALL: u8 = 8;
    pub const OPERATOR: u8 = 9;
    pub const TRY: u8 = 10;
    pub const RAISE: u8 = 11;
    pub const THREAD: u8 = 12;
}

pub mod pattern {
    pub const ANY: u8 = 1;
    pub const CAPTURE: u8 = 2;
    pub const EQUAL: u8 = 3;
    pub const RECORD: u8 = 4;
    pub const LIST: u8 = 5;
    pub const ALIAS: u8 = 6;
}

pub struct Operator {
    pub op: Primitive,
    pub operands: usize,
    pub has_result: bool,
}

/// A new operator does not compile until it has a line here.
macro_rules! operators {
    ($($number:literal: $op:ident, $operands:literal, $has_result:literal;)*) => {
        pub fn operator_number(op: Primitive) -> u8 {
            match op { $(Primitive::$op => $number,)* }
        }

        pub fn operator(number: u8) -> Option<Operator> {
            match number {
                $($number => Some(Operator { op: Primitive::$op, operands: $operands, has_result: $has_result }),)*
                _ => None,
            }
        }
    };
}

operators! {
    1: Add, 2, true;
    2: Subtract, 2, true;
    3: Multiply, 2, true;
    4: Divide, 2, true;
    5: Div, 2, true;
    6: Mod, 2, true;
    7: Negate, 1, true;
    8: Equal, 2, true;
    9: NotEqual, 2, true;
    10: Less, 2, true;
    11: LessEqual, 2, true;
    12: Greater, 2, true;
    13: GreaterEqual, 2, true;
    14: Select, 2, true;
    15: ReadOnly, 1, true;
    16: Access, 1, true;
    17: Assign, 2, false;
    18: Exchange, 2, true;
    19: PutField, 3, false;
    20: ExchangeField, 3, true;
    21: AccessAttribute, 2, true;
    22: AssignAttribute, 3, false;
    23: ExchangeAttribute, 3, true;
    24: WaitNeeded, 1, false;
    25: NoElse, 0, false;
}

/// The most parameters of a procedure, and arguments of a call.
pub const MAX_ARITY: usize = 32_766;

/// How deep some code lies, weighed by the stack and the time that compiling it takes.
#[derive(Clone, Copy, Default)]
pub struct Depth(usize);

impl Depth {
    /// This admits the longest chain of `elseif` and the deepest nest of procedures that source may have.
    const MAX: usize = 32_000;
    pub const BLOCK: usize = 1;
    /// These come on top of their blocks.
    pub const BRANCH: usize = 1;
    pub const TRY: usize = 7;
    pub const PROCEDURE: usize = 4;
    pub const PATTERN: usize = 4;
    /// The abstract machine nests the tests of a `case`, but starts afresh before they are this many.
    const MAX_TESTS: usize = 64;

    pub fn plus(self, weight: usize) -> Result<Self, Defect> {
        Some(Self(self.0 + weight)).filter(|depth| depth.0 <= Self::MAX).ok_or(Defect::TooDeep)
    }

    /// For what follows so many tests of one `case`.
    pub fn after_tests(self, count: usize) -> Result<Self, Defect> {
        self.plus(Self::BRANCH + count.min(Self::MAX_TESTS))
    }
}

/// How many steps matching takes: one for each list cell, record, comparison and alias.
pub fn tests_in(pattern: &Pattern) -> usize {
    match pattern {
        Pattern::Any | Pattern::Capture(_) => 0,
        Pattern::Equal(_) => 1,
        Pattern::Record { fields, .. } => 1 + fields.iter().map(|(_, field)| tests_in(field)).sum::<usize>(),
        Pattern::List { items, tail } => {
            items.len() + items.iter().map(tests_in).sum::<usize>() + tests_in(tail)
        }
        Pattern::Alias(_, inner) => 1 + tests_in(inner),
    }
}
