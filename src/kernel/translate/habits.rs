//! Warnings about habits from other languages that happen to parse as Oz, and then mean something else.

use super::context::Context;
use super::mistakes::capitalized;
use super::shape::{bare, constant};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::tree::{BinaryOp, Phrase, PhraseKind};

impl Context<'_> {
    /// Whether the `-` before this operand is written as a sign would be: `A -1`.
    fn is_written_as_sign(&self, operand: &Phrase) -> bool {
        let before = self.sources.text(Span { start: 0, end: operand.span.start, ..operand.span });
        before.strip_suffix('-').is_some_and(|before| before.ends_with(char::is_whitespace))
    }

    fn sign_hint(&self, operand: &Phrase) -> String {
        let text =
            Some(self.sources.text(operand.span)).filter(|text| text.len() <= 20 && !text.contains('\n'));
        format!("The minus sign of Oz is `~`: write `~{}`.", text.unwrap_or("X"))
    }

    /// Looks at `Left - Right`. In `[1 -2]` and `{Show -1}`, two things were meant.
    pub fn check_subtraction(&mut self, left: &Phrase, right: &Phrase) {
        let are_constants = constant(left).is_some() && constant(right).is_some();
        let is_callee =
            || self.sources.text(Span { start: 0, end: left.span.start, ..left.span }).ends_with('{');
        if self.is_written_as_sign(right) && (are_constants || is_callee() || self.signature(left).is_some())
        {
            self.report(
                Diagnostic::warning("this `-` subtracts; it is not a sign")
                    .label(Span { start: right.span.start - 1, ..right.span }, "")
                    .secondary(left.span, "it is taken away from this")
                    .hint(self.sign_hint(right)),
            );
        }
    }

    /// Looks at the pattern before a loop's `in`.
    pub fn check_loop_variable(&mut self, pattern: &Phrase) {
        if let PhraseKind::Atom(atom) = &pattern.kind {
            self.report(
                Diagnostic::warning(format!("the loop variable `{atom}` is an atom, not a variable"))
                    .label(pattern.span, "this pattern accepts only that atom")
                    .hint(format!("Variables start with a capital letter: `{}`.", capitalized(atom))),
            );
        }
    }

    /// The habit that may have given a call another number of arguments than was meant.
    pub fn miscounting_habit(&self, args: &[Phrase], expected: usize) -> Option<String> {
        if args.len() < expected {
            return args.iter().find_map(|arg| {
                let PhraseKind::Fold { rest, .. } = &arg.kind else { return None };
                let (_, operand) = rest
                    .iter()
                    .find(|(op, operand)| *op == BinaryOp::Subtract && self.is_written_as_sign(operand))?;
                Some(self.sign_hint(operand))
            });
        }
        let hint =
            args.windows(2).find_map(|pair| match (&bare(&pair[1]).kind, self.sources.text(pair[1].span)) {
                (_, "and" | "&&") => Some("To join two tests, write `andthen`."),
                (PhraseKind::List(_), _) if pair[0].span.end == pair[1].span.start => {
                    Some("Brackets do not index. Write `{Nth List N}`, or `Tuple.N`.")
                }
                _ => None,
            });
        hint.map(String::from)
    }
}
