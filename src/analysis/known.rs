//! What a lint may ask about the place that a walk has reached. It can change nothing.

use super::facts::{Facts, Signature};
use super::scope::Scope;
use crate::diagnostic::Sources;
use crate::syntax::shape::{Constant, bare, constant, variable_name};
use crate::syntax::tree::{BinaryOp, Phrase, PhraseKind};

#[derive(Clone, Copy)]
pub struct Known<'a> {
    pub sources: &'a Sources,
    pub scope: &'a Scope<'a>,
    pub facts: &'a Facts<'a>,
}

impl Known<'_> {
    /// The signature of the procedure that `F` or `Module.f` stands for.
    pub fn signature(self, phrase: &Phrase) -> Option<Signature> {
        let (name, field) = match &bare(phrase).kind {
            PhraseKind::Binary { op: BinaryOp::Select, left, right, .. } => match &right.kind {
                PhraseKind::Atom(field) => (variable_name(left)?, Some(&**field)),
                _ => return None,
            },
            _ => (variable_name(phrase)?, None),
        };
        match self.scope.declared(name) {
            Some(id) => self.facts.signature(id).filter(|_| field.is_none()),
            None if self.scope.is_unknown(name) => None,
            None => (self.scope.environment().arity)(name, field)
                .map(|arity| Signature { arity, definition: None }),
        }
    }

    /// The constant that a phrase is, or that it names.
    pub fn constant(self, phrase: &Phrase) -> Option<Constant> {
        constant(phrase)
            .or_else(|| self.facts.constant(self.scope.declared(variable_name(phrase)?)?).cloned())
    }
}
