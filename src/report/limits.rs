//! The report for a program that was cut short: by which limit, and where its threads were.

use std::time::Duration;

use super::places::{first_in_program, is_in_program};
use crate::diagnostic::{Diagnostic, Severity, Sources, Span};
use crate::scheduler::Place;

const MAX_PLACES: usize = 16;
/// A thread that is in one call this many times over is taken to be in a recursion.
const RECURSIVE_CALLS: usize = 12;

/// What cut a program short.
#[derive(Clone, Copy)]
pub enum Limit {
    /// If it `is_all`, the system has no more to give.
    Memory {
        bytes: usize,
        is_all: bool,
    },
    Time(Duration),
    Steps,
    Interrupt,
}

/// Each thread is given as its calls, newest first. Those that were `sleeping` have no part in a lack of memory.
pub fn cut_short(
    sources: &Sources,
    limit: Limit,
    running: &[Vec<Place>],
    sleeping: &[Vec<Place>],
) -> Diagnostic {
    let mut diagnostic = Diagnostic::error(match limit {
        Limit::Memory { bytes, .. } => {
            format!("out of memory: the program needs more than {} MB", bytes >> 20)
        }
        Limit::Time(time) => {
            format!("time is up: the program was still running after {} s", time.as_secs_f64())
        }
        Limit::Steps => "the program was still running at the step limit".into(),
        Limit::Interrupt => "interrupted".into(),
    });
    let (recursive, others): (Vec<_>, Vec<_>) =
        running.iter().partition(|calls| recursive_call(sources, calls).is_some());
    for place in recursive.iter().filter_map(|calls| recursive_call(sources, calls)) {
        diagnostic = point_at(diagnostic, place, "a thread was deep in a recursion");
    }
    for calls in others {
        let mut own = calls.iter().filter(|place| is_in_program(sources, place.span));
        let Some(place) = own.next() else { continue };
        diagnostic = point_at(diagnostic, place, "a thread was running");
        let caller = own.find(|caller| caller.procedure != place.procedure);
        if let Some(caller) = caller.filter(|caller| has_room_for(&diagnostic, caller.span)) {
            diagnostic = diagnostic.secondary(caller.span, "reached from this call");
        }
    }
    if let Limit::Memory { is_all, .. } = limit {
        let remedy = if is_all { "run it where more memory is allowed" } else { "raise `--max-memory`" };
        return diagnostic.hint(match recursive.first() {
            Some(_) => format!("Check that the recursion reaches its base case. If it does, {remedy}."),
            None => format!(
                "Look for a huge value, threads that multiply, or an endless stream whose start is\n\
                 still in use. If the program does need more, {remedy}."
            ),
        });
    }
    for calls in sleeping {
        if let Some(place) = first_in_program(sources, calls) {
            diagnostic =
                point_at(diagnostic, place, "a thread was waiting for a timer, a read or a long calculation");
        }
    }
    diagnostic
}

/// For a full heap in a runtime that goes on.
pub fn busy_threads_stopped(limit_bytes: usize) -> Diagnostic {
    let title =
        format!("out of memory: over {} MB are in use, so the busy threads are stopped", limit_bytes >> 20);
    Diagnostic::error(title)
        .hint("Look for a recursion that never ends.\nIf a name holds a huge value, declare it anew.")
}

/// For a thread that goes on, with its calls newest first.
pub fn large_stack(sources: &Sources, bytes: usize, calls: &[Place]) -> Diagnostic {
    let size = if bytes >= 1 << 30 { format!("{} GB", bytes >> 30) } else { format!("{} MB", bytes >> 20) };
    // With only the library in its newest calls, it is the library's procedure that recurses.
    let place = recursive_call(sources, calls).or_else(|| first_in_program(sources, calls)).or(calls.first());
    let name = place.and_then(|place| place.procedure.as_ref()).map(|name| format!(" in `{name}`"));
    let title = format!("a thread's stack has passed {size}{}", name.unwrap_or_default());
    let note = Diagnostic::new(Severity::Note, title)
        .hint("The program goes on. If this recursion misses its base case, stop it with Ctrl-C.");
    place.into_iter().fold(note, |note, place| note.label(place.span, "it is deep in a recursion here"))
}

fn recursive_call<'a>(sources: &Sources, calls: &'a [Place]) -> Option<&'a Place> {
    let repeats = |place: &&Place| calls.iter().filter(|other| other == place).count() >= RECURSIVE_CALLS;
    first_in_program(sources, calls.iter().filter(repeats))
}

fn has_room_for(diagnostic: &Diagnostic, span: Span) -> bool {
    diagnostic.labels.len() < MAX_PLACES && diagnostic.labels.iter().all(|label| label.span != span)
}

fn point_at(diagnostic: Diagnostic, place: &Place, text: &str) -> Diagnostic {
    match &place.procedure {
        _ if !has_room_for(&diagnostic, place.span) => diagnostic,
        Some(name) => diagnostic.label(place.span, format!("{text} here, in `{name}`")),
        None => diagnostic.label(place.span, format!("{text} here")),
    }
}
