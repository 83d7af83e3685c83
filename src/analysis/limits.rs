//! How much of a thing the stages after the analysis can take.

use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::polynomial::added_operands;
use crate::syntax::tree::Phrase;

/// How many tests may lie inside each other. The parser bounds the nesting of phrases, but a chain of
/// `elseif` or a row of loop generators is flat there and nested in the kernel language.
const MAX_CHAINED_TESTS: usize = 10_000;

/// A row of `andthen` or `orelse` becomes tests inside each other, but no more of them than this.
pub const MAX_NESTED_CONDITIONS: usize = 32;

/// A closure has 15 bits for its arity.
const MAX_ARITY: usize = 32_766;

/// The code for each level and generator of a comprehension mentions each output, so their product is bounded.
const MAX_COMPREHENSION_SIZE: usize = 5_000;

/// Multiplying out doubles a constraint with each sum in a product, so what it may add is bounded.
const MAX_ADDED_OPERANDS: usize = 50_000;

/// For a comparison such as `Left =: Right`.
pub fn constraint(left: &Phrase, right: &Phrase, span: Span) -> Option<Diagnostic> {
    (added_operands(left).saturating_add(added_operands(right)) > MAX_ADDED_OPERANDS).then(|| {
        Diagnostic::error("this constraint is too large")
            .label(span, format!("multiplied out, it has more than {MAX_ADDED_OPERANDS} operands"))
            .hint("Give some of its sums variables of their own, as in `S = {FD.decl} S =: A + B`.")
    })
}

pub fn comprehension(outputs: usize, tests: usize, span: Span) -> Option<Diagnostic> {
    (outputs.saturating_mul(tests) > MAX_COMPREHENSION_SIZE).then(|| {
        Diagnostic::error("this comprehension is too large")
            .label(
                span,
                format!("its outputs times its levels and generators are more than {MAX_COMPREHENSION_SIZE}"),
            )
            .hint("Collect one record in each round, or use several comprehensions.")
    })
}

pub fn chained_tests(count: usize, span: Span) -> Option<Diagnostic> {
    (count > MAX_CHAINED_TESTS).then(|| {
        Diagnostic::error("this chain of tests is too long")
            .label(span, format!("more than {MAX_CHAINED_TESTS} tests lie inside each other here"))
            .hint("Use the clauses of one `case`, or move some tests into another procedure.")
    })
}

/// For a head or a call, with its result counted.
pub fn arity(arity: usize, span: Span) -> Option<Diagnostic> {
    (arity > MAX_ARITY).then(|| {
        Diagnostic::error("too many arguments")
            .label(span, format!("there are {arity} here, and a procedure takes at most {MAX_ARITY}"))
            .hint("Pass them in a list or a record.")
    })
}
