//! Which phrases of a unit are statements, and which one gives its value.

use super::environment::Options;
use super::known::Known;
use super::loop_features::has_value;
use crate::diagnostic::Span;
use crate::syntax::shape::{bare, defined_name, ends_in_functor, nesting_markers, variable_name};
use crate::syntax::tree::{Arm, BinaryOp, Body, Phrase, PhraseKind, Unit};

/// The phrases of a unit, in the order in which they run.
#[derive(Clone, Copy, Default)]
pub struct Layout<'t> {
    pub declarations: &'t [Phrase],
    pub statements: &'t [Phrase],
    /// An expression, or a definition whose variable is the value.
    pub value: Option<&'t Phrase>,
    pub span: Span,
}

impl<'t> Layout<'t> {
    /// There is none if the unit has to be a module and is not.
    pub(super) fn of(unit: &'t Unit, options: Options, known: Known) -> Option<Self> {
        let (mut declarations, mut statements) = (&unit.declarations[..], &unit.phrases[..]);
        if let (None, [only]) = (unit.declare, statements) {
            // `functor _ .. end` is a statement, which is there for its `prepare` part.
            let has_value = defined_name(only).is_none_or(|name| variable_name(bare(name)).is_some());
            let is_application =
                matches!(only.kind, PhraseKind::Functor(_)) && has_value && !options.interactive;
            if options.module || is_application {
                return Some(Self { value: Some(only), span: unit.span, ..Self::default() });
            }
        } else if options.module {
            return None;
        }
        let only_declares = statements.is_empty();
        let is_name =
            |last: &Phrase| variable_name(last).is_some() || matches!(last.kind, PhraseKind::Wildcard);
        let is_value = |last: &Phrase| match options.interactive {
            true => !(only_declares && is_name(last)) && looks_like_expression(known, last),
            false => ends_in_functor(last),
        };
        let rest = if only_declares { &mut declarations } else { &mut statements };
        let value = if rest.last().is_some_and(is_value) { rest.split_off_last() } else { None };
        Some(Self { declarations, statements, value, span: unit.span })
    }

    /// The variable that names the value, if that is a definition such as `functor F .. end`.
    pub fn value_name(&self) -> Option<&'t Phrase> {
        defined_name(self.value?).map(bare).filter(|name| variable_name(name).is_some())
    }
}

/// Whether a phrase that was typed at the prompt is better read as an expression.
fn looks_like_expression(known: Known, phrase: &Phrase) -> bool {
    let ends_in_one =
        |body: &Body| body.phrases.last().is_some_and(|last| looks_like_expression(known, last));
    let phrase = bare(phrase);
    match &phrase.kind {
        PhraseKind::Skip | PhraseKind::Fail | PhraseKind::Raise(_) | PhraseKind::Not(_) => false,
        PhraseKind::Constraint { .. } | PhraseKind::FeatureConstraint => false,
        PhraseKind::Choice(alternatives) => alternatives.iter().any(ends_in_one),
        PhraseKind::Guarded { clauses, otherwise, .. } => {
            clauses.iter().flat_map(|clause| &clause.body).chain(otherwise.as_deref()).any(ends_in_one)
        }
        PhraseKind::Binary { op, .. } => {
            !matches!(op, BinaryOp::Unify | BinaryOp::Assign | BinaryOp::AssignAttribute)
        }
        PhraseKind::Call { callee, args } => {
            !nesting_markers(args).is_empty()
                || known.signature(callee).is_some_and(|signature| signature.arity == args.len() + 1)
        }
        PhraseKind::Procedure(_) | PhraseKind::Class(_) | PhraseKind::Functor(_) => {
            defined_name(phrase).is_none()
        }
        PhraseKind::Parenthesized(body)
        | PhraseKind::Local(body)
        | PhraseKind::Thread(body)
        | PhraseKind::Lock { body, .. } => ends_in_one(body),
        PhraseKind::Try { body, clauses, .. } => {
            ends_in_one(body) || clauses.iter().any(|clause| ends_in_one(&clause.body))
        }
        PhraseKind::Conditional { arms, otherwise } => {
            otherwise.as_deref().is_some_and(ends_in_one)
                || arms.iter().any(|arm| match arm {
                    Arm::If { body, .. } => ends_in_one(body),
                    Arm::Case { clauses, .. } => clauses.iter().any(|clause| ends_in_one(&clause.body)),
                })
        }
        PhraseKind::For { heads, .. } => has_value(heads),
        _ => true,
    }
}
