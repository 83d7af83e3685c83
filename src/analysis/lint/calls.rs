//! Warnings about calls that do not fit their procedure.

use super::habits;
use crate::analysis::facts::Signature;
use crate::analysis::known::Known;
use crate::analysis::mistakes::capitalized;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::shape::{atom, variable_name};
use crate::syntax::tree::{BinaryOp, Phrase, PhraseKind};

/// Looks at a record that is built, or that is called, as in `{Fact(N-1)}`.
pub fn record(known: Known, record: &Phrase, is_callee: bool) -> Option<Diagnostic> {
    let PhraseKind::Record { label, .. } = &record.kind else { return None };
    let name = variable_name(label).filter(|_| is_callee || known.signature(label).is_some())?;
    let message = Diagnostic::warning(format!("`{name}(...)` is a record, not a call"));
    let message = match is_callee {
        true => message
            .label(record.span, "a name that touches a parenthesis is the label of a record")
            .hint(format!("Put a space after `{name}`. Its arguments need no parentheses around them.")),
        false => message
            .label(record.span, "a procedure cannot be a label")
            .hint(format!("A call is written `{{{name} ...}}`.")),
    };
    Some(record_to_call(message, record, (!is_callee).then_some(record.span)))
}

/// `List.length(Xs)` or `{List.length(Xs)}`, which select with a record.
pub fn record_as_field(known: Known, phrase: &Phrase) -> Option<Diagnostic> {
    let (selection, is_callee) = match &phrase.kind {
        PhraseKind::Call { callee, .. } => (&**callee, true),
        _ => (phrase, false),
    };
    let PhraseKind::Binary { op: BinaryOp::Select, left, right } = &selection.kind else { return None };
    let PhraseKind::Record { label, fields, .. } = &right.kind else { return None };
    let ((module, None), Some(field)) = (known.library_name(left)?, atom(label)) else { return None };
    known.scope.library_arity(module, Some(field)).filter(|_| !fields.is_empty())?;
    let message = Diagnostic::warning(format!("`{field}(...)` is a record, not a call"))
        .label(selection.span, "a name that touches a parenthesis is the label of a record")
        .hint(format!("A call is written `{{{module}.{field} ...}}`, with a space after the name."));
    Some(record_to_call(message, right, (!is_callee).then_some(selection.span)))
}

/// Offers `F A B` for `F(A B)`, in braces from the start of `unbraced` if the call lacks them.
pub fn record_to_call(message: Diagnostic, record: &Phrase, unbraced: Option<Span>) -> Diagnostic {
    let PhraseKind::Record { label, fields, open: false } = &record.kind else { return message };
    let open = Span { start: label.span.end, ..record.span };
    match (&fields[..], unbraced) {
        _ if fields.iter().any(|field| field.feature.is_some()) => message,
        ([_], None) => message.insert_before(open, " "),
        (_, None) => message.rebracket(open, if fields.is_empty() { "" } else { " " }, ""),
        (_, Some(call)) => {
            message.insert_before(call, "{").rebracket(open, if fields.is_empty() { "" } else { " " }, "}")
        }
    }
}

/// `{show 1}`, where the procedure is in scope under its proper name.
pub fn miswritten_callee(known: Known, callee: &Phrase) -> Option<Diagnostic> {
    let PhraseKind::Atom(atom) = &callee.kind else { return None };
    let meant = capitalized(atom);
    let (hint, meant) = match known.scope.is_unknown(&meant) {
        false => (format!("Variables start with a capital letter: `{meant}`."), meant),
        true if known.scope.library_arity("List", Some(atom)).is_some() => {
            (format!("The library has it in a module: write `List.{atom}`."), format!("List.{atom}"))
        }
        true => return None,
    };
    atom_as_callee(callee).map(|message| message.hint(hint).replace(callee.span, meant))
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
    Signature { arity, definition, .. }: Signature,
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
            .insert_before(span, "_ = ")
    } else if takes_result && args.len() == arity && is_function != Some(true) {
        Diagnostic::warning(format!("`{name}` has no result here"))
            .label(span, format!("a value is needed here, but this call already has {}", count(arity)))
            .hint("A procedure that returns nothing can only be called as a statement.")
    } else {
        let expected = arity.saturating_sub(usize::from(takes_result || is_function == Some(true)));
        let message = Diagnostic::warning(format!("`{name}` is called with the wrong number of arguments"))
            .label(span, format!("expected {}, found {}", count(expected), args.len()));
        match missing_braces(&message, known, args, expected)
            .or_else(|| habits::miscounting(&message, known.sources, args, expected))
        {
            Some(explained) => explained,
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
fn missing_braces(
    message: &Diagnostic,
    known: Known,
    args: &[Phrase],
    expected: usize,
) -> Option<Diagnostic> {
    let surplus = args.len().checked_sub(expected).filter(|surplus| *surplus > 0)?;
    let takes_surplus =
        |call: &&[Phrase]| known.signature(&call[0]).is_some_and(|inner| inner.arity == surplus + 1);
    let call = args.windows(surplus + 1).find(takes_surplus)?;
    let span = call[0].span.to(call[surplus].span);
    let text =
        known.quote(span).map_or_else(|| format!("{} ...", known.sources.text(call[0].span)), String::from);
    let message = message.clone().hint(format!("Each call needs its own braces: `{{{text}}}`."));
    Some(message.insert_before(span, "{").insert_after(span, "}"))
}

fn count(arguments: usize) -> String {
    format!("{arguments} argument{}", if arguments == 1 { "" } else { "s" })
}
