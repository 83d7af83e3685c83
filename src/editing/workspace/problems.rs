//! The errors and warnings of a file, with their fixes.

use super::View;
use super::document::{Location, Replacement};
use super::neighbours::inserted_file;
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::syntax::Token;

/// An error or a warning.
#[derive(Clone)]
pub struct Problem {
    /// How grave it is: 1 for an error, 2 for a warning, 3 for a note.
    pub rank: u8,
    /// The place of the fault.
    pub location: Location,
    /// The title, and then on lines of their own the label, the notes and the hint.
    pub message: String,
    /// The other places that it points at.
    pub related: Vec<(Location, String)>,
    /// The hint, if that is an edit, and the edit.
    pub fix: Option<(String, Vec<Replacement>)>,
}

impl Problem {
    pub(super) fn new(diagnostic: &Diagnostic, locate: impl Fn(Span) -> Location) -> Self {
        let Diagnostic { severity, title, labels, notes, hint, edits, .. } = diagnostic;
        let span = diagnostic.span().unwrap_or_default();
        let labels = labels.iter().filter(|label| !label.text.is_empty());
        let (own, others): (Vec<_>, Vec<_>) = labels.partition(|label| label.span == span);
        let lines = [title].into_iter().chain(own.iter().map(|label| &label.text)).chain(notes).chain(hint);
        let edits: Vec<_> = edits
            .iter()
            .map(|edit| Replacement { location: locate(edit.span), text: edit.text.clone() })
            .collect();
        Self {
            rank: match severity {
                Severity::Error => 1,
                Severity::Warning => 2,
                Severity::Note => 3,
            },
            location: locate(span),
            message: lines.map(String::as_str).collect::<Vec<_>>().join("\n"),
            related: others.iter().map(|label| (locate(label.span), label.text.clone())).collect(),
            fix: (!edits.is_empty()).then(|| (hint.as_ref().unwrap_or(title).replace('\n', " "), edits)),
        }
    }
}

/// The problems of a file. One in a file that it inserts, and that is not open, is shown at the `\insert`.
pub fn problems(view: &View) -> Vec<Problem> {
    let document = view.document();
    let here = |problem: &Problem| {
        let path = &problem.location.document.path;
        if *path == document.path {
            return Some(problem.clone());
        }
        if view.workspace.texts.contains_key(path) {
            return None;
        }
        let mut inserts =
            document.lexemes().iter().filter(|lexeme| lexeme.token == Token::Directive).filter_map(
                |lexeme| Some((lexeme, inserted_file(&document.path, document.text_of(lexeme))?)),
            );
        let first = inserts.clone().next().filter(|_| view.program.path() == document.path);
        let (directive, _) = inserts.find(|(_, inserted)| inserted == path).or(first)?;
        Some(Problem {
            location: Location { document: document.clone(), range: directive.span.range() },
            message: format!("in {}: {}", path.file_name()?.display(), problem.message),
            related: vec![(problem.location.clone(), "here".into())],
            ..problem.clone()
        })
    };
    view.program.problems.iter().filter_map(here).collect()
}
