//! Mistakes with `choice`, guards and constraints, and their keywords taken for operators.

use super::scene::{Block, Scene};
use super::{Finding, Repair};
use crate::diagnostic::Diagnostic;
use crate::syntax::token::Token;

fn lacks_end(scene: &Scene) -> bool {
    scene.indices(Token::opens_block).count() > scene.indices(|token| token == Token::End).count()
}

/// `not` and `or` open blocks. As operators they take an `end` that was meant for something else, and the
/// parser may get stuck much later.
pub fn logical_word(scene: &Scene) -> Option<Finding> {
    if !lacks_end(scene) {
        return None;
    }
    let is_operator = |block: &&Block| {
        let Block { opener, closer, has_clauses, .. } = **block;
        // An `end` on its line or right under it is its own.
        let is_closed = closer.is_some_and(|closer| {
            scene.starts_line(opener) && scene.line(closer).indentation == scene.line(opener).indentation
        });
        let has_operand = opener + 1 < scene.at && scene.same_line(opener, opener + 1);
        matches!(scene.token(opener), Some(Token::Not | Token::Or))
            && has_operand
            && !has_clauses
            && !is_closed
    };
    let index = scene.blocks.iter().find(is_operator)?.opener;
    let word = scene.text(index);
    let (hint, meant) =
        if word == "not" { ("Write `{Not X}`.", Token::Tilde) } else { ("Write `orelse`.", Token::OrElse) };
    let error = Diagnostic::error(format!("`{word}` is not an operator in Oz"))
        .label(scene.span(index), "this opens a block of constraint programming")
        .hint(hint)
        .replace_if((word == "or").then(|| scene.span(index)), "orelse");
    Some(Finding::repaired(error, Repair::Replace(index, meant)))
}

pub fn malformed_constraint(scene: &Scene) -> Option<Finding> {
    let at = scene.at;
    let follows = |sign| (scene.line(at).first..at).any(|index| scene.is(index, sign));
    match scene.current().filter(|_| scene.follows_phrase())? {
        Token::Range if follows(Token::Domain) => {
            let error = Diagnostic::error("the bounds of a domain are joined by `#`")
                .label(scene.here(), "`..` belongs only in the head of a `for` loop")
                .hint("Write `X :: 1#9`.")
                .replace(scene.here(), "#");
            Some(Finding::repaired(error, Repair::Replace(at, Token::Hash)))
        }
        Token::Constraint | Token::Domain if follows(Token::Constraint) || follows(Token::Domain) => {
            let error = Diagnostic::error("constraints cannot be chained")
                .label(scene.here(), "this would constrain the result of another comparison")
                .hint("Write one after the other, as in `A <: B B <: C`.");
            Some(Finding::repaired(error, Repair::Replace(at, Token::AndThen)))
        }
        _ => None,
    }
}

/// A `then` or an `else` that belongs to another of these blocks than the one that is open.
pub fn misplaced_part(scene: &Scene) -> Option<Finding> {
    // Where the block lacks its `end`, the keyword belongs to the one around it.
    if lacks_end(scene) || !scene.expects("end") {
        return None;
    }
    let open = scene.open?.opener;
    let hint = match (scene.opener()?, scene.current()?) {
        (Token::Choice, Token::Then) => "An alternative has no guard. Leave out the `then`, or use `dis`.",
        (Token::Choice | Token::Or | Token::Dis, Token::Else) => "Write `[]` before each alternative.",
        _ => return None,
    };
    let error = Diagnostic::error(format!("`{}` takes no `{}`", scene.text(open), scene.text(scene.at)))
        .label(scene.here(), "")
        .secondary(scene.span(open), "opened here");
    Some(error.hint(hint).into())
}
