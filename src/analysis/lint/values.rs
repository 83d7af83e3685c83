//! Warnings about bindings and operations that are legal but will go wrong when they run.

use crate::analysis::facts::{Rebinding, Value};
use crate::analysis::known::Known;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::shape::{Constant, bare, equation, operands, variable_name};
use crate::syntax::tree::{BinaryOp, Phrase, PhraseKind};

/// Looks at `Name = Value`.
pub fn computed_from_itself(name: &str, value: &Phrase, span: Span) -> Option<Diagnostic> {
    let is_itself = |operand| variable_name(operand).is_some_and(|other| &**other == name);
    let is_arithmetic =
        matches!(&bare(value).kind, PhraseKind::Fold { rest, .. } if !rest[0].0.is_conditional());
    (is_arithmetic && operands(bare(value)).into_iter().any(is_itself)).then(|| {
        Diagnostic::warning(format!("`{name}` is computed from itself"))
            .label(span, "both sides mean the same variable, so this waits for ever or fails")
            .hint("A variable is bound once. Use a new name, or a cell: `C := @C + 1`.")
    })
}

pub fn bound_again(
    name: &str,
    Rebinding { value, earlier, place }: Rebinding,
    span: Span,
) -> Option<Diagnostic> {
    let (title, hint) = match value {
        Value::Definition => {
            ("is defined twice", "Rename one, or put `declare` before this one to make a new variable.")
        }
        Value::Unknown => return None,
        _ if value == earlier => return None,
        _ => ("is bound to two different values", "A variable is bound once. Use a new name, or a cell."),
    };
    Some(
        Diagnostic::warning(format!("`{name}` {title}"))
            .label(span, "this will fail")
            .secondary(place, "it gets its value here")
            .hint(hint),
    )
}

pub fn condition(known: Known, condition: &Phrase) -> Option<Diagnostic> {
    equation(condition).map(|(left, right)| {
        Diagnostic::warning("`=` is used as a test")
            .label(condition.span, "this binds the two sides instead of comparing them")
            .hint("To compare, write `==`.")
            .replace_if(known.operator(left, "=", right), "==")
    })
}

/// `left` is absent where it is the result of an earlier operator.
pub fn arithmetic(
    known: Known,
    op: BinaryOp,
    left: Option<&Phrase>,
    right: &Phrase,
    span: Span,
) -> Option<Diagnostic> {
    if matches!(op, BinaryOp::Equal | BinaryOp::NotEqual | BinaryOp::Select) {
        return None;
    }
    let operands = [left.and_then(|left| known.constant(left)), known.constant(right)];
    let has_int = operands.iter().any(|operand| matches!(operand, Some(Constant::Int(_))));
    let has_float = operands.iter().any(|operand| matches!(operand, Some(Constant::Float(_))));
    let (title, hint) = match op {
        _ if has_int && has_float => (
            "an integer and a float are mixed",
            "Oz never converts by itself. Write both alike, or use `IntToFloat` or `FloatToInt`.",
        ),
        BinaryOp::Divide if has_int => {
            ("`/` is given an integer", "`/` divides floats, as in `6.0 / 3.0`. For integers, write `div`.")
        }
        BinaryOp::Div | BinaryOp::Mod if has_float => {
            ("`div` and `mod` take integers", "To divide floats, write `/`.")
        }
        _ => return None,
    };
    let are_integers = operands.iter().all(|operand| matches!(operand, Some(Constant::Int(_))));
    let gap = left.filter(|_| are_integers).and_then(|left| known.between(left.span, right.span));
    let message = Diagnostic::warning(title).label(span, "this will raise a type error").hint(hint);
    Some(message.replace_if(gap.filter(|(_, text)| text.trim() == "/").map(|(gap, _)| gap), " div "))
}
