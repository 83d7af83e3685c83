//! Shorthands for making kernel trees.

use std::sync::Arc;

use super::free::free_variables;
use super::tree::*;
use crate::diagnostic::Span;

/// Makes variables that differ from each other.
#[derive(Clone, Debug, Default)]
pub(super) struct Variables {
    count: u32,
}

impl Variables {
    /// Makes variables that also differ from all that a translator makes.
    pub fn beyond_translation() -> Self {
        Self { count: 1 << 31 }
    }

    pub fn make(&mut self, name: impl Into<Arc<str>>, origin: Origin, span: Span) -> Var {
        self.count += 1;
        Var(Arc::new(Declaration { id: self.count, name: name.into(), origin, span }))
    }
}

impl From<Var> for Operand {
    fn from(var: Var) -> Self {
        Self::Var(var)
    }
}

impl From<&Var> for Operand {
    fn from(var: &Var) -> Self {
        Self::Var(var.clone())
    }
}

impl Operand {
    pub(super) const UNIT: Self = Self::Const(Constant::Unit);

    pub(super) fn atom(text: impl Into<Arc<str>>) -> Self {
        Self::Const(Constant::Atom(text.into()))
    }

    pub(super) fn int(value: usize) -> Self {
        Self::Const(Constant::Int(value.into()))
    }

    pub(super) fn bool(value: bool) -> Self {
        Self::Const(Constant::Bool(value))
    }

    pub(super) fn nil() -> Self {
        Self::atom("nil")
    }
}

impl StmtKind {
    pub(super) fn at(self, span: Span) -> Stmt {
        Stmt { kind: self, span }
    }
}

impl Pattern {
    pub(super) fn tuple(label: &str, items: Vec<Pattern>) -> Self {
        Self::Record { label: Operand::atom(label), fields: numbered(items), open: false }
    }
}

impl Clause {
    pub(super) fn plain(pattern: Pattern, body: Block) -> Self {
        Self { pattern, guard: None, body }
    }
}

impl Procedure {
    pub fn new(name: Option<Arc<str>>, params: Vec<Var>, body: Block, span: Span) -> Arc<Self> {
        let free = free_variables(&params, &body);
        Arc::new(Self { name, params, free, body, span })
    }
}

/// Gives the items the features 1, 2 and so on.
pub(super) fn numbered<T>(items: Vec<T>) -> Vec<(Operand, T)> {
    (1..).map(Operand::int).zip(items).collect()
}

/// `local Vars in Body end`, or just the body when there is nothing to declare.
pub(super) fn local(vars: Vec<Var>, body: Block, span: Span) -> Block {
    if vars.is_empty() { body } else { vec![StmtKind::Local(vars, body).at(span)] }
}
