//! Habits that the parser reads as something else, so that it gets stuck later or for another reason.

use super::scene::Scene;
use super::{Finding, Repair, prose};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::lexer::Lexer;
use crate::syntax::token::Token;

pub fn dash_comment(scene: &Scene) -> Option<Finding> {
    let starts_comment = |&index: &usize| {
        let after = scene.sources.text(Span { end: u32::MAX, ..scene.span(index) });
        let is_apart = index == 0 || scene.span(index - 1).end != scene.span(index).start;
        let text = after.strip_prefix("--").filter(|_| is_apart && scene.is(index, Token::Minus));
        text.is_some_and(|text| !text.starts_with(|next: char| next.is_ascii_digit()))
    };
    let index = (scene.at.saturating_sub(1)..=scene.at).find(starts_comment)?;
    Some(prose::foreign_comment("--", scene.span(index).to(scene.span(index + 1))).into())
}

/// `N % 2 == 0 end`, where the comment has taken what the open block or bracket needs.
pub fn percent_as_remainder(scene: &Scene) -> Option<Finding> {
    let outermost = scene.blocks.iter().find(|block| block.closer.is_none())?;
    let percent = (outermost.opener..scene.at).find_map(|index| {
        let operand = scene.token(index)?;
        if !matches!(operand, Token::Variable | Token::Int) && !operand.closes_bracket() {
            return None;
        }
        let span = scene.span(index);
        let after = scene.sources.text(Span { start: span.end, end: u32::MAX, ..span });
        let comment = after.trim_start_matches([' ', '\t']).strip_prefix('%')?;
        let tokens: Vec<Token> = Lexer::new(span.file, comment.lines().next()?).map(|it| it.token).collect();
        let closes = |token: &Token| matches!(token, Token::End | Token::Then) || token.closes_bracket();
        let opens = |token: &&Token| token.opens_block() || token.opens_bracket();
        let is_code = matches!(&tokens[..], [Token::Int | Token::Variable, next, ..] if next.is_infix() || closes(next))
            && tokens.iter().filter(|token| closes(token)).count() > tokens.iter().filter(opens).count();
        let end = span.end + (after.len() - comment.len()) as u32;
        is_code.then_some(Span { start: end - 1, end, ..span })
    })?;
    let error = Diagnostic::error("`%` starts a comment")
        .label(percent, "the rest of this line is ignored")
        .hint("The remainder of a division is written `mod`, as in `N mod 2`.");
    let is_apart =
        scene.sources.text(Span { start: percent.start - 1, end: percent.end + 1, ..percent }) == " % ";
    let error = error.replace(percent, if is_apart { "mod" } else { " mod " });
    Some(error.into())
}

pub fn bare_fraction(scene: &Scene) -> Option<Finding> {
    let at = scene.at;
    let is_fraction = scene.is(at, Token::Dot)
        && scene.is(at + 1, Token::Int)
        && scene.here().end == scene.span(at + 1).start;
    (is_fraction && scene.expects_phrase()).then(|| {
        let error = Diagnostic::error("a float needs a digit before its point")
            .label(scene.here().to(scene.span(at + 1)), "")
            .hint(format!("Write `0.{}`.", scene.text(at + 1)))
            .insert_before(scene.here(), "0");
        Finding::repaired(error, Repair::Drop(at))
    })
}

/// `function` or `If` opens no block, so the unit has an `end` to spare.
pub fn misspelt_opener(scene: &Scene) -> Option<Finding> {
    let tokens = || (0..).map_while(|index| scene.token(index));
    let current = scene.current()?;
    if !(current == Token::End || current.divides_block())
        || tokens().filter(|&token| token == Token::End).count()
            <= tokens().filter(|it| it.opens_block()).count()
    {
        return None;
    }
    let (index, keyword, token) = (0..scene.at).rev().find_map(|index| {
        let starts_phrase = scene.starts_line(index)
            || matches!(scene.token(index - 1)?, Token::Declare | Token::Local | Token::In | Token::Unify);
        if !starts_phrase || !matches!(scene.token(index)?, Token::Atom | Token::Variable) {
            return None;
        }
        let keyword = match &*scene.text(index).to_lowercase() {
            "function" | "func" | "fn" | "def" => "fun".to_owned(),
            "procedure" => "proc".to_owned(),
            "method" => "meth".to_owned(),
            word => word.to_owned(),
        };
        let token = Token::keyword(&keyword).filter(|token| token.opens_block())?;
        let next = scene.token(index + 1)?;
        let is_value = next.is_infix() || next.closes_bracket() || next.divides_block() || next == Token::End;
        (!is_value && !token.is_combinator()).then_some((index, keyword, token))
    })?;
    let error = prose::misspelt_keyword(scene.sources, scene.span(index), &keyword);
    Some(Finding::repaired(error, Repair::Replace(index, token)))
}
