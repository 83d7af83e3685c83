//! Blocks and brackets that do not pair up.
//!
//! One `end` too few or too many shifts every later pairing, so the parser notices far from the mistake.
//! The indentation shows which pairing was meant.

use super::Finding;
use super::scene::{Block, Scene};
use crate::diagnostic::Diagnostic;
use crate::syntax::token::Token;

pub fn unbalanced(scene: &Scene) -> Option<Finding> {
    let current = scene.current();
    let Some(open) = scene.open else {
        return match current? {
            Token::End => Some(extra_end(scene).into()),
            token if token.closes_bracket() => Some(extra_bracket(scene).into()),
            token if token.divides_block() || token == Token::Meth => Some(orphan(scene).into()),
            _ => None,
        };
    };
    let ends_something = current.is_none_or(|token| {
        matches!(token, Token::End | Token::Meth) || token.closes_bracket() || token.divides_block()
    });
    let has_been_left = open.outdented.is_some() && scene.expects("end");
    if !ends_something && !has_been_left {
        return None;
    }
    if scene.opener()?.opens_bracket() {
        return Some(unclosed_bracket(scene, open).into());
    }
    let suspect = left_open(scene, open);
    if !scene.expects("end") && suspect.is_none_or(|block| block.opener == open.opener) {
        return None;
    }
    if current.is_some_and(Token::closes_bracket) && !scene.blocks.iter().any(|it| is_open_bracket(scene, it))
    {
        return Some(extra_bracket(scene).into());
    }
    if current.is_some_and(Token::divides_block) && suspect.is_none() {
        // The keyword may be out of order, or its block may have been closed too soon.
        if closed_early(scene, open.opener + 1).is_some() {
            return Some(orphan(scene).into());
        }
        open.parent?;
        if !scene.same_line(open.opener, scene.at) || scene.is(scene.at, Token::Then) {
            return None;
        }
    }
    Some(missing_end(scene, suspect.unwrap_or(open)).into())
}

fn is_open_bracket(scene: &Scene, block: &Block) -> bool {
    block.closer.is_none() && scene.token(block.opener).is_some_and(Token::opens_bracket)
}

/// Whether a block ends on its first line, or on one that is indented like it.
fn is_aligned(scene: &Scene, block: &Block) -> bool {
    let indentation = |index| scene.line(index).indentation;
    block.closer.is_some_and(|closer| indentation(closer) == indentation(block.opener))
}

/// The keyword blocks that start at or after a token.
fn blocks_from<'a>(scene: &'a Scene, from: usize) -> impl Iterator<Item = &'a Block> {
    let is_keyword_block = |block: &Block| scene.token(block.opener).is_some_and(Token::opens_block);
    scene.blocks.iter().filter(move |block| block.opener >= from && is_keyword_block(block))
}

/// The first block, of an open one and those inside it, that the indentation leaves without closing it.
fn left_open(scene: &Scene, open: Block) -> Option<Block> {
    let suspects = blocks_from(scene, open.opener).filter(|block| !is_aligned(scene, block));
    suspects.filter(|block| block.outdented.is_some()).min_by_key(|block| block.outdented).copied()
}

/// The first block from a token on whose `end` is indented deeper than the block itself.
fn closed_early(scene: &Scene, from: usize) -> Option<Block> {
    let indentation = |index| scene.line(index).indentation;
    let is_early = |block: &&Block| {
        scene.starts_line(block.opener)
            && block.closer.is_some_and(|closer| indentation(closer) > indentation(block.opener))
    };
    // The mistake lies in the last of the outermost blocks that is affected.
    let parent = from.checked_sub(1);
    let outer = blocks_from(scene, from).filter(is_early).filter(|block| block.parent == parent).last()?;
    let inner = blocks_from(scene, outer.opener).filter(is_early);
    let on_own_line = inner.filter(|block| block.closer.is_some_and(|closer| scene.starts_line(closer)));
    on_own_line.chain([outer]).min_by_key(|block| block.closer).copied()
}

