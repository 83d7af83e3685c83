//! Finds the variables that a procedure's body takes from outside, and those that it declares.

use rustc_hash::FxHashSet;

use super::tree::*;

/// The variables that `body` mentions but does not declare, in order of first mention.
///
/// A nested procedure contributes its own list, so each statement of a program is visited once.
pub(super) fn free_variables(params: &[Var], body: &[Stmt]) -> Vec<Var> {
    let mut search = Search::default();
    search.declare(params);
    search.block(body);
    search.free
}

/// The variables that are declared anywhere in a procedure, nested ones included.
pub(super) fn declared_variables(procedure: &Procedure) -> Vec<Var> {
    let mut search = Search { declared: Some(Vec::new()), ..Search::default() };
    search.procedure(procedure);
    search.declared.unwrap_or_default()
}

#[derive(Default)]
struct Search {
    /// Present if declarations are wanted, which takes a walk into nested procedures.
    declared: Option<Vec<Var>>,
    /// Nothing is shadowed and declarations come before uses, so this never has to shrink.
    seen: FxHashSet<u32>,
    free: Vec<Var>,
}

impl Search {
    fn declare<'a>(&mut self, vars: impl IntoIterator<Item = &'a Var>) {
        for var in vars {
            self.seen.insert(var.id);
            if let Some(declared) = &mut self.declared {
                declared.push(var.clone());
            }
        }
    }

    fn procedure(&mut self, procedure: &Procedure) {
        if self.declared.is_some() {
            self.declare(&procedure.params);
            self.block(&procedure.body);
        } else {
            self.mention(&procedure.free);
        }
    }

    fn mention<'a>(&mut self, vars: impl IntoIterator<Item = &'a Var>) {
        for var in vars {
            if self.seen.insert(var.id) {
                self.free.push(var.clone());
            }
        }
    }

    fn operands<'a>(&mut self, operands: impl IntoIterator<Item = &'a Operand>) {
        self.mention(operands.into_iter().filter_map(|operand| match operand {
            Operand::Var(var) => Some(var),
            Operand::Const(_) => None,
        }));
    }

    fn block(&mut self, block: &[Stmt]) {
        for stmt in block {
            self.statement(&stmt.kind);
        }
    }

    fn statement(&mut self, kind: &StmtKind) {
        match kind {
            StmtKind::Local(vars, body) => {
                self.declare(vars);
                self.block(body);
            }
            StmtKind::Unify(left, right) => self.operands([left, right]),
            StmtKind::Record { target, label, fields } => {
                self.mention([target]);
                self.operands([label]);
                self.operands(fields.iter().flat_map(|(feature, value)| [feature, value]));
            }
            StmtKind::List { target, items, tail } => {
                self.mention([target]);
                self.operands(items.iter().chain([tail]));
            }
            StmtKind::Proc { target, procedure } => {
                self.mention([target]);
                self.procedure(procedure);
            }
            StmtKind::If { condition, then, otherwise } => {
                self.operands([condition]);
                self.block(then);
                self.block(otherwise);
            }
            StmtKind::Case { subject, clauses, otherwise } => {
                self.operands([subject]);
                clauses.iter().for_each(|clause| self.clause(clause));
                self.block(otherwise.as_deref().unwrap_or_default());
            }
            StmtKind::Call { callee, args } => self.operands([callee].into_iter().chain(args)),
            StmtKind::Primitive { args, result, .. } => {
                self.operands(args);
                self.mention(result);
            }
            StmtKind::Try { body, exception, handler } => {
                self.block(body);
                self.declare([exception]);
                self.block(handler);
            }
            StmtKind::Raise(exception) => self.operands([exception]),
            StmtKind::Thread(procedure) => self.procedure(procedure),
        }
    }

    fn clause(&mut self, clause: &Clause) {
        self.pattern(&clause.pattern);
        if let Some(guard) = &clause.guard {
            self.declare(&guard.locals);
            self.block(&guard.setup);
            self.operands([&guard.condition]);
        }
        self.block(&clause.body);
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match pattern {
            Pattern::Any => {}
            Pattern::Capture(var) => self.declare([var]),
            Pattern::Equal(operand) => self.operands([operand]),
            Pattern::Record { label, fields, .. } => {
                self.operands([label]);
                for (feature, field) in fields {
                    self.operands([feature]);
                    self.pattern(field);
                }
            }
            Pattern::List { items, tail } => {
                items.iter().for_each(|item| self.pattern(item));
                self.pattern(tail);
            }
            Pattern::Alias(var, inner) => {
                self.declare([var]);
                self.pattern(inner);
            }
        }
    }
}
