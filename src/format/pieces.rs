//! Cuts a text into all that is not white space: its tokens, and what the lexer passes over.

use std::ops::Range;

use crate::syntax::{Token, lexemes};

const BLANKS: [char; 2] = [' ', '\t'];
/// As in Emacs, whose Oz mode indents with tabs.
const TAB_WIDTH: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Code(Token),
    Comment,
    Directive,
    /// The `?` before a parameter that is an output.
    Output,
    /// A `#!` line, a page break or the like.
    Ignored,
}

pub struct Piece<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub range: Range<usize>,
    /// Where its author has put it.
    pub column: usize,
    pub starts_line: bool,
    /// Whether blanks part it from a piece before it on its line.
    pub is_set_off: bool,
    /// The index of the next piece that is code.
    pub next_code: Option<usize>,
}

pub fn of(text: &str) -> Vec<Piece<'_>> {
    let mut pieces: Vec<Piece> = Vec::new();
    let mut push = |kind, range: Range<usize>| {
        let (end, column) = pieces.last().map_or((0, 0), |it| (it.range.end, advance(it.column, it.text)));
        // The character `&` may be that of the line end after it.
        let is_first = pieces.last().is_none_or(|last| last.text.ends_with('\n'));
        let gap = &text[end..range.start];
        let (column, starts_line) = (advance(column, gap), is_first || gap.contains('\n'));
        let (text, is_set_off) = (&text[range.clone()], !starts_line && !gap.is_empty());
        pieces.push(Piece { kind, text, range, column, starts_line, is_set_off, next_code: None });
    };
    let mut end = 0;
    if text.trim_start_matches('\u{feff}').starts_with("#!") {
        end = text.find('\n').unwrap_or(text.len());
        push(Kind::Ignored, 0..end);
    }
    let first = end;
    let tokens = lexemes(text).into_iter().map(|lexeme| (Some(lexeme.token), lexeme.span.range()));
    for (token, range) in
        tokens.filter(|(_, range)| range.start >= first).chain([(None, text.len()..text.len())])
    {
        for (at, mark) in text[end..range.start].match_indices(|it| !BLANKS.contains(&it) && it != '\n') {
            push(if mark == "?" { Kind::Output } else { Kind::Ignored }, end + at..end + at + mark.len());
        }
        end = range.end;
        let trimmed = range.start..range.start + text[range.clone()].trim_end_matches(BLANKS).len();
        match token {
            Some(Token::Comment) => push(Kind::Comment, trimmed),
            Some(Token::Directive) => push(Kind::Directive, trimmed),
            Some(token) => push(Kind::Code(token), range),
            None => {}
        }
    }
    let mut next_code = None;
    for (index, piece) in pieces.iter_mut().enumerate().rev() {
        piece.next_code = next_code;
        if matches!(piece.kind, Kind::Code(_)) {
            next_code = Some(index);
        }
    }
    pieces
}

/// The column after a text that starts at this one.
pub fn advance(column: usize, text: &str) -> usize {
    text.chars().fold(column, |column, character| match character {
        '\n' => 0,
        '\t' => (column / TAB_WIDTH + 1) * TAB_WIDTH,
        '\u{feff}' | '\u{300}'..='\u{36f}' => column,
        _ => column + 1,
    })
}
