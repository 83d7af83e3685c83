//! From one text to its tokens. It never fails: what is wrong becomes a token that no rule accepts.

use logos::Logos;

use super::token::{Lexeme, Token};
use crate::diagnostic::{FileId, Span};

type Cursor<'s> = logos::Lexer<'s, Token>;

const QUOTES: [u8; 3] = *b"'\"`";

/// What the callbacks need to know beyond the text ahead.
#[derive(Clone, Debug, Default)]
pub struct Context {
    /// After a dot, `1.2` is two features and no float.
    after_dot: bool,
    quotes_end_with_line: bool,
    /// For each of [`QUOTES`], whether a search for it has reached the end of the text. Not repeating
    /// that search keeps lexing linear.
    exhausted: [bool; 3],
}

/// Yields every token of a text, comments and directives included.
#[derive(Clone)]
pub struct Lexer<'s> {
    cursor: Cursor<'s>,
    file: FileId,
    /// Where the last token ended, if it can be a label.
    label_end: Option<usize>,
}

impl<'s> Lexer<'s> {
    pub fn new(file: FileId, text: &'s str) -> Self {
        let mut cursor = Token::lexer(text);
        if text.starts_with('\u{feff}') {
            cursor.bump('\u{feff}'.len_utf8());
        }
        if cursor.remainder().starts_with("#!") {
            skip_line(&mut cursor);
        }
        Self { cursor, file, label_end: None }
    }

    /// Makes a quote that is not closed on its own line an unclosed one, to recover from a missing quote.
    pub fn end_quotes_with_line(&mut self, on: bool) {
        self.cursor.extras.quotes_end_with_line = on;
    }
}

impl Iterator for Lexer<'_> {
    type Item = Lexeme;

    fn next(&mut self) -> Option<Lexeme> {
        let mut token = self.cursor.next()?.unwrap_or(Token::Stray);
        let range = self.cursor.span();
        if token == Token::OpenParen && self.label_end == Some(range.start) {
            token = Token::OpenFields;
        }
        self.label_end = token.can_be_label().then_some(range.end);
        self.cursor.extras.after_dot = token == Token::Dot;
        Some(Lexeme { token, span: Span::new(self.file, range) })
    }
}

fn skip_while(cursor: &mut Cursor, keep: impl Fn(char) -> bool) {
    let rest = cursor.remainder();
    cursor.bump(rest.find(|character| !keep(character)).unwrap_or(rest.len()));
}

fn skip_line(cursor: &mut Cursor) {
    skip_while(cursor, |character| character != '\n');
}

pub fn word(cursor: &mut Cursor) -> Token {
    // Some systems store an accent as a character of its own, after its letter.
    skip_while(cursor, |character| {
        character.is_alphanumeric() || matches!(character, '_' | '\u{300}'..='\u{36f}')
    });
    let word = cursor.slice();
    if word.starts_with(char::is_uppercase) {
        return Token::Variable;
    }
    Token::keyword(word).unwrap_or(Token::Atom)
}

pub fn beyond_ascii(cursor: &mut Cursor) -> Token {
    const CURLY: [char; 9] = ['‘', '’', '‚', '“', '”', '„', '«', '»', '´'];
    if cursor.slice().starts_with(char::is_alphabetic) {
        return word(cursor);
    }
    if !cursor.slice().starts_with(CURLY) {
        return Token::Stray;
    }
    let stop = |character| CURLY.contains(&character) || matches!(character, '\n' | '\'' | '"');
    if let Some((at, closer)) = cursor.remainder().match_indices(stop).next()
        && closer != "\n"
    {
        cursor.bump(at + closer.len());
    }
    Token::CurlyQuoted
}

pub fn quoted(cursor: &mut Cursor) -> Token {
    let (kind, token) = match cursor.slice() {
        "'" => (0, Token::Atom),
        "\"" => (1, Token::String),
        _ => (2, Token::Variable),
    };
    // A quote in the middle of a word is most likely an apostrophe in prose.
    let in_word = cursor.source()[..cursor.span().start].ends_with(char::is_alphabetic);
    let one_line = cursor.extras.quotes_end_with_line
        || cursor.extras.exhausted[kind]
        || (in_word && token == Token::Atom);
    let mut escaped = false;
    for (at, byte) in cursor.remainder().bytes().enumerate() {
        if byte == b'\n' && one_line {
            break;
        }
        if byte == QUOTES[kind] && !escaped {
            cursor.bump(at + 1);
            return token;
        }
        escaped = byte == b'\\' && !escaped;
    }
    cursor.extras.exhausted[kind] |= !one_line;
    skip_line(cursor);
    Token::UnclosedQuote
}

