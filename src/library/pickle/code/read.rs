//! From bytes to the kernel language. The engines trust their input, so all that the translation would
//! guarantee is checked here: scopes, the number of operands, lists that are not empty, and depth.

use std::sync::Arc;

use super::format::{self, Depth, origin, pattern, statement};
use crate::diagnostic::{FileId, Position, Sources, Span};
use crate::kernel::{
    Block, Clause, Declaration, Guard, Operand, Origin, Pattern, Procedure, Stmt, StmtKind, Var,
};
use crate::library::pickle::defect::{Defect, require};
use crate::library::pickle::wire::Reader;

/// Roughly, what one statement, operand, pattern or variable takes as a tree and once it is compiled.
const PART_BYTES: usize = 160;
/// The abstract machine numbers its own variables from 2^31.
const MAX_VARIABLES: u32 = 1 << 30;

pub struct Code {
    pub procedure: Arc<Procedure>,
    /// The variables that are declared around it: library names, and those that each closure has a value for.
    pub outer: Vec<Var>,
}

/// `files` are those that the pickle has named so far, and `find` gives a new one by name and fingerprint.
pub fn read(
    input: &mut Reader,
    sources: &Sources,
    files: &mut Vec<FileId>,
    find: &mut dyn FnMut(&str, u32) -> FileId,
) -> Result<Code, Defect> {
    let mut decoder = Decoder {
        input,
        sources,
        files,
        find,
        scope: Vec::new(),
        variables: 0,
        line: 0,
        span: Span::default(),
    };
    let outer = decoder.list(|this| this.declare(true))?;
    Ok(Code { procedure: decoder.procedure(Depth::default())?, outer })
}

struct Decoder<'a, 'b> {
    input: &'a mut Reader<'b>,
    sources: &'a Sources,
    files: &'a mut Vec<FileId>,
    find: &'a mut dyn FnMut(&str, u32) -> FileId,
    scope: Vec<Var>,
    variables: u32,
    /// Of the last place.
    line: u32,
    span: Span,
}

