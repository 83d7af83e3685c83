//! Cuts a file into units and parses each on its own, so that a broken one spoils no other.

use super::explain;
use super::impostors::mark_impostors;
use super::parser::parse_unit;
use super::preprocess::TokenStream;
use super::token::{Lexeme, Token};
use super::tree::{Parsed, Unit};
use crate::diagnostic::{Diagnostic, FileId, Sources, Span};

/// Parses a file. The files that it inserts are added to `sources`.
pub fn parse(sources: &Sources, file: FileId) -> Parsed {
    let mut reader = Reader { sources, stream: TokenStream::new(sources, file), declare: None };
    let mut pieces = Vec::new();
    loop {
        pieces.extend(next_piece(sources, &mut reader));
        if reader.declare.is_none() {
            break;
        }
    }
    if !pieces.iter().any(|piece| matches!(piece, Piece::Sound(_)))
        && let Some(error) = explain::not_text(sources, file)
    {
        return Parsed { units: vec![Err(vec![error])] };
    }
    let mut units = Vec::with_capacity(pieces.len());
    let mut pieces = pieces.into_iter();
    while let Some(piece) = pieces.next() {
        units.push(match piece {
            Piece::Sound(unit) => Ok(unit),
            Piece::Broken { errors, .. } if !errors.is_empty() => Err(errors),
            Piece::Broken { lexemes, .. } => match swallowed_by(sources, &lexemes, pieces.as_slice()) {
                Some((count, error)) => {
                    pieces.nth(count - 1);
                    Err(vec![error])
                }
                None => Err(explain::errors(sources, lexemes)),
            },
        });
    }
    Parsed { units }
}

/// The text from one `declare` up to the next.
enum Piece {
    Sound(Unit),
    /// `errors` are those of directives. Beside a file that is missing, any other would be a cascade.
    Broken {
        lexemes: Vec<Lexeme>,
        errors: Vec<Diagnostic>,
    },
}

struct Reader<'s> {
    sources: &'s Sources,
    stream: TokenStream<'s>,
    /// The `declare` that ended the last piece and starts the next.
    declare: Option<Lexeme>,
}

impl Reader<'_> {
    /// Reads one piece. From the token at `distrust_from` on, a quote must be closed on its line.
    fn read(&mut self, distrust_from: usize) -> (Vec<Lexeme>, Vec<Diagnostic>) {
        let mut lexemes = Vec::from_iter(self.declare.take());
        loop {
            self.stream.quotes_end_with_line = lexemes.len() >= distrust_from;
            match self.stream.next() {
                Some(lexeme) if lexeme.token != Token::Declare => lexemes.push(lexeme),
                declare => break self.declare = declare,
            }
        }
        mark_impostors(self.sources, &mut lexemes);
        (lexemes, std::mem::take(&mut self.stream.errors))
    }
}

fn next_piece(sources: &Sources, reader: &mut Reader) -> Option<Piece> {
    let (bookmark, declare) = (reader.stream.bookmark(), reader.declare);
    let (mut lexemes, mut errors) = reader.read(usize::MAX);
    if lexemes.is_empty() && errors.is_empty() {
        return None;
    }
    let (result, passed) = parse_unit(sources, &lexemes);
    let stuck_at = match result {
        Ok(unit) if passed.is_empty() && errors.is_empty() => return Some(Piece::Sound(unit)),
        Ok(_) => None,
        Err(stuck) => Some(stuck.at),
    };
    if let Some(quote) = runaway_quote(sources, &lexemes, stuck_at) {
        reader.stream.go_back(bookmark);
        reader.declare = declare;
        (lexemes, errors) = reader.read(quote);
    }
    Some(Piece::Broken { lexemes, errors })
}

/// Quoted text may span lines, so a quote that is left open pairs up with the next opening one. Finds
/// the first token of a broken piece that looks like the result.
fn runaway_quote(sources: &Sources, lexemes: &[Lexeme], stuck_at: Option<usize>) -> Option<usize> {
    let last_unclosed = lexemes.iter().rposition(|lexeme| lexeme.token == Token::UnclosedQuote);
    let stuck_line = stuck_at.and_then(|at| lexemes.get(at)).map(|lexeme| sources.line(lexeme.span));
    lexemes.iter().enumerate().position(|(index, &Lexeme { token, span })| {
        let text = sources.text(span);
        if !matches!(token, Token::Atom | Token::Variable | Token::String) || !text.contains('\n') {
            return false;
        }
        let after = Span { start: span.end, end: u32::MAX, ..span };
        token != Token::String
            || last_unclosed.is_some_and(|unclosed| unclosed > index)
            || stuck_line == Some(sources.line(after))
            || sources.text(after).starts_with(char::is_alphanumeric)
            || text.contains("\ndeclare")
    })
}

/// Tells a `declare` inside a block from a missing `end` before one. In the first case a later piece has
/// the `end`s that this one lacks: gives the number of pieces that belong to this one, and the error.
fn swallowed_by(sources: &Sources, lexemes: &[Lexeme], later: &[Piece]) -> Option<(usize, Diagnostic)> {
    let mut open = Vec::new();
    for &lexeme in lexemes {
        if lexeme.token.opens_block() {
            open.push(lexeme);
        } else if lexeme.token == Token::End {
            open.pop();
        }
    }
    let (outermost, innermost) = (*open.first()?, *open.last()?);
    let mut depth = open.len() as isize;
    let mut first_declare = None;
    for (index, piece) in later.iter().enumerate() {
        let (declare, balance) = match piece {
            Piece::Sound(unit) => (unit.declare?, 0),
            Piece::Broken { lexemes, .. } => (lexemes.first()?.span, lexemes.iter().map(depth_change).sum()),
        };
        let looks_inside = outermost.token == Token::Functor
            || explain::indentation(sources, declare) > explain::indentation(sources, outermost.span);
        // A piece that is left open itself has its own search, so that all of them take linear time.
        if balance > 0 || (balance == 0 && !looks_inside) {
            return None;
        }
        let first = *first_declare.get_or_insert(declare);
        depth += balance;
        if depth <= 0 {
            return Some((index + 1, explain::nested_declare(sources, first, innermost)));
        }
    }
    None
}

fn depth_change(lexeme: &Lexeme) -> isize {
    isize::from(lexeme.token.opens_block()) - isize::from(lexeme.token == Token::End)
}
