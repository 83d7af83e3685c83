//! Cuts a file into units and parses each on its own, so that a broken one spoils no other.

use rustc_hash::FxHashMap;

use super::comprehensions::mark_comprehensions;
use super::directives::Directives;
use super::explain;
use super::impostors::mark_impostors;
use super::parser::parse_unit;
use super::preprocess::TokenStream;
use super::prose::{Kind, Stretch, stretches};
use super::recover;
use super::token::{Lexeme, Token};
use super::tree::{Parsed, Unit};
use crate::diagnostic::{Diagnostic, FileId, Phase, Sources, Span};

/// Parses a file. The files that it inserts are added to `sources`.
pub fn parse(sources: &Sources, file: FileId) -> Parsed {
    parse_with(sources, file, &mut Directives::default())
}

/// The same after earlier texts or options have set `directives`, which the file changes in its turn.
pub fn parse_with(sources: &Sources, file: FileId, directives: &mut Directives) -> Parsed {
    let mut reader = Reader { sources, stream: TokenStream::new(sources, file, directives), declare: None };
    let in_phase = |errors: Vec<Diagnostic>| errors.into_iter().map(|it| it.found_in(Phase::Parse)).collect();
    let units = units(sources, file, &mut reader).into_iter().map(|unit| unit.map_err(in_phase)).collect();
    let warning = reader.stream.garbled.map(|span| explain::other_code_page(span).found_in(Phase::Parse));
    let (switches, inserted) = reader.stream.finish();
    Parsed { units, warning, switches, inserted }
}

/// Parses any text. A unit that is broken is mended, and prose is left out, so there are no errors.
pub fn parse_mended(sources: &Sources, file: FileId, directives: &mut Directives) -> Parsed {
    let mut reader = Reader { sources, stream: TokenStream::new(sources, file, directives), declare: None };
    let mut budget = recover::FILE_BUDGET;
    let units = pieces(sources, &mut reader).into_iter().filter_map(|piece| match piece {
        Piece::Sound(unit) => Some(unit),
        Piece::Prose(_) => None,
        Piece::Broken { lexemes, .. } => recover::unit(sources, &lexemes, &mut budget),
    });
    let units = units.map(Ok).collect();
    let (switches, inserted) = reader.stream.finish();
    Parsed { units, warning: None, switches, inserted }
}

fn pieces(sources: &Sources, reader: &mut Reader) -> Vec<Piece> {
    let mut pieces = Vec::new();
    loop {
        for (index, piece) in next_pieces(sources, reader).into_iter().enumerate() {
            match (pieces.last_mut(), piece) {
                // Prose may go on across the word `declare`.
                (Some(Piece::Prose(text)), Piece::Prose(more)) if index == 0 => text.extend(more),
                (_, piece) => pieces.push(piece),
            }
        }
        if reader.declare.is_none() {
            return pieces;
        }
    }
}

