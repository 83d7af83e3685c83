//! The statements of the abstract machine, numbered so that the heap can refer to them.

use std::ops::Range;

use crate::backend::Originals;
use crate::diagnostic::Span;
use crate::kernel::{Primitive, Procedure, Var};
use crate::scheduler::Place;
use crate::store::{Mutator, Value};
use crate::sync::plain::{Arc, Mutex, OnceLock};

/// All that has been loaded into one runtime. It only grows.
pub struct Code {
    statements: boxcar::Vec<Statement>,
    scopes: boxcar::Vec<Box<[Var]>>,
    pub originals: Originals,
    /// Allocates permanently.
    pub constants: Mutex<Mutator>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct StatementId(usize);

/// The identifiers that one `local`, head, pattern or contextual environment introduces.
#[derive(Clone, Copy)]
pub struct ScopeId(usize);

pub struct Statement {
    pub form: Form,
    pub span: Span,
    /// The name of the procedure that it is in.
    pub procedure: Option<Arc<str>>,
    /// Whether a trace passes over it, as part of a library call.
    pub is_library: bool,
    /// Where it is in the kernel listing of a trace.
    pub listed: Option<Range<usize>>,
}

/// An identifier, as the position of its variable in the environment, or a constant.
#[derive(Clone, Copy)]
pub enum Term {
    Identifier { scopes_out: usize, index: usize },
    Constant(Value),
}

pub enum Form {
    /// `skip`
    Skip,
    /// `S1 S2`
    Sequence(StatementId, StatementId),
    /// `local X1 .. Xn in S end`
    Local(ScopeId, StatementId),
    /// `X = Y`, and `X = constant`
    Bind(Term, Term),
    /// `X = l(f1:X1 .. fn:Xn)`
    Record { target: Term, label: Term, fields: Box<[(Term, Term)]> },
    /// `X = c1|..|cn|Tail`, for a string or a long row of constants.
    List { target: Term, items: Box<[Term]>, tail: Term },
    /// `X = proc {$ Y1 .. Yn} S end`, with what its external references are where it is written.
    Procedure { target: Term, definition: Definition, external: Box<[Term]> },
    /// `if X then S1 else S2 end`
    If { condition: Term, then: StatementId, otherwise: StatementId },
    /// `case X of pattern then S1 else S2 end`
    Case { subject: Term, pattern: Pattern, then: StatementId, otherwise: Option<StatementId> },
    /// `{X Y1 .. Yn}`
    Call { callee: Term, arguments: Box<[Term]> },
    /// `X = Y + Z` and its like.
    Operator { op: Primitive, operands: Box<[Term]>, result: Option<Term> },
    /// `try S1 catch X then S2 end`
    Try { body: StatementId, marker: StatementId },
    /// `catch X then S end`, which exists only on a stack.
    Catch(ScopeId, StatementId),
    /// `raise X end`. It is raised `again` after a `finally`, or a `catch` that had no pattern for it.
    Raise { exception: Term, again: bool },
    /// `thread S end`, with the scheduler's number for this place.
    Thread { body: StatementId, origin: u32 },
}

pub enum Pattern {
    Constant(Term),
    Record { label: Term, features: Box<[Term]>, open: bool, fields: ScopeId },
}

/// `proc {$ Y1 .. Yn} S end`
pub struct Definition {
    /// An atom, or `NONE`.
    pub name: Value,
    pub context: ScopeId,
    pub parameters: ScopeId,
    /// That of a library procedure is [loaded](super::load::body) at its first call, unless there is a trace.
    pub body: OnceLock<StatementId>,
    pub source: Arc<Procedure>,
}

impl StatementId {
    /// Stands for the first call of a thread that the runtime starts.
    pub const START: Self = Self(0);

    pub fn word(self) -> Value {
        Value::small(self.0 as i64)
    }

    pub fn of(word: Value) -> Option<Self> {
        word.as_small().map(|index| Self(index as usize))
    }
}

impl ScopeId {
    pub fn word(self) -> Value {
        Value::small(self.0 as i64)
    }

    pub fn of(word: Value) -> Option<Self> {
        word.as_small().map(|index| Self(index as usize))
    }
}

impl Code {
    pub fn new(constants: Mutator) -> Self {
        let start = Statement {
            form: Form::Skip,
            span: Span::default(),
            procedure: None,
            is_library: true,
            listed: None,
        };
        let (statements, constants) = (boxcar::vec![start], Mutex::new(constants));
        Self { statements, scopes: boxcar::Vec::new(), originals: Originals::default(), constants }
    }

    pub fn add(&self, statement: Statement) -> StatementId {
        StatementId(self.statements.push(statement))
    }

    pub fn add_scope(&self, identifiers: &[Var]) -> ScopeId {
        ScopeId(self.scopes.push(identifiers.into()))
    }

    pub fn statement(&self, id: StatementId) -> &Statement {
        &self.statements[id.0]
    }

    pub fn scope(&self, id: ScopeId) -> &[Var] {
        &self.scopes[id.0]
    }

    pub fn place(&self, id: StatementId) -> Option<Place> {
        let Statement { span, procedure, .. } = self.statement(id);
        (id != StatementId::START).then(|| Place { span: *span, procedure: procedure.clone() })
    }
}