impl Decoder<'_, '_> {
    /// The vector grows with what is really there, whatever the count claims.
    fn repeat<T>(
        &mut self,
        count: usize,
        mut item: impl FnMut(&mut Self) -> Result<T, Defect>,
    ) -> Result<Vec<T>, Defect> {
        let mut items = Vec::with_capacity(count.min(16));
        for _ in 0..count {
            self.input.spend(PART_BYTES)?;
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T, Defect>) -> Result<Vec<T>, Defect> {
        let count = self.input.number()?;
        self.repeat(count, item)
    }

    fn place(&mut self) -> Result<Span, Defect> {
        const FILE_BYTES: usize = 1024;
        let index = match self.input.number()?.checked_sub(1) {
            Some(index) => index,
            None => {
                self.input.spend(FILE_BYTES)?;
                let (name, fingerprint) = (self.input.text()?, u32::from_le_bytes(self.input.array()?));
                self.files.push((self.find)(&name, fingerprint));
                self.files.len() - 1
            }
        };
        let file = *self.files.get(index).ok_or(Defect::Damaged("it refers to a file that it lacks"))?;
        self.line =
            i64::from(self.line).saturating_add(self.input.signed()?).clamp(0, u32::MAX.into()) as u32;
        let mut number = || self.input.number().map(|number| u32::try_from(number).unwrap_or(u32::MAX));
        let start = Position { line: self.line, column: number()? };
        let end = Position { line: self.line.saturating_add(number()?), column: number()? };
        self.span = self.sources.restored_place(file, [start, end]);
        Ok(self.span)
    }

    fn declare(&mut self, is_outer: bool) -> Result<Var, Defect> {
        let origin = match self.input.byte()? {
            origin::SOURCE => Origin::Source,
            origin::GENERATED => Origin::Generated,
            origin::LIBRARY if is_outer => Origin::Library,
            _ => return Err(Defect::Damaged("it has an unknown kind of variable")),
        };
        self.variables += 1;
        if self.variables > MAX_VARIABLES {
            return Err(Defect::TooLarge);
        }
        let declaration =
            Declaration { id: self.variables, name: self.input.text()?, origin, span: self.span };
        let var = Var(Arc::new(declaration));
        self.scope.push(var.clone());
        Ok(var)
    }

    fn declare_all(&mut self) -> Result<Vec<Var>, Defect> {
        self.list(|this| this.declare(false))
    }

    fn variable(&mut self) -> Result<Var, Defect> {
        let distance = self.input.number()?;
        self.scope.iter().nth_back(distance).cloned().ok_or(Defect::Damaged("a variable is not in scope"))
    }

    fn operand(&mut self) -> Result<Operand, Defect> {
        match self.input.byte()? {
            format::VARIABLE => self.variable().map(Operand::Var),
            tag => self.input.constant(tag).map(Operand::Const),
        }
    }

    fn procedure(&mut self, depth: Depth) -> Result<Arc<Procedure>, Defect> {
        let (span, outer) = (self.place()?, self.scope.len());
        let name = self.input.flag()?.then(|| self.input.text()).transpose()?;
        let params = self.declare_all()?;
        require(params.len() <= format::MAX_ARITY, "a procedure has too many parameters")?;
        let procedure = self.body(name, params, span, depth);
        self.scope.truncate(outer);
        procedure
    }

    fn body(
        &mut self,
        name: Option<Arc<str>>,
        params: Vec<Var>,
        span: Span,
        depth: Depth,
    ) -> Result<Arc<Procedure>, Defect> {
        let procedure = Procedure::new(name, params, self.block(depth.plus(Depth::PROCEDURE)?)?, span);
        // A variable that is handed through many procedures takes room in each.
        self.input.spend(procedure.free.len() * PART_BYTES / 4).map(|()| procedure)
    }

    fn block(&mut self, depth: Depth) -> Result<Block, Defect> {
        let depth = depth.plus(Depth::BLOCK)?;
        self.list(|this| {
            let (span, outer) = (this.place()?, this.scope.len());
            let kind = this.statement(depth)?;
            this.scope.truncate(outer);
            Ok(Stmt { kind, span })
        })
    }

    /// Each form has a function of its own, which keeps the frames of the recursion small.
    fn statement(&mut self, depth: Depth) -> Result<StmtKind, Defect> {
        match self.input.byte()? {
            statement::LOCAL => self.local(depth),
            statement::PROC => self.definition(depth),
            statement::IF => self.conditional(depth.plus(Depth::BRANCH)?),
            statement::CASE => self.case(depth),
            statement::TRY => self.attempt(depth.plus(Depth::TRY)?),
            statement::THREAD => self.body(None, Vec::new(), self.span, depth).map(StmtKind::Thread),
            tag => self.simple_statement(tag),
        }
    }

    fn local(&mut self, depth: Depth) -> Result<StmtKind, Defect> {
        Ok(StmtKind::Local(self.declare_all()?, self.block(depth)?))
    }

    fn definition(&mut self, depth: Depth) -> Result<StmtKind, Defect> {
        Ok(StmtKind::Proc { target: self.variable()?, procedure: self.procedure(depth)? })
    }

    fn conditional(&mut self, depth: Depth) -> Result<StmtKind, Defect> {
        Ok(StmtKind::If {
            condition: self.operand()?,
            then: self.block(depth)?,
            otherwise: self.block(depth)?,
        })
    }

    fn attempt(&mut self, depth: Depth) -> Result<StmtKind, Defect> {
        Ok(StmtKind::Try {
            body: self.block(depth)?,
            exception: self.declare(false)?,
            handler: self.block(depth)?,
        })
    }

    fn simple_statement(&mut self, tag: u8) -> Result<StmtKind, Defect> {
        Ok(match tag {
            statement::UNIFY => StmtKind::Unify(self.operand()?, self.operand()?),
            statement::RECORD => StmtKind::Record {
                target: self.variable()?,
                label: self.operand()?,
                fields: self.fields(Self::operand)?,
            },
            statement::LIST => StmtKind::List {
                target: self.variable()?,
                items: self.items(Self::operand)?,
                tail: self.operand()?,
            },
            statement::CALL => {
                let (callee, args) = (self.operand()?, self.list(Self::operand)?);
                require(args.len() <= format::MAX_ARITY, "a call has too many arguments")?;
                StmtKind::Call { callee, args }
            }
            statement::OPERATOR => {
                let operator = format::operator(self.input.byte()?);
                let operator = operator.ok_or(Defect::Damaged("it has an unknown operator"))?;
                let args = self.repeat(operator.operands, Self::operand)?;
                let result = operator.has_result.then(|| self.variable()).transpose()?;
                StmtKind::Primitive { op: operator.op, args, result }
            }
            statement::RAISE => StmtKind::Raise(self.operand()?),
            _ => return Err(Defect::Damaged("it has an unknown kind of statement")),
        })
    }

    /// All features come first, so that none is a variable which a field declares.
    fn fields<T>(
        &mut self,
        field: impl FnMut(&mut Self) -> Result<T, Defect>,
    ) -> Result<Vec<(Operand, T)>, Defect> {
        let features = self.list(Self::operand)?;
        let fields = self.repeat(features.len(), field)?;
        Ok(features.into_iter().zip(fields).collect())
    }

    fn items<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T, Defect>) -> Result<Vec<T>, Defect> {
        let items = self.list(item)?;
        require(!items.is_empty(), "a list has no items").map(|()| items)
    }

