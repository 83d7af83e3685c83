//! Pairs up the blocks and brackets of broken text, for `recover`.
//!
//! Where the closers are too few or too many, the indentation says which are meant. Where they add up it is
//! not asked, so that a file in any layout keeps its shape.

use rustc_hash::FxHashSet;

use super::explain::indentation;
use super::token::{Lexeme, Token};
use crate::diagnostic::{Sources, Span};

struct Open {
    opener: Token,
    closer: Token,
    /// That of the line on which it opens. For a head it is its own column, since the body is indented too.
    indentation: usize,
    /// Whether counting alone gives it a closer that is laid out as its own.
    is_settled: bool,
}

/// A closer is looked for among this many of the innermost constructs, which keeps the search linear.
const REACH: usize = 32;

/// A token that the text lacks.
pub fn made_after(before: Lexeme, token: Token) -> Lexeme {
    Lexeme { token, span: Span { start: before.span.end, ..before.span } }
}

fn closer_of(opener: Token) -> Option<Token> {
    match opener {
        Token::OpenBrace => Some(Token::CloseBrace),
        Token::OpenBracket | Token::OpenComprehension => Some(Token::CloseBracket),
        _ if opener.opens_bracket() => Some(Token::CloseParen),
        _ => opener.opens_block().then_some(Token::End),
    }
}

/// What a token that no rule accepts was most likely meant as, if anything.
fn meant(token: Token) -> Option<Token> {
    use Token::*;
    match token {
        UnclosedQuote | CurlyQuoted | SignedExponent => Some(Wildcard),
        ForeignOperator => Some(Plus),
        OpenParameters | UnclosedComment | SlashComment | Separator | Stray => None,
        _ => Some(token),
    }
}

/// For each kind of closer, how many more openers there are.
struct Lack([(Token, isize); 4]);

impl Lack {
    fn of(&mut self, closer: Token) -> &mut isize {
        let index = self.0.iter().position(|(token, _)| *token == closer).unwrap_or(0);
        &mut self.0[index].1
    }
}

/// The openers that are settled. Their bodies need not be indented.
fn settled(sources: &Sources, lexemes: &[Lexeme]) -> FxHashSet<Span> {
    let (mut settled, mut open) = (FxHashSet::default(), Vec::new());
    for &Lexeme { token, span } in lexemes {
        if token.opens_block() {
            open.push(span);
        } else if token == Token::End
            && let Some(opener) = open.pop()
            && let own = indentation(sources, span)
            && (own == indentation(sources, opener) || own == column(sources, opener))
        {
            settled.insert(opener);
        }
    }
    settled
}

fn column(sources: &Sources, span: Span) -> usize {
    sources.location(span).column as usize - 1
}

/// Whether a token starts the parameters of a procedure or a method.
fn opens_head(before: &[Lexeme], token: Token) -> bool {
    use Token::*;
    let mut before = before.iter().rev().map(|lexeme| lexeme.token);
    matches!(
        (before.next(), before.next(), token),
        (Some(Fun | Proc), _, OpenBrace)
            | (Some(Atom), Some(Fun | Proc), OpenBrace)
            | (_, Some(Meth), OpenFields)
    )
}

pub fn balanced(sources: &Sources, lexemes: &[Lexeme]) -> Vec<Lexeme> {
    use Token::*;
    let settled = settled(sources, lexemes);
    let lexemes = lexemes.iter().filter_map(|lexeme| Some(Lexeme { token: meant(lexeme.token)?, ..*lexeme }));
    let is_closer = |token: Token| token == End || token.closes_bracket();
    let mut lack = Lack([End, CloseBrace, CloseBracket, CloseParen].map(|closer| (closer, 0)));
    for Lexeme { token, .. } in lexemes.clone() {
        match closer_of(token) {
            Some(closer) => *lack.of(closer) += 1,
            None if is_closer(token) => *lack.of(token) -= 1,
            None => {}
        }
    }
    let (mut kept, mut open): (Vec<Lexeme>, Vec<Open>) = (Vec::new(), Vec::new());
    let close = |kept: &mut Vec<Lexeme>, open: &mut Vec<Open>, lack: &mut Lack| {
        if let (Some(&last), Some(Open { closer, .. })) = (kept.last(), open.pop()) {
            kept.push(made_after(last, closer));
            *lack.of(closer) -= 1;
        }
    };
    let (mut line, mut indentation) = (None, 0);
    for lexeme @ Lexeme { token, span } in lexemes {
        let here = Some((span.file, sources.row(span)));
        let starts_line = std::mem::replace(&mut line, here) != here;
        if starts_line {
            indentation = self::indentation(sources, span);
        }
        while let Some(innermost) = open.last() {
            let is_own = token == innermost.closer || (innermost.closer == End && token.divides_block());
            let has_left = starts_line && indentation < innermost.indentation + usize::from(!is_own);
            let cannot_hold = match innermost.opener {
                OpenParen | OpenComprehension if matches!(token, In | From | Do) => false,
                opener if opener.opens_bracket() => token.divides_block() || token == Meth,
                Class => false,
                _ => token == Meth,
            };
            if *lack.of(innermost.closer) <= 0 || innermost.is_settled || !(has_left || cannot_hold) {
                break;
            }
            close(&mut kept, &mut open, &mut lack);
        }
        if is_closer(token) {
            let depth = open.iter().rev().take(REACH).position(|open| open.closer == token);
            let stands_apart = starts_line || kept.last().is_some_and(|last| last.token == token);
            let is_too_deep = |it: &Open| !it.is_settled && stands_apart && indentation > it.indentation;
            let is_spare =
                *lack.of(token) < 0 && open.last().is_some_and(|it| it.closer != token || is_too_deep(it));
            let Some(depth) = depth.filter(|_| !is_spare) else {
                *lack.of(token) += 1;
                continue;
            };
            (0..depth).for_each(|_| close(&mut kept, &mut open, &mut lack));
            open.pop();
        }
        if let Some(closer) = closer_of(token) {
            let indentation = if opens_head(&kept, token) { column(sources, span) } else { indentation };
            open.push(Open { opener: token, closer, indentation, is_settled: settled.contains(&span) });
        }
        kept.push(lexeme);
    }
    while !open.is_empty() {
        close(&mut kept, &mut open, &mut lack);
    }
    kept
}
