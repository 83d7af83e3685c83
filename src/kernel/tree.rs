//! The kernel language as data: what the translation makes and both engines run.
//!
//! Scopes are resolved: each declaration has a [`Var`] of its own, so nothing is ever shadowed.
//! Sequences, lists and clauses are vectors, so that a long program is not a deep tree.

use std::sync::Arc;

use crate::diagnostic::Span;
pub use crate::syntax::shape::Constant;

/// One declared identifier.
#[derive(Clone, Debug)]
pub struct Var(pub Arc<Declaration>);

/// What is known about a [`Var`].
#[derive(Debug)]
pub struct Declaration {
    /// Unique among the variables of one translator.
    pub id: u32,
    /// The source name, or a readable hint for a variable that the translation made.
    pub name: Arc<str>,
    pub origin: Origin,
    pub span: Span,
}

/// Who introduced a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The program, in a `local`, a head, a pattern or a `declare`.
    Source,
    /// The translation.
    Generated,
    /// Nobody: the name is a module such as `List`, or an alias such as `Map`.
    Library,
}

impl std::ops::Deref for Var {
    type Target = Declaration;

    fn deref(&self) -> &Declaration {
        &self.0
    }
}

impl PartialEq for Var {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Var {}

impl std::hash::Hash for Var {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

/// What a statement may mention without computing anything.
#[derive(Clone, Debug, PartialEq)]
pub enum Operand {
    Var(Var),
    Const(Constant),
}

/// Statements in sequence. The empty block is `skip`.
pub type Block = Vec<Stmt>;

/// A statement, and the source phrase that it came from.
#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    /// `local X1 .. Xn in S end`
    Local(Vec<Var>, Block),
    /// `A = B`
    Unify(Operand, Operand),
    /// `X = l(f1:A1 .. fn:An)`, with the fields as written and positional ones numbered.
    Record { target: Var, label: Operand, fields: Vec<(Operand, Operand)> },
    /// `X = A1|..|An|Tail`, with at least one item.
    List { target: Var, items: Vec<Operand>, tail: Operand },
    /// `X = proc {$ ..} .. end`
    Proc { target: Var, procedure: Arc<Procedure> },
    /// `if A then S1 else S2 end`
    If { condition: Operand, then: Block, otherwise: Block },
    /// `case A of .. [] .. else S end`. Without `otherwise`, no match raises `kernel(noElse ..)`.
    Case { subject: Operand, clauses: Vec<Clause>, otherwise: Option<Block> },
    /// `{P A1 .. An}`
    Call { callee: Operand, args: Vec<Operand> },
    /// An operator. Those that only assign, wait or raise have no `result`.
    Primitive { op: Primitive, args: Vec<Operand>, result: Option<Var> },
    /// `try S1 catch X then S2 end`
    Try { body: Block, exception: Var, handler: Block },
    /// `raise A end`
    Raise(Operand),
    /// `thread S end`
    Thread(Arc<Procedure>),
}

/// A procedure's code, or with no parameters the body of a thread or a unit.
#[derive(Clone, Debug)]
pub struct Procedure {
    /// The name in its head, for printing the value and for call traces.
    pub name: Option<Arc<str>>,
    /// Distinct variables. A function's result is the last.
    pub params: Vec<Var>,
    /// The external references of the body, library names included, each once.
    pub free: Vec<Var>,
    pub body: Block,
    pub span: Span,
}

impl Procedure {
    /// The last procedure that its body defines outside any branch. If it makes a functor, that is the
    /// functor's body.
    pub fn last_defined(&self) -> Option<&Arc<Self>> {
        fn last_in(block: &[Stmt]) -> Option<&Arc<Procedure>> {
            block.iter().rev().find_map(|statement| match &statement.kind {
                StmtKind::Local(_, body) => last_in(body),
                StmtKind::Proc { procedure, .. } => Some(procedure),
                _ => None,
            })
        }
        last_in(&self.body)
    }
}

/// `Pattern andthen Guard then Body`
#[derive(Clone, Debug)]
pub struct Clause {
    pub pattern: Pattern,
    pub guard: Option<Guard>,
    pub body: Block,
}

/// Declares `locals` for itself and the clause's body, runs `setup`, then tests `condition`.
#[derive(Clone, Debug)]
pub struct Guard {
    pub locals: Vec<Var>,
    pub setup: Block,
    pub condition: Operand,
    pub span: Span,
}

/// Matched depth first and left to right.
#[derive(Clone, Debug)]
pub enum Pattern {
    /// `_`
    Any,
    /// Declares the variable, naming the part that is matched.
    Capture(Var),
    /// A constant, `!X` or a repeated variable: an `==` test.
    Equal(Operand),
    /// Fields are in written order. A label or feature that is a variable is a computed one.
    Record { label: Operand, fields: Vec<(Operand, Pattern)>, open: bool },
    /// `P1|..|Pn|Tail`, with at least one item.
    List { items: Vec<Pattern>, tail: Box<Pattern> },
    /// `X = P`
    Alias(Var, Box<Pattern>),
}

/// The operators, with their arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Primitive {
    /// `A + B`
    Add,
    /// `A - B`
    Subtract,
    /// `A * B`
    Multiply,
    /// `A / B`
    Divide,
    /// `A div B`
    Div,
    /// `A mod B`
    Mod,
    /// `~A`
    Negate,
    /// `A == B`
    Equal,
    /// `A \= B`
    NotEqual,
    /// `A < B`
    Less,
    /// `A =< B`
    LessEqual,
    /// `A > B`
    Greater,
    /// `A >= B`
    GreaterEqual,
    /// `R.F`
    Select,
    /// `!!A`
    ReadOnly,
    /// `@C` outside a method.
    Access,
    /// `C := V` as a statement outside a method.
    Assign,
    /// `C := V` as an expression outside a method.
    Exchange,
    /// `A.I := V` as a statement.
    PutField,
    /// `A.I := V` as an expression.
    ExchangeField,
    /// `@X` in a method, with `self` before `X`. `X` may also be a cell.
    AccessAttribute,
    /// `X := V` or `X <- V` as a statement in a method, with `self` first.
    AssignAttribute,
    /// `X := V` or `X <- V` as an expression in a method, with `self` first.
    ExchangeAttribute,
    /// `{WaitNeeded X}`, which opens the thread of a lazy function.
    WaitNeeded,
    /// Raises `kernel(noElse File Line)`: the missing `else` of an `if` expression. No arguments,
    /// except in the strict form of a `case`, where the one argument is the value that nothing matched.
    NoElse,
}

/// What one `declare` starts, or the text before the first. It runs in a thread of its own.
#[derive(Clone, Debug)]
pub struct Unit {
    /// The new global variables. Those that the body mentions are among its `free` ones.
    pub declared: Vec<Var>,
    pub body: Arc<Procedure>,
    /// Set when the unit is one expression, such as a functor: the declared variable that it binds.
    pub value: Option<Var>,
}
