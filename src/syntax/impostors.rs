//! Marks the habits of other languages that the grammar would take for something else.
//!
//! `[1, 2]` would parse as a static call, and `A && B` as three phrases with the character `&` between
//! the other two. Once marked, they stop the parser where they stand.

use super::token::{Lexeme, Token};
use crate::diagnostic::Sources;

pub fn mark_impostors(sources: &Sources, lexemes: &mut [Lexeme]) {
    // Each open block or bracket, and whether it lies in a method.
    let mut open: Vec<(Token, bool)> = Vec::new();
    for index in 0..lexemes.len() {
        let Lexeme { token, span } = lexemes[index];
        let (opener, in_method) = open.last().copied().unwrap_or((Token::Declare, false));
        match token {
            Token::Comma if !in_method || ends_in_plain_value(&lexemes[..index]) => {
                lexemes[index].token = Token::Separator;
            }
            Token::Character
                if sources.text(span) == "&&"
                    && !holds_items(opener)
                    && is_between_phrases(lexemes, index) =>
            {
                lexemes[index].token = Token::ForeignOperator;
            }
            Token::OpenFields if ends_in_defined_name(sources, &lexemes[..index]) => {
                lexemes[index].token = Token::OpenParameters;
                open.push((token, in_method));
            }
            _ if token.opens_block() || token.opens_bracket() => {
                open.push((token, in_method || token == Token::Meth))
            }
            _ if token == Token::End || token.closes_bracket() => drop(open.pop()),
            _ => {}
        }
    }
}

/// Whether the last token is something that cannot be a class.
fn ends_in_plain_value(before: &[Lexeme]) -> bool {
    use Token::*;
    match before {
        [.., Lexeme { token: Dot | Access, .. }, _] | [] => false,
        [.., last] => matches!(last.token, Atom | Int | Float | String | CloseBracket),
    }
}

fn ends_in_defined_name(sources: &Sources, before: &[Lexeme]) -> bool {
    let [rest @ .., Lexeme { token: Token::OpenBrace, .. }, _] = before else { return false };
    let keyword = rest.iter().rev().take(2).find(|lexeme| sources.text(lexeme.span) != "lazy");
    keyword.is_some_and(|keyword| matches!(keyword.token, Token::Fun | Token::Proc))
}

fn holds_items(opener: Token) -> bool {
    use Token::*;
    matches!(opener, OpenBracket | OpenComprehension | OpenBrace | OpenFields | Class | For)
}

fn is_between_phrases(lexemes: &[Lexeme], index: usize) -> bool {
    let starts_phrase = |next: Token| {
        !(next == Token::End || next.is_infix() || next.divides_block() || next.closes_bracket())
    };
    lexemes[..index].last().is_some_and(|before| before.token.ends_phrase())
        && lexemes.get(index + 1).is_some_and(|next| starts_phrase(next.token))
}
