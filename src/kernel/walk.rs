//! A walk over statements that tells each declaration and each mention of a variable, in the order of the text.

use super::tree::*;

pub(super) trait Walk: Sized {
    /// Starts the variables of one `local`, head or pattern, whose scope ends with `inside`.
    fn scope(&mut self, inside: impl FnOnce(&mut Self));

    fn declare(&mut self, var: &Var);

    fn mention(&mut self, var: &Var);

    fn operator(&mut self, _: Primitive) {}

    /// The mention in `Subject.feature`.
    fn selection(&mut self, subject: &Var, _feature: &Constant) {
        self.mention(subject);
    }

    fn procedure(&mut self, procedure: &Procedure) {
        self.local(&procedure.params, &procedure.body);
    }

    fn local(&mut self, vars: &[Var], body: &[Stmt]) {
        self.scope(|this| {
            vars.iter().for_each(|var| this.declare(var));
            block(this, body);
        });
    }
}

fn operands<'a>(walk: &mut impl Walk, operands: impl IntoIterator<Item = &'a Operand>) {
    for operand in operands {
        if let Operand::Var(var) = operand {
            walk.mention(var);
        }
    }
}

pub(super) fn block(walk: &mut impl Walk, block: &[Stmt]) {
    for stmt in block {
        statement(walk, &stmt.kind);
    }
}

fn statement(walk: &mut impl Walk, kind: &StmtKind) {
    match kind {
        StmtKind::Local(vars, body) => walk.local(vars, body),
        StmtKind::Unify(left, right) => operands(walk, [left, right]),
        StmtKind::Record { target, label, fields } => {
            walk.mention(target);
            operands(walk, [label]);
            operands(walk, fields.iter().flat_map(|(feature, value)| [feature, value]));
        }
        StmtKind::List { target, items, tail } => {
            walk.mention(target);
            operands(walk, items.iter().chain([tail]));
        }
        StmtKind::Proc { target, procedure } => {
            walk.mention(target);
            walk.procedure(procedure);
        }
        StmtKind::If { condition, then, otherwise } => {
            operands(walk, [condition]);
            block(walk, then);
            block(walk, otherwise);
        }
        StmtKind::Case { subject, clauses, otherwise } => {
            operands(walk, [subject]);
            clauses.iter().for_each(|each| walk.scope(|walk| clause(walk, each)));
            block(walk, otherwise.as_deref().unwrap_or_default());
        }
        StmtKind::Call { callee, args } => operands(walk, [callee].into_iter().chain(args)),
        StmtKind::Primitive { op, args, result } => {
            walk.operator(*op);
            match (op, &args[..]) {
                (Primitive::Select, [Operand::Var(subject), Operand::Const(feature)]) => {
                    walk.selection(subject, feature)
                }
                _ => operands(walk, args),
            }
            result.iter().for_each(|result| walk.mention(result));
        }
        StmtKind::Try { body, exception, handler } => {
            block(walk, body);
            walk.local(std::slice::from_ref(exception), handler);
        }
        StmtKind::Raise(exception) => operands(walk, [exception]),
        StmtKind::Thread(procedure) => walk.procedure(procedure),
    }
}

fn clause(walk: &mut impl Walk, clause: &Clause) {
    pattern(walk, &clause.pattern);
    walk.scope(|walk| {
        if let Some(guard) = &clause.guard {
            guard.locals.iter().for_each(|var| walk.declare(var));
            block(walk, &guard.setup);
            operands(walk, [&guard.condition]);
        }
        block(walk, &clause.body);
    });
}

fn pattern(walk: &mut impl Walk, whole: &Pattern) {
    match whole {
        Pattern::Any => {}
        Pattern::Capture(var) => walk.declare(var),
        Pattern::Equal(operand) => operands(walk, [operand]),
        Pattern::Record { label, fields, .. } => {
            operands(walk, [label]);
            for (feature, field) in fields {
                operands(walk, [feature]);
                pattern(walk, field);
            }
        }
        Pattern::List { items, tail } => {
            items.iter().for_each(|item| pattern(walk, item));
            pattern(walk, tail);
        }
        Pattern::Alias(var, inner) => {
            walk.declare(var);
            pattern(walk, inner);
        }
    }
}