fn missing_end(scene: &Scene, block: Block) -> Diagnostic {
    let keyword = scene.text(block.opener);
    if let Some(inner) = else_if(scene, block) {
        let word = scene.text(inner);
        return Diagnostic::error(format!("`else {word}` needs one more `end` than `else{word}`"))
            .label(scene.span(inner - 1).to(scene.span(inner)), format!("this opens a new `{word}`"))
            .secondary(scene.span(block.opener), format!("so this `{keyword}` is left without its `end`"))
            .hint(format!("Write `else{word}` as one word."))
            .replace(scene.span(inner - 1).to(scene.span(inner)), format!("else{word}"));
    }
    let error = Diagnostic::error(format!("this `{keyword}` has no `end`"))
        .label(scene.span(block.opener), "opened here");
    match block.outdented {
        Some(index) if scene.is(index, Token::End) => error
            .secondary(scene.span(index), "by its indentation, this `end` belongs to an outer block")
            .hint("Add an `end` before that one."),
        Some(index) => error
            .secondary(scene.span(index), format!("this is indented as if the `{keyword}` had ended"))
            .hint("Add an `end` before that line."),
        None => error.secondary(scene.here(), "still open here").hint("Add an `end` where it should stop."),
    }
}

/// An `if` or `case` right after an `else`, which is the block, its child, or on its first line.
fn else_if(scene: &Scene, block: Block) -> Option<usize> {
    let after_else = |&index: &usize| {
        matches!(scene.token(index), Some(Token::If | Token::Case))
            && !scene.starts_line(index)
            && scene.is(index - 1, Token::Else)
    };
    let on_first_line = scene.rest_of_line(block.opener).map(|(index, _)| index);
    let mut candidates = block.divider.map(|divider| divider + 1).into_iter().chain(on_first_line);
    candidates.find(after_else).filter(|&index| index != block.opener)
}

fn extra_end(scene: &Scene) -> Diagnostic {
    let error = Diagnostic::error("one `end` too many").label(scene.here(), "nothing is open here");
    match closed_early(scene, 0) {
        Some(block) => point_at_early_end(scene, error, block),
        None if scene.has_top_level_in() => {
            let error = error.note("Unlike `local`, `declare .. in` takes no `end`.").hint("Remove it.");
            scene.respell(error, scene.at, "")
        }
        None => error.hint("Remove it."),
    }
}

/// A keyword that continues a block, where no such block is open.
fn orphan(scene: &Scene) -> Diagnostic {
    let keyword = scene.text(scene.at);
    let owner = match keyword {
        "in" => "`local` or `declare`",
        "then" | "else" | "elseif" | "elsecase" => "`if` or `case`",
        "of" | "elseof" => "`case`",
        "[]" => "`case` or `choice`",
        "do" => "`for`",
        "catch" | "finally" => "`try`",
        "meth" | "attr" | "feat" | "from" | "prop" => "`class`",
        _ => "`functor`",
    };
    let error = Diagnostic::error(format!("this `{keyword}` belongs to no {owner}")).label(scene.here(), "");
    match closed_early(scene, scene.open.map_or(0, |open| open.opener + 1)) {
        Some(block) => point_at_early_end(scene, error, block),
        None if scene.previous() == Some(Token::End) => {
            error.secondary(scene.span(scene.at - 1), "this `end` may have closed it too soon")
        }
        None => error,
    }
}

fn point_at_early_end(scene: &Scene, error: Diagnostic, block: Block) -> Diagnostic {
    let keyword = scene.text(block.opener);
    let closer = scene.span(block.closer.unwrap_or(scene.at));
    error
        .secondary(scene.span(block.opener), format!("this `{keyword}` .."))
        .secondary(closer, ".. is closed by this `end`, which is indented deeper")
        .hint("That `end` is probably the one to remove.")
}

fn extra_bracket(scene: &Scene) -> Diagnostic {
    Diagnostic::error(format!("this `{}` closes nothing", scene.text(scene.at)))
        .label(scene.here(), "no bracket is open here")
        .hint("Remove it, or add the bracket that it should close.")
}

fn unclosed_bracket(scene: &Scene, open: Block) -> Diagnostic {
    let opener = scene.text(open.opener);
    let closer = match opener {
        "(" => ")",
        "[" => "]",
        _ => "}",
    };
    let (place, text) = match (open.outdented, scene.current()) {
        (Some(index), _) => (index, format!("expected `{closer}` before this line")),
        (None, None) => (scene.at, "still open here".into()),
        (None, Some(_)) => (scene.at, format!("expected `{closer}` before this")),
    };
    Diagnostic::error(format!("this `{opener}` has no `{closer}`"))
        .label(scene.span(open.opener), "opened here")
        .secondary(scene.span(place), text)
}
