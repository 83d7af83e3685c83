//! The syntax tree. Statements, expressions and patterns are all [`Phrase`]s, told apart later.
//!
//! Sequences, chains and clauses are vectors, so that a long program is not a deep tree, and no tree is
//! higher than [`MAX_NESTING`].

use std::path::PathBuf;
use std::sync::Arc;

use dashu_int::IBig;

use super::directives::Switches;
use crate::diagnostic::{Diagnostic, Span};

/// How deep phrases may lie inside each other. It bounds the recursion of whatever walks a tree.
pub const MAX_NESTING: u32 = 2_000;

/// A file, cut before every top-level `declare` and around prose. A unit that does not parse has at
/// least one error.
#[derive(Debug)]
pub struct Parsed {
    pub units: Vec<Result<Unit, Vec<Diagnostic>>>,
    /// A doubt about how the text was decoded.
    pub warning: Option<Diagnostic>,
    /// The switches that hold at its end.
    pub switches: Switches,
    /// The files that it inserts, at any depth, each once and in order.
    pub inserted: Vec<PathBuf>,
}

/// `declare D in S`, `declare D`, or the phrases before the first `declare`.
#[derive(Debug)]
pub struct Unit {
    /// The keyword `declare`, if the unit has it.
    pub declare: Option<Span>,
    /// `D`, which may be empty.
    pub declarations: Vec<Phrase>,
    /// `S`, which may be empty.
    pub phrases: Vec<Phrase>,
    pub span: Span,
}

/// A statement, an expression or a pattern.
#[derive(Debug)]
pub struct Phrase {
    pub kind: PhraseKind,
    pub span: Span,
    /// The number of phrases on the longest path from this one down to a leaf.
    pub height: u32,
}

