//! The report for a program that was cut short: by which limit, and where its threads were.

use super::super::ErrorKind;
use super::super::supervisor::Core;
use crate::diagnostic::{Diagnostic, Span};
use crate::scheduler::Place;
use crate::store::{Mutator, Reason};

const MAX_PLACES: usize = 16;
/// A thread that is in one call this many times over is taken to be in a recursion.
const RECURSIVE_CALLS: usize = 12;
/// So many sleeping threads are looked at, to find the places where they are.
const MAX_SLEEPERS: usize = 1_000;

pub(super) fn report(core: &Core, kind: ErrorKind, running: &[Vec<Place>], heap: &Mutator) -> Diagnostic {
    let mut diagnostic = Diagnostic::error(match kind {
        ErrorKind::MemoryLimit => {
            let megabytes = core.scheduler.heap.options().limit_bytes >> 20;
            format!("out of memory: the program needs more than {megabytes} MB")
        }
        ErrorKind::Timeout => {
            let seconds = core.settings.timeout.unwrap_or_default().as_secs_f64();
            format!("time is up: the program was still running after {seconds} s")
        }
        ErrorKind::StepLimit => "the program was still running at the step limit".into(),
        _ => "interrupted".into(),
    });
    let (recursive, others): (Vec<_>, Vec<_>) =
        running.iter().partition(|calls| recursive_call(core, calls).is_some());
    for place in recursive.iter().filter_map(|calls| recursive_call(core, calls)) {
        diagnostic = point_at(diagnostic, place, "a thread was deep in a recursion");
    }
    for calls in others {
        let mut own = calls.iter().filter(|place| core.is_in_program(place.span));
        let Some(place) = own.next() else { continue };
        diagnostic = point_at(diagnostic, place, "a thread was running");
        let caller = own.find(|caller| caller.procedure != place.procedure);
        if let Some(caller) = caller.filter(|caller| has_room_for(&diagnostic, caller.span)) {
            diagnostic = diagnostic.secondary(caller.span, "reached from this call");
        }
    }
    if kind == ErrorKind::MemoryLimit {
        return diagnostic.hint(match recursive.first() {
            Some(_) => "Check that the recursion reaches its base case. If it does, raise `--max-memory`.",
            None => {
                "Look for a huge value, threads that multiply, or an endless stream whose start is\n\
                 still in use. If the program does need more, raise `--max-memory`."
            }
        });
    }
    let sleepers = heap.parked_tasks().into_iter().filter(|task| task.reason() == Reason::Outside);
    for task in sleepers.take(MAX_SLEEPERS) {
        let calls = core.backend.activations(task);
        if let Some(place) = core.first_in_program(calls.iter().map(|call| &call.place)) {
            diagnostic =
                point_at(diagnostic, place, "a thread was waiting for a timer, a read or a long calculation");
        }
    }
    diagnostic
}

fn recursive_call<'a>(core: &Core, calls: &'a [Place]) -> Option<&'a Place> {
    let repeats = |place: &&Place| calls.iter().filter(|other| other == place).count() >= RECURSIVE_CALLS;
    core.first_in_program(calls.iter().filter(repeats))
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
