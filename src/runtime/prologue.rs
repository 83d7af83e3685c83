//! Writes a unit that makes copies of a runtime's global variables, so that another runtime can trace an entry
//! that uses them. The copies have the values of the moment, with their sharing and their cycles, and no threads.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::diagnostic::Span;
use crate::kernel::{
    Clause, Constant, Declaration, Operand, Origin, Pattern, Procedure, Stmt, StmtKind, Unit, Var,
};
use crate::library::print::brief;
use crate::library::{self, Loader};
use crate::store::{Kind, Mutator, Value};
use crate::sync::plain::Arc;

/// A record counts as many as it has fields.
const MAX_PARTS: usize = 20_000;
/// Above the ids of a translator, and below those of the strict form.
const FIRST_ID: u32 = 1 << 30;

/// The unit that declares these variables, or why there is none.
pub fn prologue(
    heap: &mut Mutator,
    loader: &dyn Loader,
    globals: &[(Var, Value)],
    span: Span,
) -> Result<Unit, String> {
    let named = |(value, module, field): (Value, &str, Option<&str>)| {
        (value, field.map_or_else(|| module.to_owned(), |field| format!("{module}.{field}")))
    };
    let mut copier = Copier {
        library: loader.loaded(heap).into_iter().map(named).collect(),
        heap,
        loader,
        span,
        count: 0,
        declared: globals.iter().map(|(global, _)| global.clone()).collect(),
        copies: FxHashMap::default(),
        unwritten: VecDeque::new(),
        statements: VecDeque::new(),
    };
    for (global, value) in globals {
        let copy = copier.variable(value.resolve(), Some(global), Some(global));
        if copy != *global {
            copier.emit(StmtKind::Unify(global.into(), copy.into()));
        }
    }
    let mut parts = 0;
    while let Some((target, value)) = copier.unwritten.pop_front() {
        parts += value.as_record().map_or(1, |record| record.width().max(1));
        if parts > MAX_PARTS {
            return Err(format!("they have more than {MAX_PARTS} parts"));
        }
        copier.write(target, value)?;
    }
    let body = Procedure::new(None, Vec::new(), copier.statements.into(), span);
    Ok(Unit { declared: copier.declared, body, value: None })
}

struct Copier<'a> {
    heap: &'a mut Mutator,
    loader: &'a dyn Loader,
    library: FxHashMap<Value, String>,
    span: Span,
    count: u32,
    declared: Vec<Var>,
    /// The variable for each value. Equal constants share one only if they go by the same identifier.
    copies: FxHashMap<(Value, Option<Arc<str>>), Var>,
    unwritten: VecDeque<(Var, Value)>,
    statements: VecDeque<Stmt>,
}

fn constant(value: Value) -> Option<Constant> {
    let unit = (value == Value::UNIT).then_some(Constant::Unit);
    let literal = unit
        .or(value.as_bool().map(Constant::Bool))
        .or(value.as_atom().map(|it| Constant::Atom(it.text().into())));
    literal.or(value.as_float().map(Constant::Float)).or_else(|| value.as_int().map(Constant::Int))
}

impl Copier<'_> {
    fn fresh(&mut self, name: &str, origin: Origin) -> Var {
        self.count += 1;
        Var(Arc::new(Declaration { id: FIRST_ID + self.count, name: name.into(), origin, span: self.span }))
    }

    /// No trace shows it, and no atom looks like it.
    fn temporary(&mut self) -> Var {
        let var = self.fresh("`a copy`", Origin::Generated);
        self.declared.push(var.clone());
        var
    }

    fn emit(&mut self, kind: StmtKind) {
        self.statements.push_back(Stmt { kind, span: self.span });
    }

    /// The variable for a resolved value that `identifier` names. If it has none yet, it gets `global` or a new one.
    fn variable(&mut self, value: Value, identifier: Option<&Var>, global: Option<&Var>) -> Var {
        let key = (value, identifier.filter(|_| constant(value).is_some()).map(|var| var.name.clone()));
        if let Some(copy) = self.copies.get(&key) {
            return copy.clone();
        }
        let copy = global.cloned().unwrap_or_else(|| self.temporary());
        self.copies.insert(key, copy.clone());
        self.unwritten.push_back((copy.clone(), value));
        copy
    }

    fn operand(&mut self, value: Value) -> Operand {
        let value = value.resolve();
        constant(value).map_or_else(|| self.variable(value, None, None).into(), Operand::Const)
    }

    fn write(&mut self, target: Var, value: Value) -> Result<(), String> {
        let builtin = library::builtin_of(value).map(|(_, builtin)| builtin.name.to_owned());
        if let Some(constant) = constant(value) {
            self.emit(StmtKind::Unify(target.into(), Operand::Const(constant)));
        } else if let Some(name) = builtin.or_else(|| self.library.get(&value).cloned()) {
            let original = self.fresh(&name, Origin::Library);
            self.emit(StmtKind::Unify(target.into(), original.into()));
        } else if value.is_name() {
            // It comes first, since a record waits for its label and its features.
            let callee = self.fresh("NewName", Origin::Library).into();
            self.emit(StmtKind::Call { callee, args: vec![target.into()] });
            self.statements.rotate_right(1);
        } else if let Some(record) = value.as_record() {
            let label = self.operand(record.label());
            let fields = record.entries().map(|(feature, field)| {
                let feature = feature.to_value(self.heap);
                (self.operand(feature), self.operand(field))
            });
            let fields = fields.collect();
            self.emit(StmtKind::Record { target, label, fields });
        } else if let Some(cell) = value.as_object(Kind::Cell) {
            let (callee, content) =
                (self.fresh("NewCell", Origin::Library).into(), self.operand(cell.get(0)));
            self.emit(StmtKind::Call { callee, args: vec![content, target.into()] });
        } else if let Some((procedure, values)) = self.loader.open(value) {
            self.procedure(target, procedure, &values);
        } else if !value.is_variable() || value.failure().is_some() || value.domain().is_some() {
            return Err(format!("they lead to `{}`", brief(value)));
        }
        Ok(())
    }

    /// `T = env(V1 .. Vn) case T of env(X1 .. Xn) then Target = proc .. end end`, which gives each external
    /// reference its variable under its own identifier.
    fn procedure(&mut self, target: Var, procedure: Arc<Procedure>, values: &[Value]) {
        let (mut fields, mut captures) = (Vec::new(), Vec::new());
        for (position, (identifier, value)) in (1..).zip(procedure.free.iter().zip(values)) {
            let variable = match identifier.origin {
                Origin::Library => self.fresh(&identifier.name, Origin::Library),
                _ => self.variable(value.resolve(), Some(identifier), None),
            };
            let feature = Operand::Const(Constant::Int(usize::into(position)));
            fields.push((feature.clone(), variable.into()));
            captures.push((feature, Pattern::Capture(identifier.clone())));
        }
        // The pattern may hide a global that is the target, so the definition binds a variable of its own.
        let closure = self.temporary();
        self.emit(StmtKind::Unify(target.into(), (&closure).into()));
        let definition = StmtKind::Proc { target: closure, procedure };
        if fields.is_empty() {
            return self.emit(definition);
        }
        let (context, label) = (self.temporary(), Operand::Const(Constant::Atom("env".into())));
        self.emit(StmtKind::Record { target: context.clone(), label: label.clone(), fields });
        let body = vec![Stmt { kind: definition, span: self.span }];
        let clause =
            Clause { pattern: Pattern::Record { label, fields: captures, open: false }, guard: None, body };
        self.emit(StmtKind::Case { subject: context.into(), clauses: vec![clause], otherwise: None });
    }
}
