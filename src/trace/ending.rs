//! How a trace ended.

use super::words;
use crate::machine::watch::{Event, State, Step};

/// How the traced run ended. A text is the error in one line.
pub enum Outcome {
    Finished,
    Exit(i32),
    Deadlock,
    Uncaught(String),
    StepLimit,
    Stopped(String),
}

pub struct Ending {
    /// One word, for programs that read the trace.
    pub kind: &'static str,
    pub message: String,
    pub steps: u64,
    /// What was printed after the last step: browsed values that never became complete.
    pub output: String,
}

impl Ending {
    pub fn new(outcome: Outcome, last: Option<&Step>, output: String) -> Self {
        let steps = last.map_or(0, |step| step.number);
        let after = format!("after {steps} step{}", if steps == 1 { "" } else { "s" });
        let (kind, message) = match (outcome, last.and_then(|step| step.repeats)) {
            (_, Some(earlier)) => {
                ("endless", format!("endless: step {steps} brought back the state after step {earlier}"))
            }
            (Outcome::Finished, _) => match last.and_then(waiting) {
                Some(waiting) => ("terminated", format!("terminated {after}, while {waiting}")),
                None => ("terminated", format!("terminated {after}")),
            },
            (Outcome::Exit(status), _) => ("terminated", format!("terminated {after}, with status {status}")),
            (Outcome::Deadlock, _) => {
                ("suspended", format!("suspended {after}: {}", last.and_then(waiting).unwrap_or_default()))
            }
            (Outcome::Uncaught(summary), _) => {
                let exception = last.and_then(uncaught).unwrap_or(&summary);
                ("uncaught", format!("uncaught exception {after}: {exception}"))
            }
            (Outcome::StepLimit, _) => ("max-steps", format!("stopped {after}: --max-steps reached")),
            (Outcome::Stopped(summary), _) => ("stopped", format!("stopped {after}: {summary}")),
        };
        Self { kind, message, steps, output }
    }
}

/// What the parked threads wait for, if there are any.
fn waiting(step: &Step) -> Option<String> {
    let parked = step.threads.iter().filter_map(|thread| match &thread.state {
        State::Parked(wait) => Some(format!("thread {} waits {}", thread.number, words::waits(wait))),
        _ => None,
    });
    let others = (step.threads_left_out > 0).then(|| format!("and {} more", step.threads_left_out));
    Some(parked.chain(others).collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty())
}

fn uncaught(step: &Step) -> Option<&str> {
    step.events.iter().find_map(|event| match event {
        Event::Raises { exception, is_caught: false, .. } => Some(&**exception),
        _ => None,
    })
}