fn units(sources: &Sources, file: FileId, reader: &mut Reader) -> Vec<Result<Unit, Vec<Diagnostic>>> {
    let pieces = pieces(sources, reader);
    if !pieces.iter().any(|piece| matches!(piece, Piece::Sound(_)))
        && let Some(error) = explain::not_text(sources, file)
    {
        reader.stream.garbled = None;
        return vec![Err(vec![error])];
    }
    let mut units = Vec::with_capacity(pieces.len());
    let mut pieces = pieces.into_iter();
    while let Some(piece) = pieces.next() {
        units.push(match piece {
            Piece::Sound(unit) => Ok(unit),
            Piece::Prose(lexemes) => Err(vec![explain::prose(sources, &lexemes)]),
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
    units
}

/// The text from one `declare` up to the next, or a part of it that prose sets off.
enum Piece {
    Sound(Unit),
    Prose(Vec<Lexeme>),
    /// `errors` are those of directives or of a misspelt `declare`. Any other would be a cascade.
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
        mark_comprehensions(&mut lexemes, |span| self.sources.text(span));
        mark_impostors(self.sources, &mut lexemes);
        (lexemes, std::mem::take(&mut self.stream.errors))
    }
}

fn next_pieces(sources: &Sources, reader: &mut Reader) -> Vec<Piece> {
    let (bookmark, declare) = (reader.stream.bookmark(), reader.declare);
    let (mut lexemes, mut errors) = reader.read(usize::MAX);
    if lexemes.is_empty() && errors.is_empty() {
        return Vec::new();
    }
    let (result, passed) = parse_unit(sources, &lexemes);
    let stuck_at = result.as_ref().err().map(|stuck| stuck.at);
    if errors.is_empty() {
        let is_settled = |piece: &Piece| match piece {
            Piece::Sound(_) => true,
            Piece::Prose(text) => !text.iter().any(|lexeme| sources.text(lexeme.span).contains('\n')),
            Piece::Broken { .. } => false,
        };
        match (around_prose(sources, &lexemes), result) {
            (None, Ok(unit)) if passed.is_empty() => return vec![Piece::Sound(unit)],
            (Some(pieces), _) if pieces.iter().all(is_settled) => return pieces,
            _ => {}
        }
    }
    if let Some(quote) = runaway_quote(sources, &lexemes, stuck_at) {
        reader.stream.go_back(bookmark);
        reader.declare = declare;
        (lexemes, errors) = reader.read(quote);
    }
    let pieces = if errors.is_empty() { around_prose(sources, &lexemes) } else { None };
    pieces.unwrap_or_else(|| vec![Piece::Broken { lexemes, errors }])
}

/// Makes pieces of the prose and of the code between it, unless there is only code.
fn around_prose(sources: &Sources, lexemes: &[Lexeme]) -> Option<Vec<Piece>> {
    let stretches = Some(stretches(sources, lexemes)).filter(|found| !found.is_empty())?;
    let definitions = first_definitions(sources, lexemes);
    let mut pieces = Vec::new();
    // Code that calls a procedure from beyond the prose waits for it, and so does that prose.
    let (mut code, mut held, mut needed) = (Vec::new(), Vec::new(), 0);
    for Stretch { kind, tokens } in stretches {
        let (first, own) = (lexemes[tokens.start].span, &lexemes[tokens.clone()]);
        match kind {
            Kind::Prose => held.push(Piece::Prose(own.to_vec())),
            Kind::MisspeltDeclare => {
                let errors = vec![explain::misspelt_keyword(sources, first, "declare")];
                held.push(Piece::Broken { lexemes: own.to_vec(), errors });
            }
            Kind::Code | Kind::Declarations => {
                if kind == Kind::Declarations && code.is_empty() {
                    code.push(Lexeme { token: Token::Declare, span: Span { end: first.start, ..first } });
                }
                code.extend(own);
                let places = own.iter().filter_map(|lexeme| definitions.get(sources.text(lexeme.span)));
                needed = places.copied().fold(needed, usize::max);
            }
        }
        if needed < tokens.end {
            let code = std::mem::take(&mut code);
            if code.iter().any(|lexeme| lexeme.token != Token::Declare) {
                pieces.push(match parse_unit(sources, &code) {
                    (Ok(unit), passed) if passed.is_empty() => Piece::Sound(unit),
                    _ => Piece::Broken { lexemes: code, errors: Vec::new() },
                });
            }
            pieces.append(&mut held);
        }
    }
    Some(pieces)
}

/// The index at which each name is first defined by `fun` or `proc`.
fn first_definitions<'s>(sources: &'s Sources, lexemes: &[Lexeme]) -> FxHashMap<&'s str, usize> {
    let mut found = FxHashMap::default();
    for (index, head) in lexemes.windows(3).enumerate() {
        let is_keyword = matches!(sources.text(head[0].span), "fun" | "proc" | "lazy");
        if is_keyword && (head[1].token, head[2].token) == (Token::OpenBrace, Token::Variable) {
            found.entry(sources.text(head[2].span)).or_insert(index);
        }
    }
    found
}

/// Quoted text may span lines, so a quote that is left open pairs up with the next opening one. Finds
/// the first token of a broken piece that looks like the result.
fn runaway_quote(sources: &Sources, lexemes: &[Lexeme], stuck_at: Option<usize>) -> Option<usize> {
    let last_unclosed = lexemes.iter().rposition(|lexeme| lexeme.token == Token::UnclosedQuote);
    let stuck_line = stuck_at.and_then(|at| lexemes.get(at)).map(|lexeme| sources.row(lexeme.span));
    lexemes.iter().enumerate().position(|(index, &Lexeme { token, span })| {
        let text = sources.text(span);
        if !matches!(token, Token::Atom | Token::Variable | Token::String) || !text.contains('\n') {
            return false;
        }
        let after = Span { start: span.end, end: u32::MAX, ..span };
        token != Token::String
            || last_unclosed.is_some_and(|unclosed| unclosed > index)
            || stuck_line == Some(sources.row(after))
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
            Piece::Prose(_) => return None,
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
