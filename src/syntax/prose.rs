//! Finds the lines between top-level phrases that are not meant as Oz, so that the code around them survives.
//!
//! A stretch of prose starts only at a line that no valid program has, and that does not look like a slip
//! in code either, such as `Browse 1`. After that, less is needed for a line to belong to it.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::token::{Lexeme, Token, is_keyword};
use crate::diagnostic::{Sources, Span};

/// What people try to call without braces, besides the procedures that they call elsewhere.
const OFTEN_CALLED: [&str; 6] = ["Browse", "Show", "Inspect", "Print", "Delay", "Wait"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Code,
    /// Code that comes after a `declare` and before its `in`, but does not start with that `declare`.
    Declarations,
    Prose,
    /// Code that starts with a word like `delcare`.
    MisspeltDeclare,
}

/// Whole lines, as indices of tokens.
pub struct Stretch {
    pub kind: Kind,
    pub tokens: Range<usize>,
}

/// Cuts the tokens from one `declare` up to the next. There is no stretch at all if they are only code.
pub fn stretches(sources: &Sources, lexemes: &[Lexeme]) -> Vec<Stretch> {
    let called = lexemes.windows(2).filter(|pair| pair[0].token == Token::OpenBrace);
    let called = called.map(|pair| sources.text(pair[1].span)).chain(OFTEN_CALLED).collect();
    let mut is_declaring = lexemes.first().is_some_and(|first| first.token == Token::Declare);
    let mut found: Vec<Stretch> = Vec::new();
    let mut code = Code::default();
    let mut start = 0;
    for tokens in lexemes.chunk_by(|one, next| is_same_line(sources, one.span, next.span)) {
        let end = start + tokens.len();
        let line = Line { sources, tokens, next: lexemes.get(end).map(|next| next.token), called: &called };
        let last = found.last().map(|stretch| stretch.kind);
        let is_declare = code.is_between_phrases() && line.misspells_declare(is_declaring);
        let kind = match last {
            _ if is_declare => Kind::MisspeltDeclare,
            _ if code.is_between_phrases() && line.starts_prose(&code) => Kind::Prose,
            Some(Kind::Prose) if line.continues_prose() => Kind::Prose,
            Some(Kind::Prose) if is_declaring => Kind::Declarations,
            None | Some(Kind::Prose) => Kind::Code,
            Some(kind) => kind,
        };
        match found.last_mut() {
            Some(stretch) if stretch.kind == kind && !is_declare => stretch.tokens.end = end,
            // A title is only known by the line under it.
            Some(title) if kind == Kind::Prose && start == 1 && lexemes[0].token.can_be_label() => {
                *title = Stretch { kind, tokens: 0..end };
            }
            _ => found.push(Stretch { kind, tokens: start..end }),
        }
        is_declaring |= kind == Kind::MisspeltDeclare;
        if kind == Kind::Prose {
            code = Code::default();
        } else {
            for lexeme in tokens {
                is_declaring &= code.depth > 0 || lexeme.token != Token::In;
                code.read(lexeme.token);
            }
        }
        start = end;
    }
    if found.iter().all(|stretch| stretch.kind == Kind::Code) { Vec::new() } else { found }
}

pub fn is_same_line(sources: &Sources, one: Span, next: Span) -> bool {
    one.file == next.file && !sources.text(Span { start: one.end, end: next.start, ..one }).contains('\n')
}

/// How far the code has got.
#[derive(Default)]
struct Code {
    depth: usize,
    last: Option<Token>,
    /// Whether the latest top-level phrase is one call or block, with no operator before it.
    is_statement: bool,
}

impl Code {
    fn is_between_phrases(&self) -> bool {
        self.depth == 0
            && self.last.is_none_or(|last| last.ends_phrase() || matches!(last, Token::Declare | Token::In))
    }

    fn read(&mut self, token: Token) {
        if self.depth == 0 {
            self.is_statement =
                self.is_between_phrases() && (token.opens_block() || token == Token::OpenBrace);
        }
        if token.opens_block() || token.opens_bracket() {
            self.depth += 1;
        } else if token == Token::End || token.closes_bracket() {
            self.depth = self.depth.saturating_sub(1);
        }
        self.last = Some(token);
    }
}

struct Line<'a> {
    sources: &'a Sources,
    tokens: &'a [Lexeme],
    /// The first token of the next line.
    next: Option<Token>,
    called: &'a FxHashSet<&'a str>,
}

