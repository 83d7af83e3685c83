//! The top level of a text, as far as its tokens show it. Unlike the parser, this has an answer for broken text too.

use ozflow::editing::{TokenClass, highlight};

/// What `end` closes.
const BLOCKS: &str =
    "case choice class cond dis for fun functor if local lock meth not or proc raise thread try";
/// What can start no phrase, and so goes on with the one before.
const INFIXES: &str =
    r"| # = := <- == \= < =< > >= =: \=: <: =<: >: >=: :: ::: + - * / . ^ , div mod andthen orelse in";

/// Its offset, its text and its class.
pub type Token<'a> = (usize, &'a str, TokenClass);

/// The tokens other than comments.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let tokens = highlight(text).into_iter().filter(|(_, class)| *class != TokenClass::Comment);
    tokens.map(|(range, class)| (range.start, &text[range], class))
}

pub fn is_infix(token: &str) -> bool {
    INFIXES.split(' ').any(|infix| infix == token)
}

/// Whether the text begins with `declare` alone on its line.
pub fn opens_declarations(text: &str) -> bool {
    let mut tokens = tokens(text);
    matches!((tokens.next(), tokens.next()), (Some((start, "declare", _)), Some((next, ..))) if text[start..next].contains('\n'))
}

/// The closers that the blocks, brackets and `\ifdef`s so far still need, the innermost last.
#[derive(Default)]
pub struct Nesting(Vec<&'static str>);

impl Nesting {
    pub fn is_top_level(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether an `\ifdef` is open.
    pub fn is_conditional(&self) -> bool {
        self.0.contains(&"\\endif")
    }

    pub fn read(&mut self, (_, token, class): Token) {
        match token {
            "(" => self.0.push(")"),
            "[" => self.0.push("]"),
            "{" => self.0.push("}"),
            _ if token.starts_with("\\if") => self.0.push("\\endif"),
            // A bracket also ends the `if` of a comprehension.
            ")" | "]" | "}" | "end" | "\\endif" => {
                self.0.truncate(self.0.iter().rposition(|closer| *closer == token).unwrap_or(self.0.len()));
            }
            _ if class == TokenClass::Keyword && BLOCKS.split(' ').any(|block| block == token) => {
                self.0.push("end")
            }
            _ => {}
        }
    }
}

/// The name in the head of a function, a procedure or a class, if the tokens start with one.
pub fn defined_name<'a>(tokens: &[Token<'a>]) -> Option<&'a str> {
    match tokens {
        [(_, "class", _), name, ..]
        | [(_, "fun" | "proc", _), (_, "{", _), name, ..]
        | [(_, "fun" | "proc", _), (_, "lazy", _), (_, "{", _), name, ..] => {
            (name.2 == TokenClass::Variable).then_some(name.1)
        }
        _ => None,
    }
}

/// The functions, procedures and classes that a text defines at its top level.
pub struct Definitions<'a> {
    pub names: Vec<&'a str>,
    /// Whether there are some, and nothing else but a `declare` before them.
    pub are_all: bool,
}

impl<'a> Definitions<'a> {
    pub fn of(text: &'a str) -> Self {
        let (tokens, mut nesting) = (Vec::from_iter(tokens(text)), Nesting::default());
        let (mut names, mut has_more) = (Vec::new(), false);
        for (index, token) in tokens.iter().enumerate() {
            if nesting.is_top_level() {
                let name = defined_name(&tokens[index..]);
                has_more |= name.is_none() && (index, token.1) != (0, "declare");
                names.extend(name);
            }
            nesting.read(*token);
        }
        Self { are_all: !has_more && !names.is_empty(), names }
    }
}
