//! Reduces a unit to the statements that the abstract machine has rules for.
//!
//! Afterwards:
//! - a constant is a label, a feature, a pattern or the right side of `X = ..`, and nothing else;
//! - a `Case` has one clause and no guard, and its pattern is a constant or a record of captures;
//! - a `List` remains only for a string, or a long row of constants;
//! - a tuple that is written only for a `case` to take it apart is not built.
//!
//! The result is linear in the size of the input.

mod matching;
mod steps;
mod variables;

use std::sync::Arc;

use self::steps::Subject;
use self::variables::Renaming;
use super::build::{local, numbered};
use super::tree::*;
use crate::diagnostic::Span;

/// Up to this length a list of constants is spelled out. A longer one would bury the program around it.
const MAX_SPELLED_OUT: usize = 32;

/// The strict form of the units of one program.
pub fn strict(units: &[Unit]) -> Vec<Unit> {
    let mut reducer = Reducer::default();
    units.iter().map(|unit| Unit { body: reducer.procedure(&unit.body), ..unit.clone() }).collect()
}

/// The strict form of a procedure that is not strict yet.
pub fn strict_procedure(procedure: &Procedure) -> Arc<Procedure> {
    Reducer::default().procedure(procedure)
}

#[derive(Default)]
struct Reducer {
    variables: Renaming,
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
    fn procedure(&mut self, procedure: &Procedure) -> Arc<Procedure> {
        let params = procedure.params.iter().map(|param| self.variables.declare(param)).collect();
        Procedure::new(procedure.name.clone(), params, self.block(&procedure.body), procedure.span)
    }

    fn block(&mut self, block: &[Stmt]) -> Block {
        block.iter().flat_map(|stmt| self.statement(stmt)).collect()
    }

    /// The operand as a variable.
    fn name(&mut self, operand: &Operand, prelude: &mut Prelude, span: Span) -> Operand {
        if matches!(operand, Operand::Var(_)) {
            return self.variables.operand(operand);
        }
        let var = self.variables.fresh("K", span);
        prelude.statements.push(StmtKind::Unify((&var).into(), operand.clone()).at(span));
        prelude.locals.push(var.clone());
        var.into()
    }

    fn names(&mut self, operands: &[Operand], prelude: &mut Prelude, span: Span) -> Vec<Operand> {
        operands.iter().map(|operand| self.name(operand, prelude, span)).collect()
    }

    fn statement(&mut self, stmt: &Stmt) -> Block {
        let mark = self.variables.enter();
        let block = self.reduce(stmt);
        self.variables.leave(mark);
        block
    }

    fn reduce(&mut self, stmt: &Stmt) -> Block {
        let (span, mut prelude) = (stmt.span, Prelude::default());
        let kind = match &stmt.kind {
            StmtKind::Local(vars, body) => {
                if let Some(block) = self.case_on_tuple(vars, body, span) {
                    return block;
                }
                let Prelude { locals, statements } = self.local(vars, body);
                StmtKind::Local(locals, statements)
            }
            StmtKind::Unify(left, right) => {
                StmtKind::Unify(self.name(left, &mut prelude, span), self.variables.operand(right))
            }
            StmtKind::Record { target, label, fields } => {
                let (target, label) = (self.variables.get(target), self.variables.operand(label));
                let fields = fields.iter().map(|(feature, value)| {
                    (self.variables.operand(feature), self.name(value, &mut prelude, span))
                });
                StmtKind::Record { target, label, fields: fields.collect() }
            }
            StmtKind::List { target, items, tail } if stays_whole(items, span) => StmtKind::List {
                target: self.variables.get(target),
                items: items.clone(),
                tail: self.variables.operand(tail),
            },
            StmtKind::List { target, items, tail } => return self.list(target, items, tail, span),
            StmtKind::Proc { target, procedure } => {
                StmtKind::Proc { target: self.variables.get(target), procedure: self.procedure(procedure) }
            }
            StmtKind::If { condition, then, otherwise } => StmtKind::If {
                condition: self.name(condition, &mut prelude, span),
                then: self.block(then),
                otherwise: self.block(otherwise),
            },
            StmtKind::Case { subject, clauses, otherwise } => {
                let subject = Subject::Whole(self.name(subject, &mut prelude, span));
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
                        vec![self.name(record, &mut prelude, span), self.variables.operand(feature)]
                    }
                    _ => self.names(args, &mut prelude, span),
                };
                StmtKind::Primitive {
                    op: *op,
                    args,
                    result: result.as_ref().map(|var| self.variables.get(var)),
                }
            }
            StmtKind::Try { body, exception, handler } => StmtKind::Try {
                body: self.block(body),
                exception: self.variables.declare(exception),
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
        let mut vars: Vec<Var> = vars.iter().map(|var| self.variables.declare(var)).collect();
        let mut statements = Vec::new();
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
            let cell = if index == 0 { self.variables.get(target) } else { self.variables.fresh("L", span) };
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
