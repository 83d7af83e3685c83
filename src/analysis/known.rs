//! What a lint may ask about the place that a walk has reached. It can change nothing.

use super::facts::{Facts, Signature};
use super::scope::Scope;
use crate::diagnostic::{Sources, Span};
use crate::syntax::shape::{Constant, atom, bare, constant, variable_name};
use crate::syntax::tree::{BinaryOp, Phrase, PhraseKind};

#[derive(Clone, Copy)]
pub struct Known<'a> {
    pub sources: &'a Sources,
    pub scope: &'a Scope<'a>,
    pub facts: &'a Facts<'a>,
}

/// The most bytes of source that the words of a message quote.
const MAX_QUOTED: usize = 60;

impl<'a> Known<'a> {
    /// The name, and any field, in `Name` or `Module.field`, if the name is the library's.
    pub fn library_name(self, phrase: &Phrase) -> Option<(&str, Option<&str>)> {
        let (name, field) = match &bare(phrase).kind {
            PhraseKind::Binary { op: BinaryOp::Select, left, right, .. } => match &right.kind {
                PhraseKind::Atom(field) => (variable_name(left)?, Some(&**field)),
                _ => return None,
            },
            _ => (variable_name(phrase)?, None),
        };
        (self.scope.declared(name).is_none() && !self.scope.is_unknown(name)).then_some((name, field))
    }

    /// The signature of the procedure that `F`, `Module.f` or `Module.part.f` stands for.
    pub fn signature(self, phrase: &Phrase) -> Option<Signature> {
        if let Some(id) = variable_name(phrase).and_then(|name| self.scope.declared(name)) {
            return self.facts.signature(id);
        }
        let arity = match (self.library_name(phrase), &bare(phrase).kind) {
            (Some((name, field)), _) => self.scope.library_arity(name, field),
            (None, PhraseKind::Binary { op: BinaryOp::Select, left, right }) => {
                let (name, part) = self.library_name(left)?;
                self.scope.library_arity(name, Some(&[part?, atom(right)?].join(".")))
            }
            _ => None,
        };
        arity.map(|arity| Signature { arity, definition: None, list: None })
    }

    /// The text of a span, if it is short enough for a message.
    pub fn quote(self, span: Span) -> Option<&'a str> {
        Some(self.sources.text(span)).filter(|text| text.len() <= MAX_QUOTED && !text.contains('\n'))
    }

    /// The place and the text between two spans of one file.
    pub fn between(self, left: Span, right: Span) -> Option<(Span, &'a str)> {
        let gap = Span { start: left.end, end: right.start, ..left };
        (left.file == right.file).then(|| (gap, self.sources.text(gap)))
    }

    /// The place of an operator, if nothing else stands between its operands.
    pub fn operator(self, left: &Phrase, sign: &str, right: &Phrase) -> Option<Span> {
        let (gap, text) = self.between(left.span, right.span).filter(|(_, text)| text.trim() == sign)?;
        let start = gap.start + text.find(sign)? as u32;
        Some(Span { start, end: start + sign.len() as u32, ..gap })
    }

    /// The constant that a phrase is, or that it names.
    pub fn constant(self, phrase: &Phrase) -> Option<Constant> {
        constant(phrase)
            .or_else(|| self.facts.constant(self.scope.declared(variable_name(phrase)?)?).cloned())
    }
}
