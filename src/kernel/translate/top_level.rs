//! A whole unit: the global names that it adds, and the value that it may have.

use super::context::{Context, Goal};
use super::declaration::{Introduced, introduced, named_value};
use super::loop_features::has_value;
use super::shape::{bare, defined_name, nesting_markers, variable_name};
use super::{functional, mistakes};
use crate::diagnostic::{Diagnostic, Severity};
use crate::kernel::build::local;
use crate::kernel::tree::{Procedure, Unit, Var};
use crate::syntax::tree::{self as syntax, Arm, BinaryOp, Body, Phrase, PhraseKind};

impl Context<'_> {
    pub fn translate(mut self, source: &syntax::Unit) -> (Option<Unit>, Vec<Diagnostic>) {
        let mut found = introduced(&source.declarations);
        found.extend(source.phrases.iter().filter_map(|phrase| self.implicit_declaration(phrase)));
        let globals = self.declare_all(found);
        source.phrases.iter().for_each(|phrase| self.refuse_undeclared_pattern(phrase));
        let (locals, body, value) = self.collect(|this| this.unit_body(source));
        if self.options.functional {
            let refusals = functional::check(source, &globals, value.is_some());
            self.diagnostics.extend(refusals);
        }
        self.report_unknown_names();
        self.report_atom_parameters();
        self.diagnostics.sort_by_key(Diagnostic::span);
        if self.diagnostics.iter().any(|diagnostic| diagnostic.severity != Severity::Warning) {
            return (None, self.diagnostics);
        }

        self.translator.globals.extend(globals.iter().map(|var| (var.name.clone(), var.clone())));
        self.translator.facts.extend(self.facts.into_iter().filter(|(_, facts)| facts.is_top_level()));
        let mut declared = globals;
        declared.extend(value.clone().filter(|value| !declared.contains(value)));
        let body = Procedure::new(None, Vec::new(), local(locals, body, source.span), source.span);
        (Some(Unit { declared, body, value }), self.diagnostics)
    }

    /// A top-level definition or `X = E` declares a name that the program has not declared.
    fn implicit_declaration<'p>(&self, phrase: &'p Phrase) -> Option<Introduced<'p>> {
        named_value(phrase).filter(|found| {
            self.translator.globals.get(found.name).is_none_or(|old| {
                self.options.interactive && defined_name(phrase).is_some() && self.is_known_to_be_bound(old)
            })
        })
    }

    /// Translates the phrases, and returns the variable that holds the unit's value.
    fn unit_body(&mut self, source: &syntax::Unit) -> Option<Var> {
        let (mut declarations, mut phrases) = (&source.declarations[..], &source.phrases[..]);
        if let (None, [only]) = (source.declare, phrases) {
            let is_application = matches!(only.kind, PhraseKind::Functor(_)) && !self.options.interactive;
            if self.options.module || is_application {
                return Some(self.unit_value(only));
            }
        } else if self.options.module {
            self.report(mistakes::not_a_module(source.span));
            return None;
        }

        let mut last = None;
        if !self.options.interactive {
            let rest = if phrases.is_empty() { &mut declarations } else { &mut phrases };
            if rest.last().is_some_and(ends_in_functor) {
                last = rest.split_off_last();
            }
        } else {
            if phrases.is_empty() {
                last = declarations.split_off_last().filter(|last| variable_name(last).is_none());
                last = last.filter(|last| self.looks_like_expression(last));
                declarations = if last.is_some() { declarations } else { &source.declarations };
            } else if phrases.last().is_some_and(|last| self.looks_like_expression(last)) {
                last = phrases.split_off_last();
            }
        }
        self.run_declarations(declarations);
        self.statements(phrases);
        last.map(|last| self.unit_value(last))
    }

    fn unit_value(&mut self, phrase: &Phrase) -> Var {
        if let Some(name) = defined_name(phrase).and_then(variable_name) {
            self.phrase(phrase, Goal::Effect);
            return self.resolve(name, phrase.span);
        }
        let value = self.fresh("Result", phrase.span);
        self.phrase(phrase, Goal::Visible(&value));
        value
    }

    /// Whether a phrase that was typed at the prompt is better read as an expression.
    fn looks_like_expression(&self, phrase: &Phrase) -> bool {
        let ends_in_one =
            |body: &Body| body.phrases.last().is_some_and(|last| self.looks_like_expression(last));
        let phrase = bare(phrase);
        match &phrase.kind {
            PhraseKind::Skip | PhraseKind::Raise(_) | PhraseKind::Unsupported(_) => false,
            PhraseKind::Binary { op, .. } => {
                !matches!(op, BinaryOp::Unify | BinaryOp::Assign | BinaryOp::AssignAttribute)
            }
            PhraseKind::Call { callee, args } => {
                !nesting_markers(args).is_empty()
                    || self.signature(callee).is_some_and(|signature| signature.arity == args.len() + 1)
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
}

/// Whether the phrase's value is a functor without a name, which at the end of a unit is an application.
pub fn ends_in_functor(phrase: &Phrase) -> bool {
    match &phrase.kind {
        PhraseKind::Functor(_) => defined_name(phrase).is_none(),
        PhraseKind::Local(body) | PhraseKind::Parenthesized(body) => {
            body.phrases.last().is_some_and(ends_in_functor)
        }
        _ => false,
    }
}
