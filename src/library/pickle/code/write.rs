//! From the kernel language to bytes.

use rustc_hash::FxHashMap;

use super::format::{self, Depth, origin, pattern, statement};
use crate::diagnostic::{FileId, Sources, Span};
use crate::kernel::{Clause, Operand, Origin, Pattern, Primitive, Procedure, Stmt, StmtKind, Var};
use crate::library::pickle::defect::Defect;
use crate::library::pickle::wire::Writer;

type Written = Result<(), Defect>;

/// The source files that one pickle has named so far.
pub struct Places<'a> {
    sources: &'a Sources,
    /// With `\line`, one text may stand for several files.
    files: FxHashMap<(FileId, &'a str), usize>,
}

impl<'a> Places<'a> {
    pub fn new(sources: &'a Sources) -> Self {
        Self { sources, files: FxHashMap::default() }
    }
}

/// Writes a procedure after its free variables.
pub fn write(out: &mut Writer, places: &mut Places, procedure: &Procedure) -> Written {
    let mut coder = Coder { out, places, scope: Vec::new(), positions: FxHashMap::default(), line: 0 };
    coder.declare_all(&procedure.free);
    coder.procedure(procedure, Depth::default())
}

struct Coder<'a, 's> {
    out: &'a mut Writer,
    places: &'a mut Places<'s>,
    /// The variables in scope, each with the position that it had before this declaration.
    scope: Vec<(u32, Option<usize>)>,
    positions: FxHashMap<u32, usize>,
    /// Of the last place.
    line: u32,
}

impl Coder<'_, '_> {
    fn place(&mut self, span: Span) {
        let Places { sources, files } = self.places;
        let (name, [start, end]) = sources.stored_place(span);
        match files.get(&(span.file, name)) {
            Some(&number) => self.out.number(number),
            None => {
                files.insert((span.file, name), files.len() + 1);
                self.out.number(0);
                self.out.text(name);
                self.out.bytes.extend(sources.fingerprint(span.file).to_le_bytes());
            }
        }
        self.out.signed(i64::from(start.line) - i64::from(std::mem::replace(&mut self.line, start.line)));
        for number in [start.column, end.line.saturating_sub(start.line), end.column] {
            self.out.number(number as usize);
        }
    }

    fn declare(&mut self, var: &Var) {
        self.out.byte(match var.origin {
            Origin::Source => origin::SOURCE,
            Origin::Generated => origin::GENERATED,
            Origin::Library => origin::LIBRARY,
        });
        self.out.text(&var.name);
        let hidden = self.positions.insert(var.id, self.scope.len());
        self.scope.push((var.id, hidden));
    }

    fn declare_all(&mut self, vars: &[Var]) {
        self.out.number(vars.len());
        vars.iter().for_each(|var| self.declare(var));
    }

    /// Ends the scope of what `write` declares.
    fn scoped(&mut self, write: impl FnOnce(&mut Self) -> Written) -> Written {
        let outer = self.scope.len();
        write(self)?;
        for (id, hidden) in self.scope.drain(outer..).rev() {
            match hidden {
                Some(position) => self.positions.insert(id, position),
                None => self.positions.remove(&id),
            };
        }
        Ok(())
    }

    fn variable(&mut self, var: &Var) -> Written {
        let position = self.positions.get(&var.id).ok_or(Defect::Damaged("a variable is not in scope"))?;
        self.out.number(self.scope.len() - 1 - position);
        Ok(())
    }

    fn operand(&mut self, operand: &Operand) -> Written {
        match operand {
            Operand::Var(var) => {
                self.out.byte(format::VARIABLE);
                return self.variable(var);
            }
            Operand::Const(constant) => self.out.constant(constant),
        }
        Ok(())
    }

