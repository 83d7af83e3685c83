//! Finds the program's own words for what a parked thread waits for.

use super::places::{callee_in, first_word, is_in_program};
use super::search::{ENGINE, is_at_choice, is_in_engine};
use super::threads::Frame;
use crate::backend::Name;
use crate::diagnostic::{Sources, Span};

const MAX_QUOTED_BYTES: usize = 40;

/// Such as "`X` or `R.a`".
pub(super) fn describe(sources: &Sources, calls: &[Frame]) -> Option<String> {
    let mut own = calls.iter().filter(|call| is_in_program(sources, call.place.span)).peekable();
    let statement = sources.text(own.peek()?.place.span);
    let is_in_library = |call: &&Frame| !is_in_program(sources, call.place.span);
    match first_word(statement) {
        "lock" => return Some("a lock".into()),
        "choice" | "dis" => return Some("an alternative to be chosen".into()),
        "cond" | "or" | "not" => return Some("a guard to be decided".into()),
        _ if calls.iter().take_while(is_in_library).any(|call| is_in_engine(sources, call.place.span)) => {
            return Some("a search".into());
        }
        _ if is_at_choice(sources, calls[0].place.span) => return Some(ENGINE.into()),
        _ => {}
    }
    own.find_map(|call| names_in(sources, call)).or_else(|| {
        // Keeping the arguments of a call for their names would keep whole streams alive.
        let callee = callee_in(statement)?;
        Some(format!("an argument of `{callee}`, or a part of one"))
    })
}

fn names_in(sources: &Sources, call: &Frame) -> Option<String> {
    let mut awaited: Vec<_> = call.awaited.iter().collect();
    awaited.sort_by_key(|(name, _)| name);
    let (mut seen, mut names) = (Vec::new(), Vec::new());
    for (name, variable) in awaited {
        if let Some(words) = words_for(sources, name).filter(|_| !seen.contains(variable)) {
            seen.push(*variable);
            names.push(words);
        }
    }
    (!names.is_empty()).then(|| names.join(" or "))
}

fn words_for(sources: &Sources, name: &Name) -> Option<String> {
    let text = |span: &Span| sources.text(*span);
    match name {
        Name::Identifier(identifier) => Some(format!("`{identifier}`")),
        Name::PartOf(identifier) => Some(format!("a part of `{identifier}`")),
        Name::Callee(call) => callee_in(text(call)).map(|callee| format!("`{callee}`")),
        Name::Expression(span) => {
            let is_short = |text: &&str| (1..=MAX_QUOTED_BYTES).contains(&text.len()) && !text.contains('\n');
            Some(text(span)).filter(is_short).map(|text| format!("`{text}`"))
        }
    }
}
