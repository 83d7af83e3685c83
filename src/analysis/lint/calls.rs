//! Warnings about calls that do not fit their procedure.

use super::habits;
use crate::analysis::facts::Signature;
use crate::analysis::known::Known;
use crate::analysis::mistakes::capitalized;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::shape::variable_name;
use crate::syntax::tree::{Phrase, PhraseKind};

/// Looks at the label of a record that is built.
pub fn label(known: Known, label: &Phrase, span: Span) -> Option<Diagnostic> {
    let name = variable_name(label)?;
    known.signature(label).map(|_| {
        Diagnostic::warning(format!("`{name}(...)` is a record, not a call"))
            .label(span, "a procedure cannot be a label")
            .hint(format!("A call is written `{{{name} ...}}`."))
    })
}

pub fn atom_as_callee(callee: &Phrase) -> Option<Diagnostic> {
    let PhraseKind::Atom(atom) = &callee.kind else { return None };
    Some(
        Diagnostic::warning(format!("`{atom}` is an atom, not a procedure"))
            .label(callee.span, "calling this will raise an error")
            .hint(format!("Variables start with a capital letter: `{}`.", capitalized(atom))),
    )
}

/// Looks at a call, which passes one more argument than is written if `takes_result`.
pub fn arguments(
    known: Known,
    callee: &Phrase,
    Signature { arity, definition }: Signature,
    args: &[Phrase],
    takes_result: bool,
    span: Span,
) -> Option<Diagnostic> {
    if args.len() + usize::from(takes_result) == arity {
        return None;
    }
    let name = known.sources.text(callee.span);
    let is_function = definition.map(|(_, is_function)| is_function);
    let message = if !takes_result && args.len() + 1 == arity && is_function == Some(true) {
        Diagnostic::warning(format!("the result of `{name}` is dropped"))
            .label(span, "a function is called as a statement, which will raise an error")
            .hint("Use the result, or ignore it with `_ = ...`.")
    } else if takes_result && args.len() == arity && is_function != Some(true) {
        Diagnostic::warning(format!("`{name}` has no result here"))
            .label(span, format!("a value is needed here, but this call already has {}", count(arity)))
            .hint("A procedure that returns nothing can only be called as a statement.")
    } else {
        let expected = arity.saturating_sub(usize::from(takes_result || is_function == Some(true)));
        let message = Diagnostic::warning(format!("`{name}` is called with the wrong number of arguments"))
            .label(span, format!("expected {}, found {}", count(expected), args.len()));
        match missing_braces(known, args, expected)
            .or_else(|| habits::miscounting(known.sources, args, expected))
        {
            Some(hint) => message.hint(hint),
            None if definition.is_none() && !takes_result && args.len() + 1 == arity => message
                .hint("If its last argument is a result, use the call's value, or ignore it with `_ = ...`."),
            None => message,
        }
    };
    Some(match definition {
        Some((head, _)) => message.secondary(head, "defined here"),
        None => message,
    })
}

/// The fix for `{Browse Double 4}`: a function among the arguments that could take the surplus.
fn missing_braces(known: Known, args: &[Phrase], expected: usize) -> Option<String> {
    let surplus = args.len().checked_sub(expected).filter(|surplus| *surplus > 0)?;
    let takes_surplus =
        |call: &&[Phrase]| known.signature(&call[0]).is_some_and(|inner| inner.arity == surplus + 1);
    let call = args.windows(surplus + 1).find(takes_surplus)?;
    let parts: Vec<&str> = call.iter().map(|part| known.sources.text(part.span)).collect();
    let text = Some(parts.join(" ")).filter(|text| text.len() <= 60 && !text.contains('\n'));
    Some(format!("Each call needs its own braces: `{{{}}}`.", text.unwrap_or(format!("{} ...", parts[0]))))
}

fn count(arguments: usize) -> String {
    format!("{arguments} argument{}", if arguments == 1 { "" } else { "s" })
}
