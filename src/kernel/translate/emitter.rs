//! The statements that a unit's translation has made so far, and the ways to add to them. It knows no syntax.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::diagnostic::Span;
use crate::kernel::build::{Variables, local, numbered};
use crate::kernel::tree::*;

/// Where the variables of all units of a program come from.
#[derive(Clone, Debug, Default)]
pub struct Supply {
    variables: Variables,
    library: FxHashMap<Arc<str>, Var>,
}

pub struct Emitter<'a> {
    supply: &'a mut Supply,
    statements: Block,
    /// The variables that `statements` needs and that no `local` declares yet.
    locals: Vec<Var>,
}

impl<'a> Emitter<'a> {
    pub fn new(supply: &'a mut Supply) -> Self {
        Self { supply, statements: Vec::new(), locals: Vec::new() }
    }

    pub fn source_variable(&mut self, name: &Arc<str>, span: Span) -> Var {
        self.supply.variables.make(name.clone(), Origin::Source, span)
    }

    /// The one variable that stands for a library name.
    pub fn library_variable(&mut self, name: &str) -> Var {
        if let Some(var) = self.supply.library.get(name) {
            return var.clone();
        }
        let var = self.supply.variables.make(name, Origin::Library, Span::default());
        self.supply.library.insert(var.name.clone(), var.clone());
        var
    }

    /// A generated variable that the caller will declare.
    pub fn fresh(&mut self, hint: &str, span: Span) -> Var {
        self.supply.variables.make(hint, Origin::Generated, span)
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

    /// What `fill` adds, as a block that declares its own variables.
    pub fn block(&mut self, span: Span, fill: impl FnOnce(&mut Self)) -> Block {
        let (locals, statements, ()) = self.collect(fill);
        local(locals, statements, span)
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

    /// Runs `body` with a handler that raises again what no clause matches.
    pub fn catch(&mut self, body: Block, mut clauses: Vec<Clause>, span: Span) {
        let (exception, handler) = match &mut clauses[..] {
            [] => return self.emit_block(body),
            [Clause { pattern: Pattern::Capture(var), guard: None, body }] => {
                (var.clone(), std::mem::take(body))
            }
            [Clause { pattern: Pattern::Any, guard: None, body }] => {
                (self.fresh("E", span), std::mem::take(body))
            }
            _ => {
                let exception = self.fresh("E", span);
                let otherwise = Some(vec![StmtKind::Raise((&exception).into()).at(span)]);
                let handler = StmtKind::Case { subject: (&exception).into(), clauses, otherwise };
                (exception, vec![handler.at(span)])
            }
        };
        self.emit(StmtKind::Try { body, exception, handler }, span);
    }

    /// Calls a library procedure, even where the program has hidden its name.
    pub fn call_library(&mut self, name: &str, args: Vec<Operand>, span: Span) {
        let callee = self.library_variable(name).into();
        self.emit(StmtKind::Call { callee, args }, span);
    }

    /// Calls a library function into a new variable.
    pub fn apply_library(&mut self, name: &str, mut args: Vec<Operand>, hint: &str, span: Span) -> Var {
        let result = self.temporary(hint, span);
        args.push((&result).into());
        self.call_library(name, args, span);
        result
    }

    /// Binds `target` to a failed value that names what ozflow lacks.
    pub fn bind_unsupported(&mut self, target: &Var, feature: &str, name: &str) {
        self.call_kernel(
            "unsupported",
            vec![Operand::atom(feature), Operand::atom(name), target.into()],
            target.span,
        );
    }

    /// `{Kernel.field Args}`
    pub fn call_kernel(&mut self, field: &str, args: Vec<Operand>, span: Span) {
        self.call_field("Kernel", field, args, span);
    }

    /// `{Module.field Args}`, for a module of the library.
    pub fn call_field(&mut self, module: &str, field: &str, args: Vec<Operand>, span: Span) {
        let module = self.library_variable(module);
        let callee = self.temporary("P", span);
        self.primitive(Primitive::Select, vec![module.into(), Operand::atom(field)], Some(&callee), span);
        self.emit(StmtKind::Call { callee: callee.into(), args }, span);
    }
}
