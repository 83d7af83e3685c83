//! The state of one unit's translation, and the ways to add statements to its output.

use std::mem;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::habits::AtomParameters;
use super::lint::{Facts, Region};
use super::scope::Scope;
use super::unknown::{OtherUnits, UnknownName};
use super::{Options, Translator};
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::kernel::build::{local, numbered};
use crate::kernel::tree::*;

/// How many tests may lie inside each other. The parser bounds the nesting of phrases, but a chain of
/// `elseif` or a row of loop generators is flat there and nested here.
const MAX_CHAINED_TESTS: usize = 10_000;

/// What a phrase is translated for.
#[derive(Clone, Copy)]
pub(super) enum Goal<'v> {
    /// It is a statement.
    Effect,
    /// Its value goes into a variable that others may see, so a record is bound before its fields are.
    Visible(&'v Var),
    /// Its value goes into a variable that nobody sees until the phrase has ended.
    Hidden(&'v Var),
}

impl<'v> Goal<'v> {
    pub fn target(self) -> Option<&'v Var> {
        match self {
            Self::Effect => None,
            Self::Visible(target) | Self::Hidden(target) => Some(target),
        }
    }

    /// The goal of a body that has this result, or none.
    pub fn of(result: Option<&'v Var>) -> Self {
        result.map_or(Self::Effect, Self::Visible)
    }
}

/// The procedure or method whose body is being translated.
pub(super) struct Enclosing {
    pub head: Span,
    pub result: Option<Var>,
    pub is_method: bool,
}

pub(super) struct Context<'a> {
    pub translator: &'a mut Translator,
    pub sources: &'a Sources,
    pub options: Options,
    pub other_units: &'a OtherUnits,
    pub scope: Scope,
    pub facts: FxHashMap<u32, Facts>,
    pub region: Region,
    pub regions: Region,
    pub enclosing: Option<Enclosing>,
    /// What `self` stands for.
    pub receiver: Option<Var>,
    /// The `$` of each call that is being translated, and the variable that it stands for.
    pub markers: Vec<(Span, Var)>,
    pub unknown: FxHashMap<Arc<str>, UnknownName>,
    /// The atoms that the enclosing class has as attributes.
    pub attributes: FxHashSet<Arc<str>>,
    pub atom_parameters: AtomParameters,
    /// The latest `#` that was meant to start a comment, with the rest of its line.
    pub hash_comment: Option<Span>,
    /// The latest expression that stood where a statement belongs.
    pub unused_value: Option<Span>,
    pub diagnostics: Vec<Diagnostic>,
    chained_tests: usize,
    statements: Block,
    /// The variables that `statements` needs and that no `local` declares yet.
    locals: Vec<Var>,
}

