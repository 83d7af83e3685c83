//! What the translation of a form may ask for: the names, and the translation of the phrases inside it.
//!
//! The forms depend on this trait, and not on the dispatcher that implements it and calls them.

use super::emitter::Emitter;
use super::names::Names;
use crate::kernel::tree::{Operand, Var};
use crate::syntax::shape::{bare, constant};
use crate::syntax::tree::{Body, Phrase, PhraseKind};

/// What a phrase is translated for.
#[derive(Clone, Copy)]
pub enum Goal<'v> {
    /// It is a statement.
    Effect,
    /// Its value goes into a variable that others may see, so a record is bound before its fields are.
    Visible(&'v Var),
    /// Its value goes into a variable that nobody sees until the phrase has ended.
    Hidden(&'v Var),
}

impl<'v> Goal<'v> {
    pub fn target(self) -> Option<&'v Var> {
        match self {
            Self::Effect => None,
            Self::Visible(target) | Self::Hidden(target) => Some(target),
        }
    }

    /// The goal of a body that has this result, or none.
    pub fn of(result: Option<&'v Var>) -> Self {
        result.map_or(Self::Effect, Self::Visible)
    }
}

pub trait Phrases: Sized {
    fn names(&self) -> &Names<'_>;

    /// What `self` stands for. The analysis lets only a method ask.
    fn receiver(&self) -> &Var;

    /// What the `$` among the arguments of the enclosing call stands for.
    fn marked_result(&self) -> &Var;

    /// The same, inside a method of this object.
    fn in_method(&self, receiver: Var) -> Self;

    /// Adds the statements that make `phrase` serve `goal`.
    fn phrase(&self, out: &mut Emitter, phrase: &Phrase, goal: Goal<'_>);

    /// The value of an expression that needs no statement.
    fn leaf(&self, out: &mut Emitter, phrase: &Phrase) -> Option<Operand> {
        let phrase = bare(phrase);
        let var = match &phrase.kind {
            PhraseKind::Variable(_) | PhraseKind::Escaped(_) => self.names().used(out, phrase.span),
            PhraseKind::Wildcard => out.temporary("Any", phrase.span),
            PhraseKind::SelfObject => self.receiver().clone(),
            PhraseKind::Dollar => self.marked_result().clone(),
            PhraseKind::Record { label, fields, open: false } if fields.is_empty() => {
                return self.leaf(out, label);
            }
            _ => return constant(phrase).map(Operand::Const),
        };
        Some(var.into())
    }

    /// The value of an expression, computed into a new variable unless it is at hand.
    fn operand(&self, out: &mut Emitter, phrase: &Phrase) -> Operand {
        operand_named(self, out, phrase, "T")
    }

    /// The value of an expression that is about to be tested.
    fn condition(&self, out: &mut Emitter, phrase: &Phrase) -> Operand {
        operand_named(self, out, phrase, "Test")
    }

    /// Declares the variables of a declaration part around what is being collected, and runs it.
    fn declaration_part(&self, out: &mut Emitter, phrases: &[Phrase]) {
        out.add_locals(self.names().declared_by(phrases));
        self.run_declarations(out, phrases);
    }

    /// Runs the statements of a declaration part whose variables are declared.
    fn run_declarations(&self, out: &mut Emitter, phrases: &[Phrase]) {
        for phrase in phrases {
            out.group(phrase.span, |out| match &phrase.kind {
                PhraseKind::Variable(_) | PhraseKind::Wildcard => {}
                PhraseKind::Parenthesized(body) | PhraseKind::Local(body) => {
                    self.declaration_part(out, &body.declarations);
                    self.run_declarations(out, &body.phrases);
                }
                _ => self.phrase(out, phrase, Goal::Effect),
            });
        }
    }

    fn statements(&self, out: &mut Emitter, phrases: &[Phrase]) {
        for phrase in phrases {
            out.group(phrase.span, |out| self.phrase(out, phrase, Goal::Effect));
        }
    }

    /// `D in S`, where the last phrase of `S` serves the goal.
    fn body(&self, out: &mut Emitter, body: &Body, goal: Goal<'_>) {
        out.group(body.span, |out| {
            if let Some(last) = self.all_but_last(out, body) {
                out.group(last.span, |out| self.phrase(out, last, goal));
            }
        });
    }

    /// Translates a body up to its last phrase, which it returns.
    fn all_but_last<'p>(&self, out: &mut Emitter, body: &'p Body) -> Option<&'p Phrase> {
        self.declaration_part(out, &body.declarations);
        let (last, others) = body.phrases.split_last()?;
        self.statements(out, others);
        Some(last)
    }
}

fn operand_named(inner: &impl Phrases, out: &mut Emitter, phrase: &Phrase, hint: &str) -> Operand {
    inner.leaf(out, phrase).unwrap_or_else(|| {
        let target = out.temporary(hint, phrase.span);
        inner.phrase(out, phrase, Goal::Hidden(&target));
        target.into()
    })
}
