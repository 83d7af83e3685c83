//! Warnings about habits from other languages that happen to parse as Oz, and then mean something else.

use crate::analysis::known::Known;
use crate::analysis::sorts::Members;
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::syntax::shape::{atom, bare, constant, variable_name};
use crate::syntax::tree::{BinaryOp, Phrase, PhraseKind};

/// Whether the `-` before this operand is written as a sign would be: `A -1`.
fn is_written_as_sign(sources: &Sources, operand: &Phrase) -> bool {
    let before = sources.text(Span { start: 0, end: operand.span.start, ..operand.span });
    before.strip_suffix('-').is_some_and(|before| before.ends_with(char::is_whitespace))
}

fn with_sign(message: Diagnostic, sources: &Sources, operand: &Phrase) -> Diagnostic {
    let text = Some(sources.text(operand.span)).filter(|text| text.len() <= 20 && !text.contains('\n'));
    let minus = Span { start: operand.span.start - 1, end: operand.span.start, ..operand.span };
    message
        .hint(format!("The minus sign of Oz is `~`: write `~{}`.", text.unwrap_or("X")))
        .replace(minus, "~")
}

/// Looks at `Left - Right`. In `[1 -2]` and `{Show -1}`, two things were meant.
pub fn subtraction(known: Known, left: &Phrase, right: &Phrase) -> Option<Diagnostic> {
    let sources = known.sources;
    let are_constants = constant(left).is_some() && constant(right).is_some();
    let is_callee = || sources.text(Span { start: 0, end: left.span.start, ..left.span }).ends_with('{');
    let is_sign = is_written_as_sign(sources, right)
        && (are_constants || is_callee() || known.signature(left).is_some());
    is_sign.then(|| {
        let message = Diagnostic::warning("this `-` subtracts; it is not a sign")
            .label(Span { start: right.span.start - 1, ..right.span }, "")
            .secondary(left.span, "it is taken away from this");
        with_sign(message, sources, right)
    })
}

/// Looks at the statement `Left = Right` in a method whose class has these attributes. In a class with
/// parents, the attribute may be theirs.
pub fn attribute_binding(
    known: Known,
    class: &Members,
    left: &Phrase,
    right: &Phrase,
    span: Span,
) -> Option<Diagnostic> {
    let name = atom(left)?;
    let must_fail =
        matches!(bare(right).kind, PhraseKind::Int(_) | PhraseKind::Float(_) | PhraseKind::Fold { .. });
    let is_own = class.attributes.contains(name);
    (is_own || (must_fail && class.has_unseen)).then(|| {
        let name = known.sources.text(left.span);
        Diagnostic::warning("`=` does not assign to an attribute")
            .label(span, format!("this unifies the atom `{name}` with the value"))
            .hint(format!("Write `{name} := ...`."))
            .replace_if(known.operator(left, "=", right).filter(|_| is_own), ":=")
    })
}

/// The two sides of a selection that is written like `A .5`.
fn selection_as_float<'p>(sources: &Sources, phrase: &'p Phrase) -> Option<(&'p Phrase, Span)> {
    let PhraseKind::Binary { op: BinaryOp::Select, left, right } = &phrase.kind else { return None };
    let gap = sources.text(Span { start: left.span.end, end: right.span.start, ..left.span });
    (matches!(right.kind, PhraseKind::Int(_)) && gap.len() > 1 && gap.ends_with('.'))
        .then_some((left, right.span))
}

fn with_zero(message: Diagnostic, sources: &Sources, digits: Span) -> Diagnostic {
    message
        .hint(format!("A float needs a digit before its point: `0.{}`.", sources.text(digits)))
        .insert_before(Span { start: digits.start - 1, ..digits }, "0")
}

/// In `{Show .5}` and `[1.0 .5]`, two things were meant.
pub fn selection(known: Known, phrase: &Phrase) -> Option<Diagnostic> {
    let (left, digits) = selection_as_float(known.sources, phrase)?;
    (constant(left).is_some() || known.signature(left).is_some()).then(|| {
        let message = Diagnostic::warning("this `.` selects a field; it does not start a float")
            .label(phrase.span, "this will raise a type error");
        with_zero(message, known.sources, digits)
    })
}

/// The message with the habit that may have given a call another number of arguments than was meant.
pub fn miscounting(
    message: &Diagnostic,
    sources: &Sources,
    args: &[Phrase],
    expected: usize,
) -> Option<Diagnostic> {
    if args.len() < expected {
        return args.iter().find_map(|arg| {
            if let Some((_, digits)) = selection_as_float(sources, arg) {
                return Some(with_zero(message.clone(), sources, digits));
            }
            let PhraseKind::Fold { rest, .. } = &arg.kind else { return None };
            let (_, operand) = rest
                .iter()
                .find(|(op, operand)| *op == BinaryOp::Subtract && is_written_as_sign(sources, operand))?;
            Some(with_sign(message.clone(), sources, operand))
        });
    }
    args.windows(2).find_map(|pair| match (&bare(&pair[1]).kind, sources.text(pair[1].span)) {
        (_, "and" | "&&") => {
            Some(message.clone().hint("To join two tests, write `andthen`.").replace(pair[1].span, "andthen"))
        }
        (PhraseKind::List(_), _) if pair[0].span.end == pair[1].span.start => {
            Some(message.clone().hint("Brackets do not index. Write `{Nth List N}`, or `Tuple.N`."))
        }
        _ => None,
    })
}

/// Looks at `Pattern in From..To` in a comprehension, where `To` is computed in each round.
pub fn endless_range(pattern: &Phrase, to: &Phrase) -> Option<Diagnostic> {
    let PhraseKind::Variable(name) = &bare(pattern).kind else { return None };
    (variable_name(to) == Some(name)).then(|| {
        Diagnostic::warning("this range never ends")
            .label(to.span, format!("this is the `{name}` that counts"))
            .secondary(pattern.span, "declared here")
            .hint("Give the counter another name.")
    })
}