pub fn number(cursor: &mut Cursor) -> Token {
    let first_digit = cursor.span().end - 1;
    let text = &cursor.source().as_bytes()[first_digit..];
    let float = if cursor.extras.after_dot { None } else { float_length(text) };
    let (token, length) = float.unwrap_or_else(|| (Token::Int, integer_length(text)));
    cursor.bump(length - 1);
    token
}

fn count_digits(text: &[u8], radix: u32) -> usize {
    text.iter().take_while(|&&byte| char::from(byte).is_digit(radix)).count()
}

fn integer_length(text: &[u8]) -> usize {
    match text {
        [b'0', b'x' | b'X', rest @ ..] if count_digits(rest, 16) > 0 => 2 + count_digits(rest, 16),
        [b'0', b'b' | b'B', rest @ ..] if count_digits(rest, 2) > 0 => 2 + count_digits(rest, 2),
        [b'0', ..] => count_digits(text, 8),
        _ => count_digits(text, 10),
    }
}

fn float_length(text: &[u8]) -> Option<(Token, usize)> {
    let whole = count_digits(text, 10);
    let fraction = text[whole..].strip_prefix(b".").filter(|rest| !rest.starts_with(b"."))?;
    let mantissa = whole + 1 + count_digits(fraction, 10);
    let (token, marker) = match text[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] => (Token::Float, 1),
        [b'e' | b'E', b'~', b'0'..=b'9', ..] => (Token::Float, 2),
        [b'e', b'+' | b'-', b'0'..=b'9', ..] => (Token::SignedExponent, 2),
        _ => return Some((Token::Float, mantissa)),
    };
    Some((token, mantissa + marker + count_digits(&text[mantissa + marker..], 10)))
}

pub fn character(cursor: &mut Cursor) -> Token {
    let rest = cursor.remainder();
    let Some(first) = rest.chars().next() else { return Token::Stray };
    cursor.bump(if first == '\\' { super::literal::escape(rest).length } else { first.len_utf8() });
    Token::Character
}

pub fn line_comment(cursor: &mut Cursor) -> Token {
    skip_line(cursor);
    Token::Comment
}

pub fn slash_comment(cursor: &mut Cursor) -> Token {
    skip_line(cursor);
    Token::SlashComment
}

pub fn block_comment(cursor: &mut Cursor) -> Token {
    let rest = cursor.remainder().as_bytes();
    let (mut at, mut depth) = (0, 1_usize);
    while at < rest.len() && depth > 0 {
        (at, depth) = match rest[at..] {
            [b'/', b'*', ..] => (at + 2, depth + 1),
            [b'*', b'/', ..] => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    cursor.bump(at);
    if depth == 0 { Token::Comment } else { Token::UnclosedComment }
}

pub fn directive(cursor: &mut Cursor) -> Token {
    match cursor.slice() {
        "\\switch" => skip_while(cursor, |character| !matches!(character, '\n' | '%')),
        "\\line" => {
            skip_while(cursor, |character| !matches!(character, '\n' | '%' | '\''));
            // Editors escape nothing in the name, so it ends at a quote with at most a comment after it.
            let line =
                cursor.remainder().lines().next().filter(|rest| rest.starts_with('\'')).unwrap_or_default();
            let is_last = |end: &usize| matches!(line[*end..].trim_start().chars().next(), None | Some('%'));
            cursor.bump(
                line.match_indices('\'').skip(1).map(|(at, _)| at + 1).find(is_last).unwrap_or(line.len()),
            );
        }
        "\\insert" | "\\define" | "\\undef" | "\\ifdef" | "\\ifndef" => {
            skip_while(cursor, |character| matches!(character, ' ' | '\t'));
            if cursor.remainder().starts_with('\'') {
                cursor.bump(1);
                skip_while(cursor, |character| !matches!(character, '\'' | '\n'));
                cursor.bump(usize::from(cursor.remainder().starts_with('\'')));
            } else {
                skip_while(cursor, |character| !character.is_whitespace() && character != '%');
            }
        }
        _ => {}
    }
    Token::Directive
}