impl<'a> Context<'a> {
    pub fn new(
        translator: &'a mut Translator,
        sources: &'a Sources,
        options: Options,
        other_units: &'a OtherUnits,
    ) -> Self {
        Self {
            translator,
            sources,
            options,
            other_units,
            scope: Scope::default(),
            facts: FxHashMap::default(),
            region: Region::TOP,
            regions: Region::TOP,
            enclosing: None,
            receiver: None,
            markers: Vec::new(),
            unknown: FxHashMap::default(),
            attributes: FxHashSet::default(),
            atom_parameters: AtomParameters::default(),
            hash_comment: None,
            unused_value: None,
            diagnostics: Vec::new(),
            chained_tests: 0,
            statements: Vec::new(),
            locals: Vec::new(),
        }
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// A generated variable that the caller will declare.
    pub fn fresh(&mut self, hint: &str, span: Span) -> Var {
        self.translator.variables.make(hint, Origin::Generated, span)
    }

    /// A generated variable, declared around the statements that are being collected.
    pub fn temporary(&mut self, hint: &str, span: Span) -> Var {
        let var = self.fresh(hint, span);
        self.locals.push(var.clone());
        var
    }

    /// Declares the variables around the statements that are being collected.
    pub fn add_locals(&mut self, vars: impl IntoIterator<Item = Var>) {
        self.locals.extend(vars);
    }

    /// Runs `fill`, and takes the variables and statements that it added.
    pub fn collect<T>(&mut self, fill: impl FnOnce(&mut Self) -> T) -> (Vec<Var>, Block, T) {
        let (locals, statements) = (self.locals.len(), self.statements.len());
        let value = fill(self);
        (self.locals.split_off(locals), self.statements.split_off(statements), value)
    }

    /// Gives what `fill` adds a `local` of its own, if it needs one.
    pub fn group(&mut self, span: Span, fill: impl FnOnce(&mut Self)) {
        let (locals, statements) = (self.locals.len(), self.statements.len());
        fill(self);
        if self.locals.len() > locals {
            let kind = StmtKind::Local(self.locals.split_off(locals), self.statements.split_off(statements));
            self.emit(kind, span);
        }
    }

    /// What `fill` adds, as a block with a scope of its own that may or may not be run.
    pub fn block(&mut self, span: Span, fill: impl FnOnce(&mut Self)) -> Block {
        let (locals, statements, ()) = self.collect(|this| this.branch(fill));
        local(locals, statements, span)
    }

    /// Runs `fill` in a new scope and a new region.
    pub fn branch<T>(&mut self, fill: impl FnOnce(&mut Self) -> T) -> T {
        let inner = self.regions.advance();
        let outer = mem::replace(&mut self.region, inner);
        let value = self.scoped(fill);
        self.region = outer;
        value
    }

    /// Runs `fill`, which nests `count` tests, unless that would make the kernel tree too deep.
    pub fn chain(&mut self, count: usize, span: Span, fill: impl FnOnce(&mut Self)) {
        if self.chained_tests + count > MAX_CHAINED_TESTS {
            return self.report(
                Diagnostic::error("this chain of tests is too long")
                    .label(span, format!("more than {MAX_CHAINED_TESTS} tests lie inside each other here"))
                    .hint("Use the clauses of one `case`, or move some tests into another procedure."),
            );
        }
        self.chained_tests += count;
        fill(self);
        self.chained_tests -= count;
    }

    pub fn emit(&mut self, kind: StmtKind, span: Span) {
        self.statements.push(kind.at(span));
    }

    pub fn emit_block(&mut self, block: Block) {
        self.statements.extend(block);
    }

    pub fn unify(&mut self, left: impl Into<Operand>, right: impl Into<Operand>, span: Span) {
        self.emit(StmtKind::Unify(left.into(), right.into()), span);
    }

    pub fn primitive(&mut self, op: Primitive, args: Vec<Operand>, result: Option<&Var>, span: Span) {
        self.emit(StmtKind::Primitive { op, args, result: result.cloned() }, span);
    }

    /// Applies an operator into a new variable.
    pub fn compute(&mut self, op: Primitive, args: Vec<Operand>, span: Span) -> Var {
        let result = self.temporary("T", span);
        self.primitive(op, args, Some(&result), span);
        result
    }

    pub fn bind_tuple(&mut self, target: &Var, label: &str, items: Vec<Operand>, span: Span) {
        let (target, label) = (target.clone(), Operand::atom(label));
        self.emit(StmtKind::Record { target, label, fields: numbered(items) }, span);
    }

    pub fn tuple(&mut self, label: &str, items: Vec<Operand>, span: Span) -> Operand {
        let target = self.temporary("T", span);
        self.bind_tuple(&target, label, items, span);
        target.into()
    }

    pub fn bind_list(&mut self, target: &Var, items: Vec<Operand>, tail: Operand, span: Span) {
        if items.is_empty() {
            self.unify(target, tail, span);
        } else {
            self.emit(StmtKind::List { target: target.clone(), items, tail }, span);
        }
    }

    pub fn list(&mut self, items: Vec<Operand>, span: Span) -> Operand {
        if items.is_empty() {
            return Operand::nil();
        }
        let target = self.temporary("L", span);
        self.bind_list(&target, items, Operand::nil(), span);
        target.into()
    }

    /// Binds `target` to a procedure without a name, whose body is what `fill` adds.
    pub fn bind_procedure(
        &mut self,
        target: &Var,
        params: Vec<Var>,
        span: Span,
        fill: impl FnOnce(&mut Self),
    ) {
        let procedure = Procedure::new(None, params, self.block(span, fill), span);
        self.emit(StmtKind::Proc { target: target.clone(), procedure }, span);
    }

    pub fn thread(&mut self, span: Span, fill: impl FnOnce(&mut Self)) {
        let procedure = Procedure::new(None, Vec::new(), self.block(span, fill), span);
        self.emit(StmtKind::Thread(procedure), span);
    }

    /// A thread that runs what `fill` adds once `result` is needed.
    pub fn lazy_thread(&mut self, result: &Var, span: Span, fill: impl FnOnce(&mut Self)) {
        self.thread(span, |this| {
            this.primitive(Primitive::WaitNeeded, vec![result.into()], None, span);
            this.group(span, fill);
        });
    }

    /// Calls a library procedure, even where the program has hidden its name.
    pub fn call_library(&mut self, name: &str, args: Vec<Operand>, span: Span) {
        let callee = self.translator.library_variable(name).into();
        self.emit(StmtKind::Call { callee, args }, span);
    }

    /// Calls a library function into a new variable.
    pub fn apply_library(&mut self, name: &str, mut args: Vec<Operand>, hint: &str, span: Span) -> Var {
        let result = self.temporary(hint, span);
        args.push((&result).into());
        self.call_library(name, args, span);
        result
    }

    /// `{Kernel.field Args}`
    pub fn call_kernel(&mut self, field: &str, args: Vec<Operand>, span: Span) {
        let module = self.translator.library_variable("Kernel");
        let callee = self.temporary("P", span);
        self.primitive(Primitive::Select, vec![module.into(), Operand::atom(field)], Some(&callee), span);
        self.emit(StmtKind::Call { callee: callee.into(), args }, span);
    }
}
