//! Lists what matching one pattern takes: its tests depth first and left to right, and then its names.

use rustc_hash::FxHashSet;

use super::variables::Renaming;
use crate::diagnostic::Span;
use crate::kernel::build::numbered;
use crate::kernel::tree::*;

/// What a `case` looks at.
#[derive(Clone)]
pub enum Subject {
    Whole(Operand),
    /// `X1#..#Xn`, which is built only where the whole is wanted.
    Parts(Vec<Operand>),
}

impl Subject {
    /// `Target = Subject`
    pub fn bind(&self, target: &Var) -> StmtKind {
        match self {
            Self::Whole(value) => StmtKind::Unify(target.into(), value.clone()),
            Self::Parts(parts) => StmtKind::Record {
                target: target.clone(),
                label: Operand::atom("#"),
                fields: numbered(parts.clone()),
            },
        }
    }
}

pub enum Step {
    /// `case Subject of constant`
    Constant(Operand, Operand),
    /// `case Subject of label(feature:Var ..)`
    Record { subject: Operand, label: Operand, fields: Vec<(Operand, Var)>, open: bool },
    /// `if Subject == Var`
    Same(Operand, Operand),
    /// `local Var in Var = Subject`
    Name(Var, Subject),
}

impl Step {
    pub fn can_fail(&self) -> bool {
        !matches!(self, Self::Name(..))
    }
}

pub fn is_tuple<T>(label: &Operand, fields: &[(Operand, T)]) -> bool {
    *label == Operand::atom("#")
        && fields.iter().zip(1..).all(|((feature, _), at)| *feature == Operand::int(at))
}

/// Whether the pattern can be matched against the [`Subject::Parts`] of a tuple of this width.
pub fn fits_tuple(pattern: &Pattern, width: usize) -> bool {
    match pattern {
        Pattern::Any | Pattern::Capture(_) => true,
        Pattern::Alias(_, inner) => fits_tuple(inner, width),
        Pattern::Record { label, fields, open } => !open && fields.len() == width && is_tuple(label, fields),
        Pattern::Equal(_) | Pattern::List { .. } => false,
    }
}

/// It declares the pattern's variables.
pub fn of(pattern: &Pattern, subject: &Subject, variables: &mut Renaming, span: Span) -> Vec<Step> {
    let mut list = List { steps: Vec::new(), compared: FxHashSet::default(), variables, span };
    list.pattern(pattern, subject);
    // A name that no test needs comes last, which keeps it out of the environment of the later clauses.
    let List { mut steps, compared, .. } = list;
    steps.sort_by_key(|step| matches!(step, Step::Name(var, _) if !compared.contains(&var.id)));
    steps
}

struct List<'a> {
    steps: Vec<Step>,
    /// The ids of the variables that the tests mention, other than as their subjects.
    compared: FxHashSet<u32>,
    variables: &'a mut Renaming,
    span: Span,
}

impl List<'_> {
    fn pattern(&mut self, pattern: &Pattern, subject: &Subject) {
        match (pattern, subject) {
            (Pattern::Any, _) => {}
            (Pattern::Capture(var), _) => self.name(var, subject),
            (Pattern::Alias(var, inner), _) => {
                self.name(var, subject);
                self.pattern(inner, subject);
            }
            (Pattern::Record { fields, .. }, Subject::Parts(parts)) => {
                for ((_, field), part) in fields.iter().zip(parts) {
                    self.pattern(field, &Subject::Whole(part.clone()));
                }
            }
            (_, Subject::Parts(_)) => unreachable!("no other pattern fits a tuple"),
            (Pattern::Equal(value @ Operand::Const(_)), Subject::Whole(subject)) => {
                self.steps.push(Step::Constant(subject.clone(), value.clone()));
            }
            (Pattern::Equal(other), Subject::Whole(subject)) => {
                let other = self.compare_with(other);
                self.steps.push(Step::Same(subject.clone(), other));
            }
            (Pattern::Record { label, fields, open }, Subject::Whole(subject)) => {
                let label = self.compare_with(label);
                let fields =
                    fields.iter().map(|(feature, field)| (self.compare_with(feature), self.part(field)));
                let fields = fields.collect();
                self.record(subject.clone(), label, fields, *open);
            }
            (Pattern::List { items, tail }, Subject::Whole(subject)) => {
                let mut subject = subject.clone();
                for (index, item) in items.iter().enumerate() {
                    let head = self.part(item);
                    let rest = match index + 1 == items.len() {
                        true => self.part(tail),
                        false => (self.variables.fresh("Rest", self.span), &Pattern::Any),
                    };
                    let cell = std::mem::replace(&mut subject, (&rest.0).into());
                    self.record(cell, Operand::atom("|"), numbered(vec![head, rest]), false);
                }
            }
        }
    }

    fn record(
        &mut self,
        subject: Operand,
        label: Operand,
        parts: Vec<(Operand, (Var, &Pattern))>,
        open: bool,
    ) {
        let fields = parts.iter().map(|(feature, (var, _))| (feature.clone(), var.clone())).collect();
        self.steps.push(Step::Record { subject, label, fields, open });
        for (_, (var, rest)) in parts {
            self.pattern(rest, &Subject::Whole(var.into()));
        }
    }

    /// The variable that names a field, and what remains to be matched against it.
    fn part<'p>(&mut self, pattern: &'p Pattern) -> (Var, &'p Pattern) {
        match pattern {
            Pattern::Capture(var) => (self.variables.declare(var), &Pattern::Any),
            Pattern::Alias(var, inner) => (self.variables.declare(var), inner),
            Pattern::Any => (self.variables.fresh("Any", self.span), pattern),
            _ => (self.variables.fresh("Part", self.span), pattern),
        }
    }

    fn name(&mut self, var: &Var, subject: &Subject) {
        match subject {
            // In `case Xs#Ys of nil#Ys`, the second `Ys` says nothing new.
            Subject::Whole(Operand::Var(same)) if (same.origin, &same.name) == (var.origin, &var.name) => {
                self.variables.replace(var, same);
            }
            _ => self.steps.push(Step::Name(self.variables.declare(var), subject.clone())),
        }
    }

    fn compare_with(&mut self, operand: &Operand) -> Operand {
        let operand = self.variables.operand(operand);
        if let Operand::Var(var) = &operand {
            self.compared.insert(var.id);
        }
        operand
    }
}
