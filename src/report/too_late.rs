//! The commonest deadlock: the statement that would bind the variable comes after the one that waits.

use super::threads::Frame;
use crate::analysis::{Analyzer, Environment, LibraryName, Options};
use crate::backend::Name;
use crate::capacity::on_deep_stack;
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::syntax::{self, TokenClass, highlight};

/// All that a file does not declare counts as declared outside it, as at a prompt.
const OUTSIDE: Environment = Environment {
    lookup: |_| LibraryName::Provided,
    names: Vec::new,
    arity: |_, _| None,
    modules_with: |_| Vec::new(),
    import_for: |_| None,
};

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
    let place = oldest.place.span;
    let later_bindings = |(name, _): &(Name, _)| match name {
        Name::Identifier(name) => {
            let bindings = bindings_after(sources, place, name);
            Some((name.clone(), *bindings.first()?, bindings))
        }
        _ => None,
    };
    let Some((name, first, mut bindings)) = oldest.awaited.iter().find_map(later_bindings) else {
        return diagnostic;
    };
    let between = sources.text(Span { start: place.end, ..first });
    let another = format!("this `{name}` is another variable of the same name");
    if started.contains(first) {
        bindings.retain(|binding| started.contains(*binding));
        let Some(binding) = first_of_same_variable(sources, place, &name, &bindings) else {
            return diagnostic.secondary(first, another);
        };
        diagnostic
            .secondary(binding, format!("this would bind `{name}`, but comes later in the same thread"))
            .hint("Statements run in order. Bind it first, or put what waits inside `thread ... end`.")
    } else if words(between).any(|(_, word)| word == "declare") {
        diagnostic.secondary(first, another).hint(format!(
            "`declare {name} = ...` makes a new variable. To bind the old one, write `!{name} = ...`."
        ))
    } else {
        diagnostic
    }
}

/// The first of these mentions that is not known to mean something else than `name` does at `place`.
fn first_of_same_variable(sources: &Sources, place: Span, name: &str, mentions: &[Span]) -> Option<Span> {
    let search = || {
        let parsed = syntax::parse(sources, place.file);
        let units = Analyzer::new(OUTSIDE).file(sources, &parsed, Options::default());
        let meaning = |token: Span| units.iter().find_map(|unit| unit.resolution.meaning(token));
        let own = words(sources.text(place)).find(|(_, word)| *word == name);
        let awaited = own.and_then(|(at, _)| meaning(token_at(place, place.start + at as u32, name)));
        mentions
            .iter()
            .copied()
            .find(|token| meaning(*token).zip(awaited).is_none_or(|(one, other)| one == other))
    };
    on_deep_stack(search).unwrap_or(mentions.first().copied())
}

fn token_at(place: Span, start: u32, name: &str) -> Span {
    Span { start, end: start + name.len() as u32, ..place }
}

/// Each later `Name =`, `fun {Name`, `proc {Name` or `class Name` in the file.
fn bindings_after(sources: &Sources, place: Span, name: &str) -> Vec<Span> {
    let rest = sources.get(place.file).text.get(place.end as usize..).unwrap_or_default();
    let words: Vec<(usize, &str)> = words(rest).collect();
    let text = |index: Option<usize>| index.and_then(|index| words.get(index)).map_or("", |(_, word)| *word);
    let binds = |index: &usize| {
        let before = [text(index.checked_sub(2)), text(index.checked_sub(1))];
        text(Some(index + 1)) == "=" || matches!(before, ["fun" | "proc" | "lazy", "{"] | [_, "class"])
    };
    let indices = (0..words.len()).filter(|index| words[*index].1 == name).filter(binds);
    indices.map(|index| token_at(place, place.end + words[index].0 as u32, name)).collect()
}

/// The tokens, each with its offset.
fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let tokens = highlight(text).into_iter().filter(|(_, class)| *class != TokenClass::Comment);
    tokens.map(|(range, _)| (range.start, &text[range]))
}
