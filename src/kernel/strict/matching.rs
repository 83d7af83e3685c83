//! Turns clauses with nested patterns and guards into tests that each look at one level of one value.

use super::{Prelude, Reducer, is_simple};
use crate::diagnostic::Span;
use crate::kernel::build::{local, numbered};
use crate::kernel::tree::*;

/// How many tests may lie inside each other before the rest becomes a procedure, so that a long `case`
/// or a long pattern does not make a deep tree.
const MAX_NESTED_TESTS: usize = 32;

/// One step of matching a pattern.
enum Step {
    /// `case Subject of constant`
    Constant(Operand, Operand),
    /// `case Subject of label(feature:Var ..)`
    Record { subject: Operand, label: Operand, fields: Vec<(Operand, Var)>, open: bool },
    /// `if Subject == Var`
    Same(Operand, Operand),
    /// `local Var in Var = Subject`
    Name(Var, Operand),
}

impl Step {
    fn can_fail(&self) -> bool {
        !matches!(self, Self::Name(..))
    }
}

impl Reducer {
    /// The tests for a whole `case`. The procedures that they share go into `prelude`.
    pub(super) fn case(
        &mut self,
        subject: &Operand,
        clauses: &[Clause],
        otherwise: Option<&[Stmt]>,
        prelude: &mut Prelude,
        span: Span,
    ) -> Block {
        let mut rest = otherwise.map_or_else(|| no_match(subject, span), |block| self.block(block));
        let mut depth = 0;
        for clause in clauses.iter().rev() {
            let mut steps = Vec::new();
            self.flatten(&clause.pattern, subject.clone(), &mut steps, span);
            let exits =
                steps.iter().filter(|step| step.can_fail()).count() + usize::from(clause.guard.is_some());
            depth += steps.len() + 1;
            if (exits > 1 || depth > MAX_NESTED_TESTS) && exits > 0 && !is_tiny(&rest) {
                rest = self.share(rest, "Else", prelude, span);
                depth = steps.len() + 1;
            }
            rest = self.clause(clause, steps, Exits { left: exits, block: rest }, prelude, span);
        }
        rest
    }

    /// Moves a block into a procedure, and returns the call.
    fn share(&mut self, block: Block, hint: &str, prelude: &mut Prelude, span: Span) -> Block {
        let target = self.fresh(hint, span);
        let procedure = Procedure::new(None, Vec::new(), block, span);
        prelude.locals.push(target.clone());
        prelude.statements.push(StmtKind::Proc { target: target.clone(), procedure }.at(span));
        vec![StmtKind::Call { callee: target.into(), args: Vec::new() }.at(span)]
    }

    fn clause(
        &mut self,
        clause: &Clause,
        steps: Vec<Step>,
        mut exits: Exits,
        prelude: &mut Prelude,
        span: Span,
    ) -> Block {
        let mut block = self.block(&clause.body);
        if let Some(guard) = &clause.guard {
            let mut setup = self.local(&guard.locals, &guard.setup);
            let condition = self.name(&guard.condition, &mut setup, guard.span);
            let test = StmtKind::If { condition, then: block, otherwise: exits.take() };
            block = setup.before([test.at(guard.span)], guard.span);
        }
        // The pieces of a long pattern are procedures side by side, so its variables are declared outside.
        let is_long = steps.len() > MAX_NESTED_TESTS;
        for (index, step) in steps.into_iter().enumerate().rev() {
            block = self.test(step, block, &mut exits, is_long.then_some(&mut prelude.locals), span);
            if index > 0 && index % MAX_NESTED_TESTS == 0 {
                block = self.share(block, "Next", prelude, span);
            }
        }
        block
    }

