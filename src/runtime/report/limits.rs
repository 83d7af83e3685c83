//! The report for a program that was cut short: by which limit, and where its threads were.

use super::super::ErrorKind;
use super::super::supervisor::Core;
use crate::diagnostic::{Diagnostic, Span};
use crate::scheduler::Place;
use crate::store::{Mutator, Reason};

const MAX_PLACES: usize = 8;

pub(super) fn report(core: &Core, kind: ErrorKind, running: &[Vec<Place>], heap: &Mutator) -> Diagnostic {
    let mut diagnostic = match kind {
        ErrorKind::MemoryLimit => {
            let megabytes = core.scheduler.heap.options().limit_bytes >> 20;
            Diagnostic::error(format!("out of memory: the program needs more than {megabytes} MB")).hint(
                "look for a recursion that never ends, or an endless stream whose start is still in use; \
                 `--max-memory` sets the limit",
            )
        }
        ErrorKind::Timeout => {
            let seconds = core.settings.timeout.unwrap_or_default().as_secs_f64();
            Diagnostic::error(format!("time is up: the program was still running after {seconds} s"))
        }
        ErrorKind::StepLimit => Diagnostic::error("the program was still running at the step limit"),
        _ => Diagnostic::error("interrupted"),
    };
    let running = running
        .iter()
        .filter_map(|calls| Some((core.first_in_program(calls)?.span, "a thread was running here")));
    let parked = heap.parked_tasks().into_iter().filter(|_| kind != ErrorKind::MemoryLimit);
    let sleeping =
        parked.filter(|task| task.reason() == Reason::Outside).take(MAX_PLACES).filter_map(|task| {
            let calls = core.backend.activations(task);
            Some((
                core.first_in_program(calls.iter().map(|call| &call.place))?.span,
                "a thread was waiting here for a timer or a read",
            ))
        });
    let mut shown: Vec<Span> = Vec::new();
    for (span, text) in running.chain(sleeping) {
        if !shown.contains(&span) && shown.len() < MAX_PLACES {
            shown.push(span);
            diagnostic = diagnostic.label(core.first_line(span), text);
        }
    }
    diagnostic
}