impl Line<'_> {
    fn text(&self, index: usize) -> &str {
        self.sources.text(self.tokens[index].span)
    }

    fn token(&self, index: usize) -> Option<Token> {
        self.tokens.get(index).map(|lexeme| lexeme.token)
    }

    /// The token after one, be it on the next line.
    fn after(&self, index: usize) -> Option<Token> {
        self.token(index + 1).or(self.next)
    }

    fn is_plain_atom(&self, index: usize) -> bool {
        self.token(index) == Some(Token::Atom)
            && self.text(index).starts_with(char::is_alphabetic)
            && !matches!(self.text(index), "nil" | "lazy")
    }

    fn has_marks_of_code(&self) -> bool {
        use Token::*;
        self.tokens.iter().any(|it| matches!(it.token, OpenBrace | OpenFields | Unify | Assign))
    }

    /// How many tokens at the start are words and the punctuation of sentences.
    fn sentence_length(&self) -> usize {
        use Token::*;
        let belongs = |&index: &usize| match self.tokens[index].token {
            // Atoms stand side by side after these.
            Attr | Feat | Prop => false,
            Colon | Separator | Dot | Minus | OpenParen | CloseParen | Stray | CurlyQuoted | Bang => true,
            Hash | Star | Greater => index == 0,
            _ => self.text(index).starts_with(char::is_alphanumeric),
        };
        (0..self.tokens.len()).take_while(belongs).count()
    }

    /// Whether one of the first tokens stands where the top level of a program cannot have it.
    fn cannot_be_code(&self, length: usize) -> bool {
        use Token::*;
        let keyword = (0..length).find(|&index| is_keyword(self.text(index))).unwrap_or(length);
        let is_plain = !self.has_marks_of_code() && !self.next.is_some_and(Token::is_infix);
        let is_unused = |index: usize| {
            let starts_phrase = index == 0 || !self.tokens[index - 1].token.is_infix();
            let follows_phrase = index > 0 && self.tokens[index - 1].token.ends_phrase();
            let is_operand = match self.after(index) {
                Some(Dot | Minus) if follows_phrase && index + 1 < self.tokens.len() => !is_plain,
                next => next.is_some_and(|next| next.is_infix() || matches!(next, OpenFields | CloseParen)),
            };
            starts_phrase && !is_operand
        };
        let is_apostrophe = self.token(length) == Some(UnclosedQuote)
            && length > 0
            && self.tokens[length - 1].span.end == self.tokens[length].span.start;
        is_apostrophe
            || (0..keyword).any(|index| match self.tokens[index].token {
                Atom | Int | Float => is_unused(index),
                token => token == Colon,
            })
            || (keyword + 1..length).any(|index| {
                self.is_plain_atom(index - 1) && self.is_plain_atom(index) && is_unused(index - 1)
            })
    }

    fn starts_prose(&self, code: &Code) -> bool {
        let first = self.tokens[0].token;
        let whole = self.sources.text(Span { end: u32::MAX, ..self.tokens[0].span });
        if first == Token::SlashComment
            || ["--", "===", "**", "##", "++", "~~~~", "____"].iter().any(|ruler| whole.starts_with(ruler))
        {
            return true;
        }
        let length = self.sentence_length();
        if first == Token::Hash {
            let only_words = length == self.tokens.len() && self.next.is_some_and(|next| !next.is_infix());
            return !code.last.is_some_and(Token::ends_phrase)
                || (code.is_statement && only_words)
                || self.cannot_be_code(length);
        }
        if first.can_be_label() && length == self.tokens.len() && self.goes_on_with_declare() {
            return true;
        }
        if length == 0 || (length == 1 && self.tokens.len() == 1) {
            return false;
        }
        let atoms = (0..length).filter(|&index| self.is_plain_atom(index)).count();
        let has_colon = (0..length).any(|index| self.tokens[index].token == Token::Colon);
        let has_word = (0..length).any(|index| {
            self.tokens[index].token.can_be_label() && self.text(index).len() > 2 - usize::from(has_colon)
        });
        let reads_as_prose = match first {
            // The word `declare` in a sentence starts a piece too.
            Token::Declare => atoms >= 3 && !self.starts_source_line(),
            Token::If | Token::For | Token::In => atoms >= 4 && !self.has_marks_of_code(),
            _ if is_keyword(self.text(0)) => false,
            _ if is_keyword(&self.text(0).to_lowercase()) && self.has_divider() => atoms >= 3,
            Token::Variable
                if self.is_plain_atom(1) && self.text(0).len() > 1 && !self.called.contains(self.text(0)) =>
            {
                true
            }
            _ if self.has_marks_of_code() => atoms >= 3 || has_colon,
            _ if atoms >= 2 || has_colon => true,
            Token::Variable => self.text(0).len() > 1 && !self.called.contains(self.text(0)),
            Token::Atom => matches!(self.token(1), Some(Token::Int | Token::Float)),
            _ => true,
        };
        has_word && reads_as_prose && self.cannot_be_code(length)
    }

    fn has_divider(&self) -> bool {
        self.tokens.iter().any(|lexeme| lexeme.token.divides_block())
    }

    /// Whether the tokens stop at the `declare` of a sentence like "We declare a function".
    fn goes_on_with_declare(&self) -> bool {
        let last = self.tokens[self.tokens.len() - 1].span;
        let after = self.sources.text(Span { start: last.end, end: u32::MAX, ..last });
        let is_atom =
            |word: &&str| !word.is_empty() && word.chars().all(char::is_lowercase) && !is_keyword(word);
        let rest = after.strip_prefix(" declare ");
        rest.is_some_and(|rest| rest.split(' ').take(2).filter(is_atom).count() == 2)
    }

    fn starts_source_line(&self) -> bool {
        let span = self.tokens[0].span;
        let before =
            self.sources.text(Span { start: 0, end: span.start, ..span }).trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with('\n')
    }

    fn continues_prose(&self) -> bool {
        let (first, length) = (self.tokens[0].token, self.sentence_length());
        let ends_sentence = matches!(self.token(self.tokens.len() - 1), Some(Token::Dot | Token::Colon));
        if first.opens_block() || first == Token::In {
            let atoms = (0..length).filter(|&index| self.is_plain_atom(index)).count();
            return !self.has_marks_of_code()
                && (ends_sentence || (atoms >= 3 && self.cannot_be_code(length)));
        }
        let may_be_code = |it: &Lexeme| matches!(it.token, Token::Variable | Token::In);
        !self.has_marks_of_code() && !self.tokens.iter().all(may_be_code)
    }

    /// In a declaration part `Declare` is a variable like any other, and a last atom may be a result.
    fn misspells_declare(&self, is_declaring: bool) -> bool {
        let (first, word) = (self.tokens[0].token, self.text(0));
        (first == Token::Atom || (first == Token::Variable && !is_declaring))
            && (6..=8).contains(&word.len())
            && self
                .after(0)
                .is_some_and(|next| next == Token::Variable || next.opens_block() || next == Token::OpenBrace)
            && strsim::osa_distance(&word.to_lowercase(), "declare") <= 1
    }
}
