//! Where statements mention variables. A nested procedure mentions each of its free variables once.

use rustc_hash::FxHashMap;

use super::section::Section;
use crate::kernel::{Clause, Operand, Pattern, Stmt, StmtKind, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    /// Its value is waited for.
    Needed,
    /// It is called with this many arguments.
    Called(usize),
    Other,
}

type Visit<'a, 'k> = dyn FnMut(&'k Var, Use) + 'a;

/// How often each variable is mentioned, in the order of first mention.
#[derive(Default)]
pub struct Counts<'k> {
    pub variables: Vec<&'k Var>,
    counts: FxHashMap<u32, u32>,
}

impl<'k> Counts<'k> {
    pub fn of(walk: impl FnOnce(&mut Visit<'_, 'k>)) -> Self {
        let mut result = Self::default();
        walk(&mut |variable, _| {
            let count = result.counts.entry(variable.id).or_default();
            if *count == 0 {
                result.variables.push(variable);
            }
            *count += 1;
        });
        result
    }

    pub fn get(&self, variable: &Var) -> u32 {
        self.counts.get(&variable.id).copied().unwrap_or(0)
    }
}

fn in_operands<'k>(operands: impl IntoIterator<Item = &'k Operand>, usage: Use, visit: &mut Visit<'_, 'k>) {
    for operand in operands {
        if let Operand::Var(variable) = operand {
            visit(variable, usage);
        }
    }
}

/// The body of a `lock` counts as part of the block.
pub fn in_block<'k>(mut block: &'k [Stmt], visit: &mut Visit<'_, 'k>) {
    loop {
        if let Some((section, rest)) = Section::opening(block) {
            in_operands([section.guard], Use::Needed, visit);
            in_block(section.body, visit);
            block = rest;
        } else {
            let Some(statement) = block.split_off_first() else { return };
            in_statement(statement, visit);
        }
    }
}

pub fn in_statement<'k>(statement: &'k Stmt, visit: &mut Visit<'_, 'k>) {
    match &statement.kind {
        StmtKind::Local(_, body) => in_block(body, visit),
        StmtKind::Unify(left, right) => in_operands([left, right], Use::Other, visit),
        StmtKind::Record { target, label, fields } => {
            visit(target, Use::Other);
            in_operands(fields.iter().map(|(feature, _)| feature).chain([label]), Use::Needed, visit);
            in_operands(fields.iter().map(|(_, field)| field), Use::Other, visit);
        }
        StmtKind::List { target, items, tail } => {
            visit(target, Use::Other);
            in_operands(items.iter().chain([tail]), Use::Other, visit);
        }
        StmtKind::Proc { target, procedure } => {
            procedure.free.iter().chain([target]).for_each(|variable| visit(variable, Use::Other));
        }
        StmtKind::Thread(procedure) => procedure.free.iter().for_each(|variable| visit(variable, Use::Other)),
        StmtKind::If { condition, then, otherwise } => {
            in_operands([condition], Use::Needed, visit);
            in_block(then, visit);
            in_block(otherwise, visit);
        }
        StmtKind::Case { subject, clauses, otherwise } => {
            in_operands([subject], Use::Needed, visit);
            for clause in clauses {
                in_test_of(clause, visit);
                in_block(&clause.body, visit);
            }
            otherwise.iter().for_each(|block| in_block(block, visit));
        }
        StmtKind::Call { callee, args } => {
            in_operands([callee], Use::Called(args.len()), visit);
            in_operands(args, Use::Other, visit);
        }
        StmtKind::Primitive { args, result, .. } => {
            in_operands(args, Use::Needed, visit);
            result.iter().for_each(|result| visit(result, Use::Other));
        }
        StmtKind::Try { body, handler, .. } => {
            in_block(body, visit);
            in_block(handler, visit);
        }
        StmtKind::Raise(exception) => in_operands([exception], Use::Needed, visit),
    }
}

/// In the clause's pattern and guard.
pub fn in_test_of<'k>(clause: &'k Clause, visit: &mut Visit<'_, 'k>) {
    in_pattern(&clause.pattern, visit);
    if let Some(guard) = &clause.guard {
        in_block(&guard.setup, visit);
        in_operands([&guard.condition], Use::Needed, visit);
    }
}

fn in_pattern<'k>(pattern: &'k Pattern, visit: &mut Visit<'_, 'k>) {
    match pattern {
        Pattern::Any | Pattern::Capture(_) => {}
        Pattern::Equal(operand) => in_operands([operand], Use::Needed, visit),
        Pattern::Record { label, fields, .. } => {
            in_operands(fields.iter().map(|(feature, _)| feature).chain([label]), Use::Needed, visit);
            fields.iter().for_each(|(_, field)| in_pattern(field, visit));
        }
        Pattern::List { items, tail } => {
            items.iter().chain([&**tail]).for_each(|part| in_pattern(part, visit))
        }
        Pattern::Alias(_, inner) => in_pattern(inner, visit),
    }
}
