//! Mistakes whose parts would each get a message of their own, none of which names the cause.

use super::context::{Context, Goal};
use super::declaration::pattern_variables;
use super::shape::{defined_name, equation, variable_name};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::tree::{Phrase, PhraseKind};

impl Context<'_> {
    /// Reports `(F X)`, which can never be valid since a variable is no statement.
    pub fn refuse_call_in_parentheses(&mut self, phrase: &Phrase) -> bool {
        let PhraseKind::Parenthesized(body) = &phrase.kind else { return false };
        let ([], [callee, _, ..]) = (&body.declarations[..], &body.phrases[..]) else { return false };
        let is_callee = variable_name(callee).is_some() || self.signature(callee).is_some();
        if is_callee {
            self.report(
                Diagnostic::error("a call is written in braces")
                    .label(phrase.span, "parentheses only group")
                    .hint(format!("Write `{{{} ...}}`.", self.sources.text(callee.span))),
            );
        }
        is_callee
    }

    /// Looks at an expression where a statement belongs. Reports it if it ends on a line that starts
    /// with `#`, which has joined that line to the statement before it.
    pub fn refuse_hash_comment(&mut self, phrase: &Phrase) -> bool {
        let span = phrase.span;
        if self
            .hash_comment
            .is_some_and(|line| line.file == span.file && line.range().contains(&span.range().start))
        {
            return true;
        }
        let PhraseKind::Tuple(items) = &phrase.kind else { return false };
        let gap = Span { start: items[0].span.end, end: items[1].span.start, ..span };
        let is_statement = matches!(
            items[0].kind,
            PhraseKind::Call { .. }
                | PhraseKind::Procedure(_)
                | PhraseKind::Conditional { .. }
                | PhraseKind::Skip
        );
        let Some(offset) = self.sources.text(gap).find("# ").filter(|_| is_statement) else { return false };
        let start = gap.start + offset as u32;
        let rest = self.sources.text(Span { start, end: u32::MAX, ..span });
        let end = start + rest.find('\n').unwrap_or(rest.len()) as u32;
        self.phrase(&items[0], Goal::Effect);
        self.hash_comment = Some(Span { start, end, ..span });
        self.report(
            Diagnostic::error("`#` does not start a comment")
                .label(Span { start, end: start + 1, ..span }, "")
                .hint("A comment starts with `%`."),
        );
        true
    }

    /// In `fun {X} .. end` as an expression, what stands for the name was meant as a parameter.
    pub fn declare_misplaced_parameter(&mut self, definition: &Phrase) {
        if let Some(Phrase { kind: PhraseKind::Variable(name), span, .. }) = defined_name(definition) {
            self.declare(name, *span);
        }
    }

    /// Reports a top-level `[A B] = ..` whose names are new, and declares them for the rest of the unit.
    pub fn refuse_undeclared_pattern(&mut self, phrase: &Phrase) {
        let Some((pattern, _)) = equation(phrase) else { return };
        let mut found = pattern_variables(pattern);
        found.retain(|it| self.is_unknown(it.name) && !self.other_units.may_declare(it.name));
        let Some(first) = found.first() else { return };
        let message = Diagnostic::error(format!("unknown name `{}`", first.name))
            .label(first.span, "not declared here")
            .hint("A pattern declares its names only after `declare`. Put `declare` before it.");
        self.report(
            found[1..].iter().take(8).fold(message, |message, it| message.secondary(it.span, "nor is this")),
        );
        self.declare_all(found);
    }
}
