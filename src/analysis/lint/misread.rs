//! Mistakes whose parts would each get a message of their own, none of which names the cause.

use crate::analysis::introduced::Introduced;
use crate::analysis::known::Known;
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::syntax::shape::variable_name;
use crate::syntax::tree::{Phrase, PhraseKind};

/// `(F X)`, which can never be valid since a variable is no statement.
pub fn call_in_parentheses(known: Known, phrase: &Phrase) -> Option<Diagnostic> {
    let PhraseKind::Parenthesized(body) = &phrase.kind else { return None };
    let ([], [callee, _, ..]) = (&body.declarations[..], &body.phrases[..]) else { return None };
    let is_procedure = known.signature(callee).is_some();
    let name = known.sources.text(callee.span);
    let message =
        Diagnostic::error("a call is written in braces").label(phrase.span, "parentheses only group");
    match is_procedure {
        true => Some(message.hint(format!("Write `{{{name} ...}}`.")).rebracket(phrase.span, "{", "}")),
        false => variable_name(callee).map(|_| {
            message.hint(format!("Write `{{{name} ...}}`. If a list is meant, write `[{name} ...]`."))
        }),
    }
}

/// A top-level `[A B] = ..` in which these names are new.
pub fn undeclared_pattern(found: &[Introduced<'_>]) -> Option<Diagnostic> {
    let (first, others) = found.split_first()?;
    let message = Diagnostic::error(format!("unknown name `{}`", first.name))
        .label(first.span, "not declared here")
        .hint("A pattern declares its names only after `declare`. Put `declare` before it.");
    Some(others.iter().take(8).fold(message, |message, it| message.secondary(it.span, "nor is this")))
}

/// Looks at an expression where a statement belongs. If a line that starts with `#` has been joined to the
/// statement before it, gives that statement and the line from the `#` on.
pub fn hash_comment<'p>(sources: &Sources, phrase: &'p Phrase) -> Option<(&'p Phrase, Span)> {
    let span = phrase.span;
    let PhraseKind::Tuple(items) = &phrase.kind else { return None };
    let gap = Span { start: items[0].span.end, end: items[1].span.start, ..span };
    let is_statement = matches!(
        items[0].kind,
        PhraseKind::Call { .. }
            | PhraseKind::Procedure(_)
            | PhraseKind::Conditional { .. }
            | PhraseKind::Skip
    );
    let offset = sources.text(gap).find("# ").filter(|_| is_statement)?;
    let start = gap.start + offset as u32;
    let rest = sources.text(Span { start, end: u32::MAX, ..span });
    let end = start + rest.find('\n').unwrap_or(rest.len()) as u32;
    Some((&items[0], Span { start, end, ..span }))
}

/// Remembers the expressions that stood where a statement belongs, so that a line gets one message.
#[derive(Default)]
pub struct StrayValues {
    /// The latest `#` that was meant to start a comment, with the rest of its line.
    comment: Option<Span>,
    latest: Option<Span>,
}

impl StrayValues {
    /// Notes a line that [`hash_comment`] found, and gives its message.
    pub fn note_comment(&mut self, line: Span) -> Diagnostic {
        self.comment = Some(line);
        let sign = Span { end: line.start + 1, ..line };
        Diagnostic::error("`#` does not start a comment")
            .label(sign, "")
            .hint("A comment starts with `%`.")
            .replace(sign, "%")
    }

    pub fn is_in_comment(&self, span: Span) -> bool {
        self.comment.is_some_and(|line| line.file == span.file && line.range().contains(&span.range().start))
    }

    /// Notes a value, and says whether it is the first on its line. Words side by side are one mistake.
    pub fn note_value(&mut self, sources: &Sources, span: Span) -> bool {
        self.latest
            .replace(span)
            .is_none_or(|last| last.file != span.file || sources.row(last) != sources.row(span))
    }
}
