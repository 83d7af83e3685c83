//! The calls that led to an exception, with each recursion folded into one entry.

use crate::diagnostic::Sources;
use crate::report::places::{is_in_program, position};
use crate::report::words::grouped;
use crate::scheduler::Place;

/// Of a longer list, half of this many entries are shown from each end.
const MAX_ENTRIES: usize = 10;
/// The most calls that one round of a mutual recursion may have and still be folded.
const MAX_PERIOD: usize = 4;

/// The places that are the program's own. The body of a loop or a `lock` runs as a procedure, but to the
/// reader it is part of the one around it.
pub(super) fn in_program(sources: &Sources, trace: &[Place]) -> Vec<Place> {
    let mut places: Vec<Place> = Vec::new();
    for place in trace.iter().filter(|place| is_in_program(sources, place.span)) {
        let is_around = |inner: &Place| {
            inner.procedure.is_none()
                && inner.span.file == place.span.file
                && place.span.to(inner.span) == place.span
                && !sources.text(place.span).starts_with('{')
        };
        match places.last_mut() {
            Some(inner) if is_around(inner) => inner.procedure = place.procedure.clone(),
            _ => places.push(place.clone()),
        }
    }
    places
}

pub(super) fn describe(sources: &Sources, places: &[Place], is_cut: bool) -> String {
    let line = |place: &Place| {
        let inside = place.procedure.as_ref().map(|name| format!(", in `{name}`")).unwrap_or_default();
        format!("\n  {}{inside}", position(sources, place.span))
    };
    let entry = |&(round, times): &(&[Place], usize)| {
        let lines: String = round.iter().map(line).collect();
        match (round.len(), grouped(times as u64)) {
            _ if times == 1 => lines,
            (1, times) => format!("{lines} ({times} times)"),
            (calls, times) => format!("{lines} (these {calls} calls {times} times)"),
        }
    };
    let runs = fold(places);
    let mut text = String::from("the calls that led there, the latest first (a tail call leaves no trace):");
    if runs.len() <= MAX_ENTRIES {
        text.extend(runs.iter().map(entry));
    } else {
        text.extend(runs[..MAX_ENTRIES / 2].iter().map(entry));
        text += "\n  ...";
        text.extend(runs[runs.len() - MAX_ENTRIES / 2..].iter().map(entry));
    }
    if is_cut {
        text += "\n  and earlier ones, which were not recorded";
    }
    text
}

/// Cuts a list into stretches, each with how often it occurs in a row.
fn fold<T: PartialEq>(mut rest: &[T]) -> Vec<(&[T], usize)> {
    let mut runs = Vec::new();
    while !rest.is_empty() {
        let run = |period: usize| {
            let round = &rest[..period];
            (round, rest.chunks(period).take_while(|next| *next == round).count())
        };
        let repeating = (1..=MAX_PERIOD.min(rest.len())).map(run).find(|(_, times)| *times > 1);
        let (round, times) = repeating.unwrap_or((&rest[..1], 1));
        runs.push((round, times));
        rest = &rest[round.len() * times..];
    }
    runs
}
