//! The kinds of token, and the keywords.

use logos::Logos;

use super::lexer::{self, Context};
use crate::diagnostic::Span;

/// A token and its place. Its value, if it has one, is read from the source when the tree is built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
}

/// The variants without a pattern come out of the callbacks in [`lexer`].
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(extras = Context)]
#[logos(skip r"[ \t\n\r\x0b\x0c\x1a?]+")]
#[rustfmt::skip]
pub enum Token {
    #[regex(r"[a-zA-Z]", lexer::word)]
    #[regex(r"[^\x00-\x7f]", lexer::beyond_ascii)]
    #[regex(r#"['"`]"#, lexer::quoted)]
    Atom,
    Variable,
    String,
    #[regex(r"~?[0-9]", lexer::number)]
    Int,
    Float,
    #[token("&", lexer::character)]
    Character,
    #[token("%", lexer::line_comment)]
    #[token("/*", lexer::block_comment)]
    Comment,
    /// `\insert` or one of its kin, with its argument.
    #[regex(r"\\[a-zA-Z]+", lexer::directive)]
    Directive,

    #[token("(")] OpenParen,
    /// A parenthesis that touches the label before it.
    OpenFields,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    /// The `[` of a list comprehension, its `suchthat`, and an `if` without `then` in it.
    OpenComprehension, SuchThat, Filter,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token("[]")] Box,
    #[token(":")] Colon,
    #[token(";")] Semicolon,
    #[token("..")] Range,
    #[token("...")] Ellipsis,
    #[token("<=")] Default,
    #[token("_")] Wildcard,
    #[token("$")] Dollar,
    #[token("!")] Bang,
    #[token("!!")] ReadOnly,
    #[token("@")] Access,
    #[token("~")] Tilde,

    #[token("=")] Unify,
    #[token(":=")] Assign,
    #[token("<-")] AssignAttribute,
    #[token("==")] Equal,
    #[token("\\=")] NotEqual,
    #[token("<")] Less,
    #[token("=<")] LessEqual,
    #[token(">")] Greater,
    #[token(">=")] GreaterEqual,
    #[regex(r"(=|\\=|<|=<|>|>=):")] Constraint,
    #[regex(r":::?")] Domain,
    #[token("|")] Bar,
    #[token("#")] Hash,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("*")] Star,
    #[token("/")] Slash,
    #[token(",")] Comma,
    #[token(".")] Dot,
    #[token("^")] Caret,

    AndThen, At, Attr, Case, Catch, Class, Declare, Define, Div, Do, Else, ElseCase, ElseIf, ElseOf, End,
    Export, Fail, False, Feat, Finally, For, From, Fun, Functor, If, Import, In, Local, Lock, Meth, Mod, Of,
    OrElse, Prepare, Proc, Prop, Raise, Require, SelfObject, Skip, Then, Thread, True, Try, Unit,
    Choice, Cond, Dis, Not, Or,

    // The grammar accepts none of the rest. Each stands for a mistake with a message of its own.
    /// A quote, and the rest of its line.
    UnclosedQuote,
    UnclosedComment,
    /// Text in typographic quotes.
    CurlyQuoted,
    /// A float such as `1.0e-5`.
    SignedExponent,
    #[token("//", lexer::slash_comment)]
    SlashComment,
    /// An operator of other languages.
    #[regex(r"!==?|\|\||===|<>|/=|=>|\+\+|\*\*|\+=|-=|->")]
    ForeignOperator,
    /// A comma that cannot be a static call.
    Separator,
    /// The parenthesis in `fun {F(X)}`.
    OpenParameters,
    /// A character that starts no token.
    Stray,
}

impl Token {
    pub fn keyword(word: &str) -> Option<Self> {
        Some(match word {
            "andthen" => Self::AndThen,
            "at" => Self::At,
            "attr" => Self::Attr,
            "case" => Self::Case,
            "catch" => Self::Catch,
            "choice" => Self::Choice,
            "class" => Self::Class,
            "cond" => Self::Cond,
            "declare" => Self::Declare,
            "define" => Self::Define,
            "dis" => Self::Dis,
            "div" => Self::Div,
            "do" => Self::Do,
            "else" => Self::Else,
            "elsecase" => Self::ElseCase,
            "elseif" => Self::ElseIf,
            "elseof" => Self::ElseOf,
            "end" => Self::End,
            "export" => Self::Export,
            "fail" => Self::Fail,
            "false" => Self::False,
            "feat" => Self::Feat,
            "finally" => Self::Finally,
            "for" => Self::For,
            "from" => Self::From,
            "fun" => Self::Fun,
            "functor" => Self::Functor,
            "if" => Self::If,
            "import" => Self::Import,
            "in" => Self::In,
            "local" => Self::Local,
            "lock" => Self::Lock,
            "meth" => Self::Meth,
            "mod" => Self::Mod,
            "not" => Self::Not,
            "of" => Self::Of,
            "or" => Self::Or,
            "orelse" => Self::OrElse,
            "prepare" => Self::Prepare,
            "proc" => Self::Proc,
            "prop" => Self::Prop,
            "raise" => Self::Raise,
            "require" => Self::Require,
            "self" => Self::SelfObject,
            "skip" => Self::Skip,
            "then" => Self::Then,
            "thread" => Self::Thread,
            "true" => Self::True,
            "try" => Self::Try,
            "unit" => Self::Unit,
            _ => return None,
        })
    }

    pub fn can_be_label(self) -> bool {
        matches!(self, Self::Atom | Self::Variable | Self::True | Self::False | Self::Unit)
    }

    pub fn ends_phrase(self) -> bool {
        use Token::*;
        self.can_be_label()
            || self.closes_bracket()
            || matches!(
                self,
                Int | Float | Character | String | Wildcard | Dollar | SelfObject | Skip | Fail | End
            )
    }

    /// Whether this starts something that `end` closes.
    pub fn opens_block(self) -> bool {
        use Token::*;
        matches!(self, Case | Class | For | Fun | Functor | If | Local)
            || matches!(self, Lock | Meth | Proc | Raise | Thread | Try)
            || self.is_combinator()
    }

    /// Whether this starts a block of relational programming.
    pub fn is_combinator(self) -> bool {
        matches!(self, Self::Choice | Self::Cond | Self::Dis | Self::Not | Self::Or)
    }

    /// Whether this starts the next part of a block.
    pub fn divides_block(self) -> bool {
        use Token::*;
        matches!(self, Then | Else | ElseIf | ElseCase | ElseOf | Of | Box | In | Do | Catch | Finally)
            || matches!(self, From | Prop | Attr | Feat | Require | Prepare | Import | Export | Define)
    }

    pub fn opens_bracket(self) -> bool {
        matches!(
            self,
            Self::OpenParen
                | Self::OpenFields
                | Self::OpenParameters
                | Self::OpenBracket
                | Self::OpenComprehension
                | Self::OpenBrace
        )
    }

    pub fn closes_bracket(self) -> bool {
        matches!(self, Self::CloseParen | Self::CloseBracket | Self::CloseBrace)
    }

    pub fn is_comparison(self) -> bool {
        use Token::*;
        matches!(self, Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual)
    }

    pub fn is_infix(self) -> bool {
        use Token::*;
        self.is_comparison()
            || matches!(self, Unify | Assign | AssignAttribute | OrElse | AndThen | Constraint | Domain)
            || matches!(self, Bar | Hash | Plus | Minus | Star | Slash | Div | Mod | Comma | Dot | Caret)
    }
}

/// Whether a word is reserved, so that an atom of that name must be quoted.
pub fn is_keyword(word: &str) -> bool {
    Token::keyword(word).is_some()
}