#[derive(Debug)]
pub enum PhraseKind {
    /// `X`, or `` `x y` `` with its backquotes kept in the name.
    Variable(Arc<str>),
    /// `!X`
    Escaped(Arc<str>),
    /// `_`
    Wildcard,
    /// `$`
    Dollar,
    /// `self`
    SelfObject,
    Atom(Arc<str>),
    /// An integer, or a character such as `&a`.
    Int(IBig),
    Float(f64),
    /// `"text"`, with its escapes resolved.
    String(Arc<str>),
    Bool(bool),
    Unit,
    Skip,
    Fail,
    /// `l(A f:B ...)`. The label is an atom, a variable, a boolean or `unit`. There may be no field.
    Record {
        label: Box<Phrase>,
        fields: Vec<Field>,
        open: bool,
    },
    /// `[A B C]`, with at least one item.
    List(Vec<Phrase>),
    /// `A|B|Tail`, with at least one item.
    Cons {
        items: Vec<Phrase>,
        tail: Box<Phrase>,
    },
    /// `A#B#C`, with at least two items.
    Tuple(Vec<Phrase>),
    Unary(UnaryOp, Box<Phrase>),
    /// `A.I := V` is an `Assign` whose left side is a `Select`; in `(A.I) := V` it is `Parenthesized`.
    Binary {
        op: BinaryOp,
        left: Box<Phrase>,
        right: Box<Phrase>,
    },
    /// `A + B * C - D` or `A andthen B andthen C`: one operator or more, applied from left to right. They
    /// are all arithmetic, or all the same one of `andthen` and `orelse`.
    Fold {
        first: Box<Phrase>,
        rest: Vec<(BinaryOp, Phrase)>,
    },
    /// `{P A B}`
    Call {
        callee: Box<Phrase>,
        args: Vec<Phrase>,
    },
    /// `(S)` or `(D in S)`
    Parenthesized(Box<Body>),
    /// `local D in S end`
    Local(Box<Body>),
    /// `proc` or `fun`
    Procedure(Box<Procedure>),
    /// `if` or `case`, then an arm for each `elseif` and `elsecase`, then `else`.
    Conditional {
        arms: Vec<Arm>,
        otherwise: Option<Box<Body>>,
    },
    /// `try S catch P then S finally S end`. Without `catch` there are no clauses.
    Try {
        body: Box<Body>,
        clauses: Vec<Clause>,
        finally: Option<Box<Body>>,
    },
    /// `raise E end`
    Raise(Box<Body>),
    /// `thread S end`
    Thread(Box<Body>),
    /// `lock L then S end`, or `lock S end` for the lock of `self`.
    Lock {
        lock: Option<Box<Phrase>>,
        body: Box<Body>,
    },
    /// `for .. do S end`
    For {
        heads: Vec<LoopHead>,
        body: Box<Body>,
    },
    /// `[E suchthat X in L]`
    Comprehension(Box<Comprehension>),
    Class(Box<Class>),
    Functor(Box<Functor>),
    /// `choice S1 [] S2 end`, with at least one alternative.
    Choice(Vec<Body>),
    /// `cond`, `or` or `dis`, with at least one clause. Only `cond` may have `else`.
    Guarded {
        combinator: Combinator,
        clauses: Vec<GuardedClause>,
        otherwise: Option<Box<Body>>,
    },
    /// `not S end`
    Not(Box<Body>),
    /// `X :: Spec`, `A + B =: C` and their kin.
    Constraint {
        relation: Relation,
        left: Box<Phrase>,
        right: Box<Phrase>,
    },
    /// The sign in `R^F`, which is not supported.
    FeatureConstraint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Combinator {
    Cond,
    Or,
    Dis,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `::`
    Domain,
    /// `:::`
    Domains,
    /// `=:`, `\=:`, `<:`, `=<:`, `>:` or `>=:`, as it is written.
    Comparison(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    /// `~`
    Negate,
    /// `@`
    Access,
    /// `!!`
    ReadOnly,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    /// `=`
    Unify,
    /// `:=`
    Assign,
    /// `<-`
    AssignAttribute,
    OrElse,
    AndThen,
    /// `==`
    Equal,
    /// `\=`
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Add,
    Subtract,
    Multiply,
    /// `/`
    Divide,
    Div,
    Mod,
    /// `Class,Message`
    StaticCall,
    /// `.`
    Select,
}

/// A variable or an atom in a place where nothing else may stand.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: Arc<str>,
    pub span: Span,
}

/// `S` or `D in S`
#[derive(Debug)]
pub struct Body {
    /// Empty when there is no `in`.
    pub declarations: Vec<Phrase>,
    /// Never empty: the parser reports an empty body.
    pub phrases: Vec<Phrase>,
    pub span: Span,
}

/// `Value` or `Feature:Value`. A feature is an atom, a variable, an integer, a boolean or `unit`.
#[derive(Debug)]
pub struct Field {
    pub feature: Option<Phrase>,
    pub value: Phrase,
}

/// `proc Flags {Name Params} Body end`, or the same with `fun`.
#[derive(Debug)]
pub struct Procedure {
    pub is_function: bool,
    /// Atoms such as `lazy`.
    pub flags: Vec<Name>,
    /// Usually a variable or `$`, but any phrase parses.
    pub name: Phrase,
    pub params: Vec<Phrase>,
    /// From `{` to `}`.
    pub head_span: Span,
    pub body: Body,
}

/// One test of a conditional, tried when those before it did not apply.
#[derive(Debug)]
pub enum Arm {
    /// `if C then S` or `elseif C then S`
    If { condition: Phrase, body: Body },
    /// `case E of ..` or `elsecase E of ..`, with the clauses after each `[]` and `elseof`.
    Case { subject: Phrase, clauses: Vec<Clause> },
}

/// `Pattern andthen Guard then Body`
#[derive(Debug)]
pub struct Clause {
    pub pattern: Phrase,
    /// `E` or `D in E`
    pub guard: Option<Body>,
    pub body: Body,
}

/// `D in Guard then Body`, where `D` declares for both.
#[derive(Debug)]
pub struct GuardedClause {
    pub guard: Body,
    /// `or` and `dis` may leave it out.
    pub body: Option<Body>,
}

/// One item between `for` and `do`.
#[derive(Debug)]
pub enum LoopHead {
    /// `Pattern in ..` or `Pattern from ..`
    Iterator { pattern: Phrase, generator: Generator },
    /// `collect:C`, `while:E` and so on, or a bare atom such as `lazy`.
    Feature { name: Name, value: Option<Phrase> },
}

#[derive(Debug)]
pub enum Generator {
    /// `X in L`
    List(Phrase),
    /// `X in From..To` or `X in From..To;Step`
    Range { from: Phrase, to: Phrase, step: Option<Box<Phrase>> },
    /// `X in First;Condition;Next` or `X in First;Next`, with or without parentheses.
    Step { first: Phrase, condition: Option<Box<Phrase>>, next: Phrase },
    /// `X from F`
    Function(Phrase),
}

/// `[Outputs Levels do Body]`, with at least one output and one level.
#[derive(Debug)]
pub struct Comprehension {
    pub outputs: Vec<Output>,
    pub levels: Vec<Level>,
    pub body: Option<Body>,
}

/// `Feature:Value if Filter`, which makes one list.
#[derive(Debug)]
pub struct Output {
    pub field: Field,
    pub filter: Option<Phrase>,
}

/// `suchthat .. if Filter`, whose generators advance together.
#[derive(Debug, Default)]
pub struct Level {
    /// Atoms such as `lazy`.
    pub flags: Vec<Name>,
    pub draws: Vec<Draw>,
    pub filter: Option<Phrase>,
    /// The keyword.
    pub span: Span,
}

/// `Pattern in ..` or `Pattern from ..` in a comprehension.
#[derive(Debug)]
pub struct Draw {
    /// The variable or `_` in `Feature:Pattern in Record`. The generator is then a `List` of that record.
    pub feature: Option<Phrase>,
    pub pattern: Phrase,
    pub generator: Generator,
}

/// `class Name from .. prop .. attr .. feat .. meth .. end`. Repeated descriptors are joined.
#[derive(Debug, Default)]
pub struct Class {
    /// A variable, `$` or any other phrase. Leaving it out means `$`.
    pub name: Option<Phrase>,
    pub parents: Vec<Phrase>,
    pub properties: Vec<Phrase>,
    pub attributes: Vec<Member>,
    pub features: Vec<Member>,
    pub methods: Vec<Method>,
}

/// `name` or `name:Value` after `attr` or `feat`.
#[derive(Debug)]
pub struct Member {
    /// A feature or `!X`. A plain variable declares a private name.
    pub name: Phrase,
    pub value: Option<Phrase>,
}

/// `meth label(Params ...) = Message Body end`
#[derive(Debug)]
pub struct Method {
    /// An atom, a boolean, `unit` or `!X`. A plain variable declares a private name.
    pub label: Phrase,
    pub params: Vec<MethodParam>,
    /// Whether the head ends in `...`.
    pub open: bool,
    pub message: Option<Name>,
    pub head_span: Span,
    pub body: Body,
    pub span: Span,
}

/// `feature:Target <= Default`
#[derive(Debug)]
pub struct MethodParam {
    pub feature: Option<Phrase>,
    /// A variable, `_` or `$`.
    pub target: Phrase,
    pub default: Option<Phrase>,
}

/// `functor Name require .. prepare .. import .. export .. define .. end`
#[derive(Debug, Default)]
pub struct Functor {
    /// A variable, `$` or any other phrase. Leaving it out means `$`.
    pub name: Option<Phrase>,
    pub requires: Vec<Import>,
    pub prepare: Option<Definitions>,
    pub imports: Vec<Import>,
    pub exports: Vec<Export>,
    pub define: Option<Definitions>,
}

/// `D` or `D in S` after `define` or `prepare`.
#[derive(Debug)]
pub struct Definitions {
    pub declarations: Vec<Phrase>,
    /// Empty when there is no `in`.
    pub phrases: Vec<Phrase>,
    pub span: Span,
}

/// `Module(feature feature:Alias) at 'url'`
#[derive(Debug)]
pub struct Import {
    pub module: Name,
    /// Each feature is an atom or an integer.
    pub features: Vec<(Phrase, Option<Name>)>,
    pub url: Option<Name>,
}

/// `feature:Variable`, or `Variable` alone, which stands for its name with a lower-case first letter.
#[derive(Debug)]
pub struct Export {
    /// An atom or an integer.
    pub feature: Option<Phrase>,
    pub variable: Name,
}

impl LoopHead {
    pub fn iterator(&self) -> Option<(&Phrase, &Generator)> {
        match self {
            Self::Iterator { pattern, generator } => Some((pattern, generator)),
            Self::Feature { .. } => None,
        }
    }
}

impl Generator {
    /// The first expression, which is computed before any round.
    pub fn start(&self) -> &Phrase {
        let (Self::List(start)
        | Self::Function(start)
        | Self::Range { from: start, .. }
        | Self::Step { first: start, .. }) = self;
        start
    }

    /// Whether each element is computed from the one before.
    pub fn counts(&self) -> bool {
        matches!(self, Self::Range { .. } | Self::Step { .. })
    }
}

impl Class {
    /// What names its attributes, its features and its methods, in that order.
    pub fn member_names(&self) -> impl Iterator<Item = &Phrase> {
        let members = self.attributes.iter().chain(&self.features).map(|member| &member.name);
        members.chain(self.methods.iter().map(|method| &method.label))
    }
}

impl Combinator {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Cond => "cond",
            Self::Or => "or",
            Self::Dis => "dis",
        }
    }
}

impl BinaryOp {
    /// Whether the right operand is evaluated only if the left one does not decide.
    pub fn is_conditional(self) -> bool {
        matches!(self, Self::AndThen | Self::OrElse)
    }
}
