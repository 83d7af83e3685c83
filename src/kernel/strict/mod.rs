//! Reduces a unit to the statements that the abstract machine has rules for.
//!
//! Afterwards:
//! - a constant is a label, a feature, a pattern or the right side of `X = ..`, and nothing else;
//! - a `Case` has one clause and no guard, and its pattern is a constant or a record of captures;
//! - a `List` remains only for a string, or a long row of constants.
//!
//! The result is linear in the size of the input.

mod matching;

use std::sync::Arc;

use super::build::{Variables, local, numbered};
use super::tree::*;
use crate::diagnostic::Span;

/// Up to this length a list of constants is spelled out. A longer one would bury the program around it.
const MAX_SPELLED_OUT: usize = 32;

/// The strict form of the units of one program.
pub fn strict(units: &[Unit]) -> Vec<Unit> {
    let mut reducer = Reducer { variables: Variables::beyond_translation() };
    units.iter().map(|unit| Unit { body: reducer.procedure(&unit.body), ..unit.clone() }).collect()
}

/// The strict form of a procedure that is not strict yet.
pub fn strict_procedure(procedure: &Procedure) -> Arc<Procedure> {
    Reducer { variables: Variables::beyond_translation() }.procedure(procedure)
}

struct Reducer {
    variables: Variables,
}

/// The new variables that one statement needs, and the statements that bind them.
#[derive(Default)]
struct Prelude {
    locals: Vec<Var>,
    statements: Block,
}

impl Prelude {
    fn before(mut self, rest: impl IntoIterator<Item = Stmt>, span: Span) -> Block {
        self.statements.extend(rest);
        local(self.locals, self.statements, span)
    }
}

impl Reducer {
    fn fresh(&mut self, hint: &str, span: Span) -> Var {
        self.variables.make(hint, Origin::Generated, span)
    }

    fn procedure(&mut self, procedure: &Procedure) -> Arc<Procedure> {
        Procedure::new(
            procedure.name.clone(),
            procedure.params.clone(),
            self.block(&procedure.body),
            procedure.span,
        )
    }

    fn block(&mut self, block: &[Stmt]) -> Block {
        block.iter().flat_map(|stmt| self.statement(stmt)).collect()
    }

    /// The operand as a variable.
    fn name(&mut self, operand: &Operand, prelude: &mut Prelude, span: Span) -> Operand {
        if matches!(operand, Operand::Var(_)) {
            return operand.clone();
        }
        let var = self.fresh("K", span);
        prelude.statements.push(StmtKind::Unify((&var).into(), operand.clone()).at(span));
        prelude.locals.push(var.clone());
        var.into()
    }

    fn names(&mut self, operands: &[Operand], prelude: &mut Prelude, span: Span) -> Vec<Operand> {
        operands.iter().map(|operand| self.name(operand, prelude, span)).collect()
    }

    fn statement(&mut self, stmt: &Stmt) -> Block {
        let (span, mut prelude) = (stmt.span, Prelude::default());
        let kind = match &stmt.kind {
            StmtKind::Local(vars, body) => {
                let Prelude { locals, statements } = self.local(vars, body);
                StmtKind::Local(locals, statements)
            }
            StmtKind::Unify(left, right) => {
                StmtKind::Unify(self.name(left, &mut prelude, span), right.clone())
            }
            StmtKind::Record { target, label, fields } => {
                let fields = fields
                    .iter()
                    .map(|(feature, value)| (feature.clone(), self.name(value, &mut prelude, span)));
                StmtKind::Record { target: target.clone(), label: label.clone(), fields: fields.collect() }
            }
            StmtKind::List { items, .. } if stays_whole(items, span) => stmt.kind.clone(),
            StmtKind::List { target, items, tail } => return self.list(target, items, tail, span),
            StmtKind::Proc { target, procedure } => {
                StmtKind::Proc { target: target.clone(), procedure: self.procedure(procedure) }
            }
            StmtKind::If { condition, then, otherwise } => StmtKind::If {
                condition: self.name(condition, &mut prelude, span),
                then: self.block(then),
                otherwise: self.block(otherwise),
            },
            StmtKind::Case { subject, clauses, otherwise } => {
                let subject = self.name(subject, &mut prelude, span);
                let tests = self.case(&subject, clauses, otherwise.as_deref(), &mut prelude, span);
                return prelude.before(tests, span);
            }
            StmtKind::Call { callee, args } => StmtKind::Call {
                callee: self.name(callee, &mut prelude, span),
                args: self.names(args, &mut prelude, span),
            },
            StmtKind::Primitive { op, args, result } => {
                let args = match (op, &args[..]) {
                    (Primitive::Select, [record, feature]) => {
                        vec![self.name(record, &mut prelude, span), feature.clone()]
                    }
                    _ => self.names(args, &mut prelude, span),
                };
                StmtKind::Primitive { op: *op, args, result: result.clone() }
            }
            StmtKind::Try { body, exception, handler } => StmtKind::Try {
                body: self.block(body),
                exception: exception.clone(),
                handler: self.block(handler),
            },
            StmtKind::Raise(exception) => StmtKind::Raise(self.name(exception, &mut prelude, span)),
            StmtKind::Thread(procedure) => StmtKind::Thread(self.procedure(procedure)),
        };
        prelude.before([kind.at(span)], span)
    }

    /// A `local` of the translation's own also takes the variables that its statements gain here.
    fn local(&mut self, vars: &[Var], body: &[Stmt]) -> Prelude {
        let is_generated = vars.iter().all(|var| var.origin == Origin::Generated);
        let (mut vars, mut statements) = (vars.to_vec(), Vec::new());
        for original in body {
            for stmt in self.statement(original) {
                match stmt.kind {
                    StmtKind::Local(inner, block) if is_generated && is_simple(&original.kind) => {
                        vars.extend(inner);
                        statements.extend(block);
                    }
                    _ => statements.push(stmt),
                }
            }
        }
        Prelude { locals: vars, statements }
    }

    /// One record for each list cell, the last cell first.
    fn list(&mut self, target: &Var, items: &[Operand], tail: &Operand, span: Span) -> Block {
        let mut prelude = Prelude::default();
        let items = self.names(items, &mut prelude, span);
        let mut rest = self.name(tail, &mut prelude, span);
        let mut cells = Vec::new();
        for (index, item) in items.into_iter().enumerate().rev() {
            let cell = if index == 0 { target.clone() } else { self.fresh("L", span) };
            prelude.locals.extend((index > 0).then(|| cell.clone()));
            let fields = numbered(vec![item, std::mem::replace(&mut rest, (&cell).into())]);
            cells.push(StmtKind::Record { target: cell, label: Operand::atom("|"), fields }.at(span));
        }
        prelude.before(cells, span)
    }
}

/// Only a string takes less than two characters of source for each item.
fn stays_whole(items: &[Operand], span: Span) -> bool {
    let is_string = span.range().len() <= 2 * items.len();
    (is_string || items.len() > MAX_SPELLED_OUT) && items.iter().all(|item| matches!(item, Operand::Const(_)))
}

/// Whether a statement has no statements inside it.
fn is_simple(kind: &StmtKind) -> bool {
    matches!(
        kind,
        StmtKind::Unify(..)
            | StmtKind::Record { .. }
            | StmtKind::List { .. }
            | StmtKind::Call { .. }
            | StmtKind::Primitive { .. }
            | StmtKind::Raise(_)
    )
}
