//! What a line editor asks about text that is still being typed. Neither question reads a file.

use std::ops::Range;

use super::comprehensions::{mark_begun_comprehensions, mark_comprehensions};
use super::impostors::mark_impostors;
use super::lexer::Lexer;
use super::parser::parse_unit;
use super::token::{Lexeme, Token, is_keyword};
use crate::diagnostic::{FileId, SourceKind, Sources};

/// Whether the text stops in the middle of a phrase, a string or a comment, with no mistake before that.
///
/// An atom that is left open counts as a mistake, so that a stray apostrophe does not trap the typist.
pub fn is_incomplete(text: &str) -> bool {
    let sources = Sources::new();
    let file = sources.add("", None, text.to_owned(), SourceKind::Program);
    let mut lexemes: Vec<Lexeme> = Lexer::new(file, &sources.get(file).text)
        .filter(|lexeme| !matches!(lexeme.token, Token::Comment | Token::Directive))
        .collect();
    mark_begun_comprehensions(&mut lexemes, |span| sources.text(span));
    mark_impostors(&sources, &mut lexemes);
    let mut units = lexemes.chunk_by(|_, next| next.token != Token::Declare).peekable();
    while let Some(unit) = units.next() {
        let is_last = units.peek().is_none();
        match parse_unit(&sources, unit).0 {
            Ok(_) if is_last => return matches!(unit, [Lexeme { token: Token::Declare, .. }]),
            Ok(_) => {}
            Err(stuck) => {
                return unit.get(stuck.at).map_or(is_last, |lexeme| match lexeme.token {
                    Token::UnclosedComment => true,
                    Token::UnclosedQuote => sources.text(lexeme.span).starts_with('"'),
                    _ => false,
                });
            }
        }
    }
    false
}

/// What a token is, for the purpose of colouring it.
///
/// ```
/// assert_eq!(ozflow::editing::highlight("42")[0].1, ozflow::editing::TokenClass::Number);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TokenClass {
    /// Such as `if` and `true`.
    Keyword,
    /// Such as `Xs`.
    Variable,
    /// With or without quotes.
    Atom,
    /// An integer or a float.
    Number,
    /// A string or a character.
    String,
    /// Of either kind.
    Comment,
    /// Such as `\insert`.
    Directive,
    /// An operator, a bracket or other punctuation.
    Symbol,
    /// What is no token of Oz.
    Invalid,
}

/// The bytes and the class of every token of any text, in order. White space lies between them.
pub fn highlight(text: &str) -> Vec<(Range<usize>, TokenClass)> {
    let classify =
        |Lexeme { token, span }| (span.range(), class_of(token, text.get(span.range()).unwrap_or_default()));
    lexemes(text).into_iter().map(classify).collect()
}

/// `source` is how the token is written.
pub fn class_of(token: Token, source: &str) -> TokenClass {
    match token {
        Token::Variable => TokenClass::Variable,
        Token::Atom => TokenClass::Atom,
        Token::SuchThat => TokenClass::Keyword,
        Token::Int | Token::Float => TokenClass::Number,
        Token::String | Token::Character | Token::UnclosedQuote => TokenClass::String,
        Token::Comment | Token::UnclosedComment => TokenClass::Comment,
        Token::Directive => TokenClass::Directive,
        Token::CurlyQuoted
        | Token::SignedExponent
        | Token::SlashComment
        | Token::ForeignOperator
        | Token::Stray => TokenClass::Invalid,
        _ if is_keyword(source) => TokenClass::Keyword,
        _ => TokenClass::Symbol,
    }
}

/// Every token of any text, in order, with its comments and directives.
pub fn lexemes(text: &str) -> Vec<Lexeme> {
    all_of(Lexer::new(FileId::default(), text), text)
}

/// The same for a text that does not parse, where a quote that is left open must not spoil the lines below.
pub fn lexemes_of_broken(text: &str) -> Vec<Lexeme> {
    let mut lexer = Lexer::new(FileId::default(), text);
    lexer.end_quotes_with_line(true);
    all_of(lexer, text)
}

fn all_of(lexer: Lexer, text: &str) -> Vec<Lexeme> {
    let (mut lexemes, others): (Vec<_>, Vec<_>) =
        lexer.partition(|lexeme| !matches!(lexeme.token, Token::Comment | Token::Directive));
    mark_comprehensions(&mut lexemes, |span| text.get(span.range()).unwrap_or_default());
    lexemes.extend(others);
    lexemes.sort_by_key(|lexeme| lexeme.span);
    lexemes
}