    /// Puts one step around `then`. Its variables are declared in `outside`, if that is given.
    fn test(
        &mut self,
        step: Step,
        mut then: Block,
        exits: &mut Exits,
        mut outside: Option<&mut Vec<Var>>,
        span: Span,
    ) -> Block {
        let (subject, pattern) = match step {
            Step::Name(var, subject) => {
                then.insert(0, StmtKind::Unify((&var).into(), subject).at(span));
                let Some(outside) = outside else { return local(vec![var], then, span) };
                outside.push(var);
                return then;
            }
            Step::Same(subject, other) => {
                let test = self.fresh("Test", span);
                let compare = StmtKind::Primitive {
                    op: Primitive::Equal,
                    args: vec![subject, other],
                    result: Some(test.clone()),
                };
                let branch = StmtKind::If { condition: (&test).into(), then, otherwise: exits.take() };
                return local(vec![test], vec![compare.at(span), branch.at(span)], span);
            }
            Step::Constant(subject, value) => (subject, Pattern::Equal(value)),
            Step::Record { subject, label, mut fields, open } => {
                let mut handovers = Vec::new();
                for (_, var) in &mut fields {
                    let Some(outside) = &mut outside else { break };
                    let shared = std::mem::replace(var, self.fresh("Part", span));
                    handovers.push(StmtKind::Unify((&shared).into(), (&*var).into()).at(span));
                    outside.push(shared);
                }
                then.splice(0..0, handovers);
                let fields =
                    fields.into_iter().map(|(feature, var)| (feature, Pattern::Capture(var))).collect();
                (subject, Pattern::Record { label, fields, open })
            }
        };
        // A `case` without `else` raises by itself.
        let otherwise = Some(exits.take()).filter(|block| unmatched_subject(block) != Some(&subject));
        vec![StmtKind::Case { subject, clauses: vec![Clause::plain(pattern, then)], otherwise }.at(span)]
    }

    /// Lists the steps of a pattern, depth first and left to right.
    fn flatten(&mut self, pattern: &Pattern, mut subject: Operand, steps: &mut Vec<Step>, span: Span) {
        match pattern {
            Pattern::Any => {}
            Pattern::Capture(var) | Pattern::Alias(var, _) => {
                if subject != Operand::from(var) {
                    steps.push(Step::Name(var.clone(), subject.clone()));
                }
                if let Pattern::Alias(_, inner) = pattern {
                    self.flatten(inner, subject, steps, span);
                }
            }
            Pattern::Equal(value @ Operand::Const(_)) => steps.push(Step::Constant(subject, value.clone())),
            Pattern::Equal(other) => steps.push(Step::Same(subject, other.clone())),
            Pattern::Record { label, fields, open } => {
                let parts: Vec<_> =
                    fields.iter().map(|(feature, field)| (feature.clone(), self.part(field, span))).collect();
                steps.push(Step::Record {
                    subject,
                    label: label.clone(),
                    fields: parts.clone(),
                    open: *open,
                });
                for ((_, field), (_, part)) in fields.iter().zip(parts) {
                    self.flatten(field, part.into(), steps, span);
                }
            }
            Pattern::List { items, tail } => {
                for (index, item) in items.iter().enumerate() {
                    let head = self.part(item, span);
                    let rest = if index + 1 == items.len() {
                        self.part(tail, span)
                    } else {
                        self.fresh("Rest", span)
                    };
                    let fields = numbered(vec![head.clone(), rest.clone()]);
                    steps.push(Step::Record { subject, label: Operand::atom("|"), fields, open: false });
                    self.flatten(item, head.into(), steps, span);
                    subject = rest.into();
                }
                self.flatten(tail, subject, steps, span);
            }
        }
    }

    /// The variable that names the field that a pattern is matched against.
    fn part(&mut self, pattern: &Pattern, span: Span) -> Var {
        match pattern {
            Pattern::Capture(var) | Pattern::Alias(var, _) => var.clone(),
            Pattern::Any => self.fresh("Any", span),
            _ => self.fresh("Part", span),
        }
    }
}

/// What runs when a clause does not apply, and how many of its tests still need a copy.
struct Exits {
    left: usize,
    block: Block,
}

impl Exits {
    fn take(&mut self) -> Block {
        self.left -= 1;
        if self.left == 0 { std::mem::take(&mut self.block) } else { self.block.clone() }
    }
}

/// Whether a block declares nothing and is no longer than the call that would replace it.
fn is_tiny(block: &[Stmt]) -> bool {
    match block {
        [] => true,
        [Stmt { kind: StmtKind::Call { args, .. }, .. }] => args.len() <= 4,
        [Stmt { kind: StmtKind::Record { .. } | StmtKind::List { .. }, .. }] => false,
        [only] => is_simple(&only.kind),
        _ => false,
    }
}

/// The subject, if the block is what [`no_match`] makes.
fn unmatched_subject(block: &[Stmt]) -> Option<&Operand> {
    match block {
        [Stmt { kind: StmtKind::Primitive { op: Primitive::NoElse, args, .. }, .. }] => args.first(),
        _ => None,
    }
}

/// Raises the error of a `case` that no clause matches.
fn no_match(subject: &Operand, span: Span) -> Block {
    vec![StmtKind::Primitive { op: Primitive::NoElse, args: vec![subject.clone()], result: None }.at(span)]
}
