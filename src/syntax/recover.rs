//! Makes a tree of any text, so that an editor can ask about a file that is broken or half typed.
//!
//! `balance` gives each block and bracket its closer. Then each block is mended on its own, innermost
//! first, with those inside it standing as one token, so that a mistake costs no more than its block.
//! What is put in has an empty span. The trees are for questions only: nothing runs them.

use super::balance::{balanced, made_after};
use super::parser::parse_unit;
use super::token::{Lexeme, Token};
use super::tree::Unit;
use crate::diagnostic::Sources;

/// What may be missing where the parser is stuck, after the grammar's name for its first token.
const FILLERS: [(&str, &[Token]); 20] = {
    use Token::*;
    [
        ("_", &[Wildcard]),
        ("atom", &[Atom]),
        ("then", &[Then]),
        ("of", &[Of]),
        ("do", &[Do]),
        ("then", &[Then, Wildcard]),
        ("_", &[Wildcard, Then, Wildcard]),
        ("of", &[Of, Wildcard, Then, Wildcard]),
        ("_", &[Wildcard, Of, Wildcard, Then, Wildcard]),
        ("in", &[In, Wildcard]),
        ("_", &[Wildcard, In, Wildcard]),
        ("do", &[Do, Wildcard]),
        ("_", &[Wildcard, Do, Wildcard]),
        ("in", &[In, Wildcard, Do, Wildcard]),
        ("atom", &[Atom, Wildcard]),
        ("{", &[OpenBrace, Dollar, CloseBrace, Wildcard]),
        ("define", &[Define]),
        ("}", &[CloseBrace]),
        (")", &[CloseParen]),
        ("]", &[CloseBracket]),
    ]
};

/// How many tokens may be parsed again for one block, which keeps a text that is no Oz from taking long.
/// It allows some ten attempts at a block with 50,000 tokens of its own.
const BLOCK_BUDGET: usize = 500_000;
/// And for all blocks of a file.
pub const FILE_BUDGET: usize = 4 * BLOCK_BUDGET;
/// What an attempt costs beside its tokens, in finding what the parser expects.
const ATTEMPT_COST: usize = 100;

/// A token of a block, or a whole block inside it, by its index among those that are done.
type Item = (Lexeme, Option<usize>);

/// The tree of a unit's tokens, or of as many as can be kept. It takes its work off the budget.
pub fn unit(sources: &Sources, lexemes: &[Lexeme], budget: &mut usize) -> Option<Unit> {
    let (mut items, mut outer, mut done): (Vec<Item>, Vec<Vec<Item>>, Vec<Vec<Item>>) = Default::default();
    // A method is no phrase, so it is mended with its class.
    let mut is_method = Vec::new();
    for lexeme in balanced(sources, lexemes) {
        if lexeme.token.opens_block() {
            is_method.push(lexeme.token == Token::Meth);
            if lexeme.token != Token::Meth {
                outer.push(std::mem::take(&mut items));
            }
        }
        items.push((lexeme, None));
        if lexeme.token == Token::End && is_method.pop() == Some(false) {
            let block = std::mem::replace(&mut items, outer.pop()?);
            let span = block[0].0.span.to(lexeme.span);
            let block = mended(sources, block, budget);
            items.push((Lexeme { token: Token::Wildcard, span }, block.is_some().then_some(done.len())));
            done.extend(block);
        }
    }
    let mut pending = mended(sources, items, budget)?;
    pending.reverse();
    let mut whole = Vec::with_capacity(lexemes.len());
    while let Some((lexeme, block)) = pending.pop() {
        match block {
            Some(block) => pending.extend(done[block].iter().rev()),
            None => whole.push(lexeme),
        }
    }
    parse_unit(sources, &whole).0.ok()
}

/// Puts in what is missing and drops what is in the way, until the items parse.
fn mended(sources: &Sources, mut items: Vec<Item>, budget: &mut usize) -> Option<Vec<Item>> {
    let attempt = |items: &[Item]| {
        let lexemes: Vec<Lexeme> = items.iter().map(|item| item.0).collect();
        parse_unit(sources, &lexemes).0.err()
    };
    let is_block = items.first().is_some_and(|first| first.0.token.opens_block());
    let floor = budget.saturating_sub(BLOCK_BUDGET);
    let mut outcome = attempt(&items);
    while let Some(stuck) = outcome {
        let at = stuck.at;
        let mut paid_attempt = |items: &[Item]| {
            *budget = budget.checked_sub(items.len() + ATTEMPT_COST).filter(|left| *left >= floor)?;
            Some(attempt(items))
        };
        let expects = |name: &str| stuck.expected.iter().any(|quoted| quoted.trim_matches('"') == name);
        let before = items[..at].last().map(|item| item.0);
        let mut filled = None;
        for (_, filler) in FILLERS.iter().filter(|(first, _)| expects(first)) {
            let Some(before) = before else { break };
            let mut longer = items.clone();
            longer.splice(at..at, filler.iter().map(|&token| (made_after(before, token), None)));
            let next = paid_attempt(&longer)?;
            if next.as_ref().is_none_or(|next| next.at > at + filler.len()) {
                filled = Some((longer, next));
                break;
            }
        }
        (items, outcome) = match filled {
            Some(filled) => filled,
            None => {
                // A block keeps its first keyword and its `end`.
                let last = items.len().checked_sub(1 + usize::from(is_block))?;
                // Where only a `:` can follow, the word before is in the way, such as a half-typed `define`.
                let at = at.saturating_sub(usize::from(stuck.expected.len() == 1 && expects(":")));
                items.remove(Some(at.min(last)).filter(|&index| index > 0 || !is_block)?);
                let next = paid_attempt(&items)?;
                (items, next)
            }
        };
    }
    Some(items)
}
