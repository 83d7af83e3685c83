//! Finds the program's own words for what a parked thread waits for.

use super::super::supervisor::Core;
use crate::backend::{Activation, Name};
use crate::diagnostic::Span;
use crate::store::{Task, Value};

/// How many waiters of a variable are looked through to find a thread among them.
const MAX_WAITERS: usize = 4_000_000;
const MAX_QUOTED_BYTES: usize = 40;

/// Such as "`X` or `R.a`". `calls` are the task's own.
pub(super) fn describe(core: &Core, task: Task, calls: &[Activation]) -> Option<String> {
    let mut own = calls.iter().filter(|call| core.is_in_program(call.place.span)).peekable();
    let statement = core.services.sources.text(own.peek()?.place.span);
    if first_word(statement) == "lock" {
        return Some("a lock".into());
    }
    own.find_map(|call| names_in(core, task, call)).or_else(|| {
        // Keeping the arguments of a call for their names would keep whole streams alive.
        let callee = callee_in(statement)?;
        Some(format!("an argument of `{callee}`, or a part of one"))
    })
}

pub(super) fn is_awaited(value: Value, task: Task) -> bool {
    value
        .unbound()
        .is_ok_and(|variable| variable.parked_tasks().take(MAX_WAITERS).any(|waiter| waiter == task))
}

fn names_in(core: &Core, task: Task, call: &Activation) -> Option<String> {
    let mut awaited: Vec<_> = call.variables.iter().filter(|(_, value)| is_awaited(*value, task)).collect();
    awaited.sort_by_key(|(name, _)| name);
    let (mut seen, mut names) = (Vec::new(), Vec::new());
    for (name, value) in awaited {
        if let Some(words) = words_for(core, name).filter(|_| !seen.contains(&value.resolve())) {
            seen.push(value.resolve());
            names.push(words);
        }
    }
    (!names.is_empty()).then(|| names.join(" or "))
}

fn words_for(core: &Core, name: &Name) -> Option<String> {
    let text = |span: &Span| core.services.sources.text(*span);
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

/// The name, with any module before it, that a call starts with.
fn callee_in(call: &str) -> Option<&str> {
    Some(first_word(call.strip_prefix('{')?.trim_start())).filter(|callee| !callee.is_empty())
}

fn first_word(text: &str) -> &str {
    text.split(|letter: char| !letter.is_alphanumeric() && !matches!(letter, '_' | '.'))
        .next()
        .unwrap_or_default()
}
