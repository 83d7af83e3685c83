//! How many spaces lie between two pieces on a line.
//!
//! The textbook has both `N-1` and `A + B`, so whether an operator has spaces is its author's choice. No
//! rule here joins two tokens into one, or parts a label from its fields.

use super::pieces::{Kind, Piece};
use crate::syntax::Token;

/// `column` is where `left` ends.
pub fn between(left: &Piece, right: &Piece, after: Option<&Piece>, column: usize) -> usize {
    let gap = right.range.start - left.range.end;
    let (first, second) = match (left.kind, right.kind) {
        (Kind::Code(first), Kind::Code(second)) => (first, second),
        (Kind::Code(first), Kind::Output) => (first, Token::Variable),
        (Kind::Output, Kind::Code(Token::Variable | Token::Dollar | Token::Wildcard)) => return 0,
        (Kind::Code(first), Kind::Comment) if first.opens_bracket() && gap == 0 => return 0,
        // Comments that their author has set off may form a column.
        (_, Kind::Comment) if right.column > super::advance(left.column, left.text) + 1 => {
            return right.column.saturating_sub(column).max(1);
        }
        (_, Kind::Comment) => return 1,
        _ => return gap.min(1),
    };
    let is_spaced_after =
        after.is_some_and(|after| after.is_set_off && matches!(after.kind, Kind::Code(_) | Kind::Output));
    usize::from(match (first, second) {
        (Token::OpenBracket | Token::OpenComprehension, Token::CloseBracket) => gap > 0,
        (_, Token::OpenFields) => false,
        _ if first.opens_bracket() || second.closes_bracket() => false,
        (Token::Access | Token::Bang, Token::Atom | Token::Variable) => false,
        _ if is_spaced_word(first) && !is_operator(second) && !is_punctuation(second) => true,
        _ if is_spaced_word(second) && !is_operator(first) && !is_punctuation(first) && !is_prefix(first) => {
            true
        }
        _ if first.closes_bracket() && (second.opens_bracket() || second.ends_phrase()) => true,
        _ if first.ends_phrase() && second == Token::OpenBrace => true,
        // An operator that has a space on one side gets one on the other.
        _ if is_operator(second) && is_spaced_after => true,
        // But `{F X -1}` is likely a mistake, which a warning tells by its look.
        _ if is_operator(first) && first != Token::Minus && left.is_set_off => true,
        _ => gap > 0,
    })
}

/// Whether one phrase ends and the next starts with more than a space between them, as in `X = 1  Y = 2`.
pub fn are_set_apart(left: &Piece, right: &Piece) -> bool {
    let (Kind::Code(first), Kind::Code(second)) = (left.kind, right.kind) else { return false };
    let starts_phrase = second.can_be_label() || second.opens_bracket() || second.opens_block();
    first.ends_phrase() && starts_phrase && right.range.start - left.range.end > 1
}

/// A keyword that is no value, or `[]`.
fn is_spaced_word(token: Token) -> bool {
    use Token::*;
    token.opens_block()
        || token.divides_block()
        || matches!(token, End | Declare | At | AndThen | OrElse | Div | Mod | SuchThat | Filter)
}

fn is_operator(token: Token) -> bool {
    use Token::*;
    (token.is_infix() && !matches!(token, Dot | Comma) && !is_spaced_word(token))
        || matches!(token, Default | Range)
}

fn is_prefix(token: Token) -> bool {
    matches!(token, Token::Access | Token::Tilde | Token::ReadOnly)
}

fn is_punctuation(token: Token) -> bool {
    matches!(token, Token::Colon | Token::Dot | Token::Comma | Token::Semicolon)
}
