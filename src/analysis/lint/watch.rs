//! The lints that gather what they see over a whole unit, and the one call that shows them each phrase.

use rustc_hash::FxHashSet;

use super::lower_case::{self, LowerCase};
use super::needs::{self, Need};
use super::results::Results;
use super::usage::Usage;
use super::{lists, state};
use crate::analysis::known::Known;
use crate::analysis::resolution::DeclarationId;
use crate::analysis::sorts::Members;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::tree::{BinaryOp, Phrase, PhraseKind};

#[derive(Default)]
pub struct Watch {
    pub lower_case: LowerCase,
    pub results: Results,
    pub usage: Usage,
}

impl Watch {
    /// Looks at a phrase before it is walked, in a method if there is a class. Gives the warnings about
    /// operands that cannot be what it needs.
    pub fn phrase(&mut self, known: Known, class: Option<&Members>, phrase: &Phrase) -> Vec<Diagnostic> {
        self.usage.note_phrase(known, phrase);
        let needs = needs::of(known, phrase);
        // What takes only some elements of a list does not come to its end.
        let is_counted = needs.iter().any(|(_, need)| *need == Need::Number);
        let mut messages = Vec::new();
        for (operand, need) in needs {
            self.usage.note_read(operand, need);
            let is_meant = |name: &str| match (need, &phrase.kind) {
                // It may be an attribute of a parent.
                _ if class.is_some_and(|class| class.has_unseen) => false,
                (_, PhraseKind::Binary { op: BinaryOp::Select, .. }) => !known.scope.is_unknown(name),
                (Need::Number | Need::List, _) => known.scope.declared(name).is_some(),
                // Atoms can be compared and matched, so this takes more than a likeness.
                (Need::Data, _) => known.scope.declared(name).is_some_and(|id| self.usage.is_parameter(id)),
                _ => false,
            };
            let miswritten = || lower_case::miswritten_variable(known, operand, is_meant);
            messages.extend(state::unread(known, class, operand, need).or_else(miswritten));
            match need {
                Need::Number => self.lower_case.note_number(operand),
                Need::List if !is_counted => messages.extend(lists::improper(known, operand)),
                _ => {}
            }
        }
        match &phrase.kind {
            PhraseKind::Call { callee, args } if messages.is_empty() => {
                messages.extend(lists::swapped(known, callee, args));
            }
            PhraseKind::Binary { op: BinaryOp::Assign, left, right } => {
                messages.extend(state::content_assignment(known, left, right));
            }
            _ => {}
        }
        messages
    }

    /// Adds the messages that had to wait for the end of the unit.
    pub fn finish(
        self,
        known: Known,
        uses: &[(DeclarationId, Span)],
        unit: Span,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        let later = known.sources.text(Span { start: unit.end, end: u32::MAX, ..unit });
        let mut messages = self.usage.finish(known, uses, &self.results, later);
        // A clause that is never reached may have told of a hidden parameter already.
        let edited: FxHashSet<Span> =
            diagnostics.iter().flat_map(|it| &it.edits).map(|edit| edit.span).collect();
        messages.retain(|message| message.edits.iter().all(|edit| !edited.contains(&edit.span)));
        diagnostics.append(&mut messages);
        self.results.finish(diagnostics);
        self.lower_case.finish(known.sources, diagnostics);
    }
}
