//! Tells list comprehensions from lists, and marks their tokens.
//!
//! `[a suchthat b]` is a list of three atoms, and `[A if` may go on with a conditional. So brackets are a
//! comprehension only if they hold a `suchthat` and something that no list can, such as `in`.

use super::token::{Lexeme, Token};
use crate::diagnostic::Span;

/// A block or a bracket that is open, and the tokens that lie directly in it, by index.
#[derive(Default)]
struct Open {
    /// The `[`, if it is one.
    bracket: Option<usize>,
    /// Each `if` that has had no `then`.
    filters: Vec<usize>,
    /// Each `suchthat` that is not plainly an operand, a label or a feature.
    keywords: Vec<usize>,
    /// The `do`.
    body: Option<usize>,
    cannot_be_list: bool,
}

pub fn mark_comprehensions<'s>(lexemes: &mut [Lexeme], text: impl Fn(Span) -> &'s str) {
    if lexemes.iter().any(|lexeme| is_suchthat(lexeme, &text)) {
        mark_closed(lexemes, text).into_iter().for_each(|unclosed| unclosed.mark(lexemes, false));
    }
}

/// The same for text that is still being typed, where the `suchthat` of an open bracket may be yet to come.
pub fn mark_begun_comprehensions<'s>(lexemes: &mut [Lexeme], text: impl Fn(Span) -> &'s str) {
    mark_closed(lexemes, text).into_iter().for_each(|unclosed| unclosed.mark(lexemes, true));
}

fn is_suchthat<'s>(lexeme: &Lexeme, text: impl Fn(Span) -> &'s str) -> bool {
    lexeme.token == Token::Atom && text(lexeme.span) == "suchthat"
}

/// Marks the brackets that are closed, and gives what is left open.
fn mark_closed<'s>(lexemes: &mut [Lexeme], text: impl Fn(Span) -> &'s str) -> Vec<Open> {
    let (mut outer, mut open) = (Vec::new(), Open::default());
    for index in 0..lexemes.len() {
        match lexemes[index].token {
            Token::If => open.filters.push(index),
            Token::Then if open.filters.pop().is_some() => outer.push(std::mem::take(&mut open)),
            Token::Do => (open.body, open.cannot_be_list) = (Some(index), true),
            Token::In | Token::From | Token::Range | Token::Semicolon | Token::Colon => {
                open.cannot_be_list = true;
            }
            token if token.opens_block() || token.opens_bracket() => {
                outer.push(std::mem::take(&mut open));
                open.bracket = (token == Token::OpenBracket).then_some(index);
            }
            token if token == Token::End || token.closes_bracket() => {
                std::mem::replace(&mut open, outer.pop().unwrap_or_default()).mark(lexemes, false);
            }
            _ if is_suchthat(&lexemes[index], &text) && stands_alone(lexemes, index) => {
                open.keywords.push(index)
            }
            _ => {}
        }
    }
    outer.push(open);
    outer
}

fn stands_alone(lexemes: &[Lexeme], index: usize) -> bool {
    let may_follow = |token: Token| token.ends_phrase() || token == Token::OpenBracket;
    let goes_on =
        |token: Token| token.is_infix() || matches!(token, Token::Colon | Token::OpenFields | Token::If);
    lexemes[..index].last().is_some_and(|before| may_follow(before.token))
        && !lexemes.get(index + 1).is_some_and(|next| goes_on(next.token))
}

impl Open {
    fn mark(mut self, lexemes: &mut [Lexeme], may_go_on: bool) {
        if may_go_on {
            // Any other `if` is a conditional whose `then` is yet to come.
            let may_filter =
                |at: usize| lexemes[..at].last().is_some_and(|before| before.token.ends_phrase());
            self.filters.retain(|&index| may_filter(index) && self.body.is_none_or(|body| index < body));
        }
        let is_comprehension =
            (may_go_on || !self.keywords.is_empty()) && (self.cannot_be_list || !self.filters.is_empty());
        let Some(bracket) = self.bracket.filter(|_| is_comprehension) else { return };
        lexemes[bracket].token = Token::OpenComprehension;
        self.filters.into_iter().for_each(|index| lexemes[index].token = Token::Filter);
        // A level is never empty, so of two in a row the first is an atom.
        let mut keywords = self.keywords.into_iter().peekable();
        while let Some(index) = keywords.next() {
            if keywords.peek() != Some(&(index + 1)) {
                lexemes[index].token = Token::SuchThat;
            }
        }
    }
}
