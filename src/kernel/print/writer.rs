//! Lays out statements, one to a line.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::literal;
use super::names::Names;
use super::notation::{Notation, notation};
use crate::kernel::tree::*;

pub(super) const INDENT: &str = "   ";

/// Deeper nesting is not indented further, or a long `elseif` chain would print in quadratic size.
pub(super) const MAX_INDENTED_LEVELS: usize = 40;

/// A list of declared variables goes on to a new line after this many bytes.
const LINE_WIDTH: usize = 96;

pub(super) struct Writer {
    pub text: String,
    pub names: Names,
    pub ranges: FxHashMap<usize, Range<usize>>,
    level: usize,
    line_start: usize,
}

impl Writer {
    pub fn new(names: Names) -> Self {
        Self { text: String::new(), names, ranges: FxHashMap::default(), level: 0, line_start: 0 }
    }

    pub fn unit(&mut self, unit: &Unit, is_first: bool) {
        if !is_first {
            self.new_line();
        }
        if !unit.declared.is_empty() {
            self.declaration("declare", &unit.declared);
            self.new_line();
        } else if !is_first {
            self.text.push_str("declare skip in");
            self.new_line();
        }
        self.sequence(&unit.body.body);
        self.new_line();
    }

    fn new_line(&mut self) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n(INDENT, self.level.min(MAX_INDENTED_LEVELS)));
        self.line_start = self.text.len();
    }

    fn scoped(&mut self, write: impl FnOnce(&mut Self)) {
        let mark = self.names.enter();
        write(self);
        self.names.leave(mark);
    }

    /// Declares and writes the variables, each after a space.
    fn variables(&mut self, vars: &[Var]) {
        for var in vars {
            if self.text.len() - self.line_start > LINE_WIDTH {
                self.new_line();
                self.text.push_str("     ");
            }
            self.names.declare(var);
            self.text.push(' ');
            self.text.push_str(self.names.get(var));
        }
    }

    fn declaration(&mut self, keyword: &str, vars: &[Var]) {
        self.text.push_str(keyword);
        self.variables(vars);
        self.text.push_str(" in");
    }

    fn sequence(&mut self, block: &[Stmt]) {
        if block.is_empty() {
            self.text.push_str("skip");
        }
        for (index, stmt) in block.iter().enumerate() {
            if index > 0 {
                self.new_line();
            }
            let start = self.text.len();
            self.scoped(|this| this.statement(&stmt.kind));
            self.ranges.insert(address(stmt), start..self.text.len());
        }
    }

    /// Writes an indented block, and starts the line after it with `next`.
    fn block(&mut self, block: &[Stmt], next: &str) {
        self.level += 1;
        self.new_line();
        self.sequence(block);
        self.level -= 1;
        self.new_line();
        self.text.push_str(next);
    }

    fn statement(&mut self, kind: &StmtKind) {
        match kind {
            StmtKind::Local(vars, body) => {
                self.declaration("local", vars);
                self.block(body, "end");
            }
            StmtKind::Unify(left, right) => {
                self.text += &format!("{} = {}", self.operand(left), self.operand(right))
            }
            StmtKind::Record { target, label, fields } => {
                let values = fields.iter().map(|(feature, value)| (feature, self.operand(value))).collect();
                self.text += &format!("{} = {}", self.names.get(target), self.record(label, values, false));
            }
            StmtKind::List { target, items, tail } => {
                let string = literal::string(items).filter(|_| *tail == Operand::nil());
                let value = string.unwrap_or_else(|| list(self.operands(items), &self.operand(tail)));
                self.text += &format!("{} = {value}", self.names.get(target));
            }
            StmtKind::Proc { target, procedure } => {
                self.text += &format!("{} = proc {{$", self.names.get(target));
                self.variables(&procedure.params);
                self.text.push('}');
                self.block(&procedure.body, "end");
            }
            StmtKind::If { condition, then, otherwise } => {
                self.text += &format!("if {} then", self.operand(condition));
                self.block(then, "else");
                self.block(otherwise, "end");
            }
            StmtKind::Case { subject, clauses, otherwise } => {
                self.case(subject, clauses, otherwise.as_deref())
            }
            StmtKind::Call { callee, args } => self.text += &call(&self.operand(callee), self.operands(args)),
            StmtKind::Primitive { op, args, result } => {
                self.text += &self.primitive(*op, args, result.as_ref())
            }
            StmtKind::Try { body, exception, handler } => {
                self.text.push_str("try");
                self.block(body, "catch");
                self.variables(std::slice::from_ref(exception));
                self.text.push_str(" then");
                self.block(handler, "end");
            }
            StmtKind::Raise(exception) => self.text += &format!("raise {} end", self.operand(exception)),
            StmtKind::Thread(procedure) => {
                self.text.push_str("thread");
                self.block(&procedure.body, "end");
            }
        }
    }

    fn case(&mut self, subject: &Operand, clauses: &[Clause], otherwise: Option<&[Stmt]>) {
        self.text += &format!("case {} of", self.operand(subject));
        let after_last = if otherwise.is_some() { "else" } else { "end" };
        for (index, clause) in clauses.iter().enumerate() {
            self.scoped(|this| {
                let pattern = this.pattern(&clause.pattern, &mut FxHashSet::default());
                this.text += &format!(" {pattern}");
                if let Some(guard) = &clause.guard {
                    this.guard(guard);
                }
                this.text.push_str(" then");
                this.block(&clause.body, if index + 1 < clauses.len() { "[]" } else { after_last });
            });
        }
        if let Some(otherwise) = otherwise {
            self.block(otherwise, "end");
        }
    }

    fn guard(&mut self, guard: &Guard) {
        if guard.locals.is_empty() {
            self.text.push_str(" andthen");
        } else {
            self.declaration(" andthen", &guard.locals);
        }
        if guard.setup.is_empty() {
            self.text += &format!(" {}", self.operand(&guard.condition));
        } else {
            self.block(&guard.setup, &self.operand(&guard.condition));
        }
    }

    /// Declares the captures of a pattern, and notes their ids in `captured`.
    fn pattern(&mut self, pattern: &Pattern, captured: &mut FxHashSet<u32>) -> String {
        match pattern {
            Pattern::Any => "_".to_owned(),
            Pattern::Capture(var) | Pattern::Alias(var, _) => {
                self.names.declare(var);
                captured.insert(var.id);
                let name = self.names.get(var).to_owned();
                let Pattern::Alias(_, inner) = pattern else { return name };
                format!("{name}={}", self.pattern(inner, captured))
            }
            Pattern::Equal(Operand::Var(var)) if !captured.contains(&var.id) => {
                format!("!{}", self.names.get(var))
            }
            Pattern::Equal(operand) => self.operand(operand),
            Pattern::Record { label, fields, open } => {
                let values =
                    fields.iter().map(|(feature, field)| (feature, self.part(field, captured))).collect();
                self.record(label, values, *open)
            }
            Pattern::List { items, tail } => {
                let items = items.iter().map(|item| self.part(item, captured)).collect();
                list(items, &self.part(tail, captured))
            }
        }
    }

    /// A pattern inside another.
    fn part(&mut self, pattern: &Pattern, captured: &mut FxHashSet<u32>) -> String {
        let text = self.pattern(pattern, captured);
        let is_closed = match pattern {
            Pattern::Any | Pattern::Capture(_) | Pattern::Equal(_) => true,
            Pattern::Record { label, .. } => infix(label).is_none(),
            Pattern::List { tail, .. } => matches!(&**tail, Pattern::Equal(end) if *end == Operand::nil()),
            Pattern::Alias(..) => false,
        };
        if is_closed { text } else { format!("({text})") }
    }

    fn operand(&self, operand: &Operand) -> String {
        match operand {
            Operand::Var(var) => self.names.get(var).to_owned(),
            Operand::Const(constant) => literal::constant(constant),
        }
    }

    fn operands(&self, operands: &[Operand]) -> Vec<String> {
        operands.iter().map(|operand| self.operand(operand)).collect()
    }

    fn record(&self, label: &Operand, fields: Vec<(&Operand, String)>, open: bool) -> String {
        let positional = fields
            .iter()
            .zip(1..)
            .take_while(|((feature, _), index)| **feature == Operand::int(*index))
            .count();
        let is_tuple = positional == fields.len() && !open;
        let mut parts: Vec<String> = (fields.into_iter().enumerate())
            .map(
                |(index, (feature, value))| {
                    if index < positional { value } else { format!("{}:{value}", self.operand(feature)) }
                },
            )
            .collect();
        match (infix(label), parts.len()) {
            (Some("|"), 2) if is_tuple => parts.join("|"),
            (Some("#"), 2..) if is_tuple => parts.join("#"),
            _ => {
                parts.extend(open.then(|| "...".to_owned()));
                format!("{}({})", self.operand(label), parts.join(" "))
            }
        }
    }

    fn primitive(&self, op: Primitive, args: &[Operand], result: Option<&Var>) -> String {
        let mut parts = self.operands(args);
        let result = result.map(|var| self.names.get(var).to_owned());
        let value = match notation(op) {
            _ if op == Primitive::NoElse && !args.is_empty() => return call("Kernel.noMatch", parts),
            Notation::Call(callee) => {
                parts.extend(result);
                return call(callee, parts);
            }
            Notation::Prefix(symbol) => format!("{symbol}{}", parts.concat()),
            Notation::Infix(symbol) => parts.join(symbol),
            Notation::Field => {
                // Next to a number, a dot would be read as part of a float.
                for (index, (part, arg)) in parts.iter_mut().zip(args).enumerate().take(2) {
                    if matches!(
                        (index, arg),
                        (_, Operand::Const(Constant::Float(_))) | (0, Operand::Const(Constant::Int(_)))
                    ) {
                        *part = format!("({part})");
                    }
                }
                parts.iter().zip(["", ".", " := "]).map(|(part, before)| before.to_owned() + part).collect()
            }
        };
        match result {
            Some(result)
                if matches!(op, Primitive::Exchange | Primitive::ExchangeField) || is_comparison(op) =>
            {
                format!("{result} = ({value})")
            }
            Some(result) => format!("{result} = {value}"),
            None => value,
        }
    }
}

fn is_comparison(op: Primitive) -> bool {
    use Primitive::{Equal, Greater, GreaterEqual, Less, LessEqual, NotEqual};
    matches!(op, Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual)
}

/// The operator that a label can be written as.
fn infix(label: &Operand) -> Option<&str> {
    match label {
        Operand::Const(Constant::Atom(text)) if matches!(&**text, "|" | "#") => Some(text),
        _ => None,
    }
}

fn call(callee: &str, args: Vec<String>) -> String {
    format!("{{{callee}{}}}", args.into_iter().map(|arg| format!(" {arg}")).collect::<String>())
}

fn list(items: Vec<String>, tail: &str) -> String {
    if tail == "nil" { format!("[{}]", items.join(" ")) } else { format!("{}|{tail}", items.join("|")) }
}

/// What tells a statement from all others while it is borrowed.
pub fn address(stmt: &Stmt) -> usize {
    std::ptr::from_ref(stmt).addr()
}