    fn operands<'k>(&mut self, mut operands: impl ExactSizeIterator<Item = &'k Operand>) -> Written {
        self.out.number(operands.len());
        operands.try_for_each(|operand| self.operand(operand))
    }

    fn procedure(&mut self, procedure: &Procedure, depth: Depth) -> Written {
        self.place(procedure.span);
        self.out.byte(procedure.name.is_some().into());
        procedure.name.iter().for_each(|name| self.out.text(name));
        self.scoped(|this| {
            this.declare_all(&procedure.params);
            this.block(&procedure.body, depth.plus(Depth::PROCEDURE)?)
        })
    }

    fn block(&mut self, block: &[Stmt], depth: Depth) -> Written {
        let depth = depth.plus(Depth::BLOCK)?;
        self.out.number(block.len());
        for stmt in block {
            self.place(stmt.span);
            self.statement(&stmt.kind, depth)?;
        }
        Ok(())
    }

    fn statement(&mut self, kind: &StmtKind, depth: Depth) -> Written {
        match kind {
            StmtKind::Local(vars, body) => self.tag(statement::LOCAL).scoped(|this| {
                this.declare_all(vars);
                this.block(body, depth)
            }),
            StmtKind::Unify(left, right) => {
                self.tag(statement::UNIFY).operand(left)?;
                self.operand(right)
            }
            StmtKind::Record { target, label, fields } => {
                self.tag(statement::RECORD).variable(target)?;
                self.operand(label)?;
                self.operands(fields.iter().map(|(feature, _)| feature))?;
                fields.iter().try_for_each(|(_, field)| self.operand(field))
            }
            StmtKind::List { target, items, tail } => {
                self.tag(statement::LIST).variable(target)?;
                self.operands(items.iter())?;
                self.operand(tail)
            }
            StmtKind::Proc { target, procedure } => {
                self.tag(statement::PROC).variable(target)?;
                self.procedure(procedure, depth)
            }
            StmtKind::If { condition, then, otherwise } => {
                let depth = depth.plus(Depth::BRANCH)?;
                self.tag(statement::IF).operand(condition)?;
                self.block(then, depth)?;
                self.block(otherwise, depth)
            }
            StmtKind::Case { subject, clauses, otherwise } => {
                self.case(subject, clauses, otherwise.as_deref(), depth)
            }
            StmtKind::Call { callee, args } => {
                self.tag(statement::CALL).operand(callee)?;
                self.operands(args.iter())
            }
            // Only the strict form has this, and it means a `case` without clauses.
            StmtKind::Primitive { op: Primitive::NoElse, args, .. } if !args.is_empty() => {
                self.case(&args[0], &[], None, depth)
            }
            StmtKind::Primitive { op, args, result } => {
                self.tag(statement::OPERATOR).tag(format::operator_number(*op));
                args.iter().try_for_each(|operand| self.operand(operand))?;
                result.iter().try_for_each(|result| self.variable(result))
            }
            StmtKind::Try { body, exception, handler } => {
                let depth = depth.plus(Depth::TRY)?;
                self.tag(statement::TRY).block(body, depth)?;
                self.scoped(|this| {
                    this.declare(exception);
                    this.block(handler, depth)
                })
            }
            StmtKind::Raise(exception) => self.tag(statement::RAISE).operand(exception),
            StmtKind::Thread(procedure) => {
                self.tag(statement::THREAD).block(&procedure.body, depth.plus(Depth::PROCEDURE)?)
            }
        }
    }

    fn tag(&mut self, tag: u8) -> &mut Self {
        self.out.byte(tag);
        self
    }

    fn case(
        &mut self,
        subject: &Operand,
        clauses: &[Clause],
        otherwise: Option<&[Stmt]>,
        depth: Depth,
    ) -> Written {
        self.tag(statement::CASE).operand(subject)?;
        self.out.number(clauses.len());
        let mut tests = 0;
        for Clause { pattern, guard, body } in clauses {
            self.scoped(|this| {
                this.pattern(pattern, depth)?;
                tests += format::tests_in(pattern) + usize::from(guard.is_some());
                this.out.byte(guard.is_some().into());
                if let Some(guard) = guard {
                    this.place(guard.span);
                    this.declare_all(&guard.locals);
                    this.block(&guard.setup, depth.after_tests(tests)?)?;
                    this.operand(&guard.condition)?;
                }
                this.block(body, depth.after_tests(tests)?)
            })?;
        }
        self.out.byte(otherwise.is_some().into());
        otherwise.map_or(Ok(()), |block| self.block(block, depth.after_tests(tests)?))
    }

    fn pattern(&mut self, whole: &Pattern, depth: Depth) -> Written {
        let depth = depth.plus(Depth::PATTERN)?;
        match whole {
            Pattern::Any => self.out.byte(pattern::ANY),
            Pattern::Capture(var) => self.tag(pattern::CAPTURE).declare(var),
            Pattern::Equal(operand) => self.tag(pattern::EQUAL).operand(operand)?,
            Pattern::Record { label, fields, open } => {
                self.tag(pattern::RECORD).tag((*open).into()).operand(label)?;
                self.operands(fields.iter().map(|(feature, _)| feature))?;
                fields.iter().try_for_each(|(_, field)| self.pattern(field, depth))?;
            }
            Pattern::List { items, tail } => {
                self.out.tagged(pattern::LIST, items.len());
                items.iter().chain([&**tail]).try_for_each(|part| self.pattern(part, depth))?;
            }
            Pattern::Alias(var, inner) => {
                self.tag(pattern::ALIAS).declare(var);
                self.pattern(inner, depth)?;
            }
        }
        Ok(())
    }
}
