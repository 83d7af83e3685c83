//! The commonest deadlock: the statement that would bind the variable comes after the one that waits.

use super::threads::Frame;
use crate::backend::Name;
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::syntax::{TokenClass, highlight};

/// Points at that statement, if the thread that was `started` here has one or a later unit seems to.
pub(super) fn explain(
    sources: &Sources,
    calls: &[Frame],
    started: Span,
    diagnostic: Diagnostic,
) -> Diagnostic {
    let Some(oldest) = calls.last().filter(|call| started.contains(call.place.span)) else {
        return diagnostic;
    };
    let later_binding = |(name, _): &(Name, _)| match name {
        Name::Identifier(name) => Some((name.clone(), binding_after(sources, oldest.place.span, name)?)),
        _ => None,
    };
    let Some((name, binding)) = oldest.awaited.iter().find_map(later_binding) else { return diagnostic };
    let between = sources.text(Span { start: oldest.place.span.end, ..binding });
    if started.contains(binding) {
        diagnostic
            .secondary(binding, format!("this would bind `{name}`, but comes later in the same thread"))
            .hint("Statements run in order. Bind it first, or put what waits inside `thread ... end`.")
    } else if words(between).any(|(_, word)| word == "declare") {
        diagnostic.secondary(binding, format!("this `{name}` is another variable of the same name")).hint(
            format!(
                "`declare {name} = ...` makes a new variable. To bind the old one, write `!{name} = ...`."
            ),
        )
    } else {
        diagnostic
    }
}

/// The next `Name =`, `fun {Name`, `proc {Name` or `class Name` in the file.
fn binding_after(sources: &Sources, place: Span, name: &str) -> Option<Span> {
    let rest = sources.get(place.file).text.get(place.end as usize..)?;
    let words: Vec<(usize, &str)> = words(rest).collect();
    let text = |index: Option<usize>| index.and_then(|index| words.get(index)).map_or("", |(_, word)| *word);
    let binds = |index: &usize| {
        let before = [text(index.checked_sub(2)), text(index.checked_sub(1))];
        text(Some(index + 1)) == "=" || matches!(before, ["fun" | "proc" | "lazy", "{"] | [_, "class"])
    };
    let index = (0..words.len()).filter(|index| words[*index].1 == name).find(binds)?;
    let start = place.end + words[index].0 as u32;
    Some(Span { start, end: start + name.len() as u32, ..place })
}

/// The tokens, each with its offset.
fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let tokens = highlight(text).into_iter().filter(|(_, class)| *class != TokenClass::Comment);
    tokens.map(|(range, _)| (range.start, &text[range]))
}