    fn case(&mut self, depth: Depth) -> Result<StmtKind, Defect> {
        let (subject, mut tests) = (self.operand()?, 0);
        let clauses = self.list(|this| this.clause(&mut tests, depth))?;
        let otherwise = if self.input.flag()? { Some(self.block(depth.after_tests(tests)?)?) } else { None };
        Ok(StmtKind::Case { subject, clauses, otherwise })
    }

    fn clause(&mut self, tests: &mut usize, depth: Depth) -> Result<Clause, Defect> {
        let outer = self.scope.len();
        let (pattern, has_guard) = (self.pattern(depth)?, self.input.flag()?);
        *tests += format::tests_in(&pattern) + usize::from(has_guard);
        let depth = depth.after_tests(*tests)?;
        let guard = if has_guard { Some(self.guard(depth)?) } else { None };
        let body = self.block(depth)?;
        self.scope.truncate(outer);
        Ok(Clause { pattern, guard, body })
    }

    fn guard(&mut self, depth: Depth) -> Result<Guard, Defect> {
        let (span, locals) = (self.place()?, self.declare_all()?);
        Ok(Guard { span, locals, setup: self.block(depth)?, condition: self.operand()? })
    }

    fn pattern(&mut self, depth: Depth) -> Result<Pattern, Defect> {
        let depth = depth.plus(Depth::PATTERN)?;
        let part = |this: &mut Self| this.pattern(depth);
        Ok(match self.input.byte()? {
            pattern::ANY => Pattern::Any,
            pattern::CAPTURE => Pattern::Capture(self.declare(false)?),
            pattern::EQUAL => Pattern::Equal(self.operand()?),
            pattern::RECORD => Pattern::Record {
                open: self.input.flag()?,
                label: self.operand()?,
                fields: self.fields(part)?,
            },
            pattern::LIST => Pattern::List { items: self.items(part)?, tail: Box::new(part(self)?) },
            pattern::ALIAS => Pattern::Alias(self.declare(false)?, Box::new(part(self)?)),
            _ => return Err(Defect::Damaged("it has an unknown kind of pattern")),
        })
    }
}
