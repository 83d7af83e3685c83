//! What a report is told about threads.

use crate::backend::Name;
use crate::diagnostic::Span;
use crate::scheduler::Place;
use crate::store::Reason;

/// How a thread came about.
#[derive(Clone, Copy)]
pub struct Origin {
    /// Where it was started, in the program or in the library.
    pub span: Option<Span>,
    /// Whether it runs a unit or a call of the host's, so that the program waits for its end.
    pub is_unit: bool,
}

/// Parked threads that have one origin and wait at one place, as seen in one of them.
pub struct Waiters {
    pub origin: Origin,
    pub reason: Reason,
    /// Newest first.
    pub calls: Vec<Frame>,
    pub count: u64,
    /// Whether they were collected as garbage. Then only the place of the newest call is known.
    pub are_collected: bool,
}

/// One call of a parked thread.
pub struct Frame {
    pub place: Place,
    /// Its names for what the thread waits for. Two names of one variable have the same number.
    pub awaited: Vec<(Name, usize)>,
}
