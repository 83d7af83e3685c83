//! Turns a failure, a deadlock or a limit into a diagnostic, in the program's own terms.
//!
//! A report is made from source texts and from plain data about [`threads`]. Whoever runs the program
//! gathers that data. Nothing here can ask a scheduler or an engine for more.

mod awaited;
mod exception;
mod group;
mod limits;
mod places;
pub mod search;
mod suspension;
#[cfg(all(test, not(feature = "loom")))]
mod tests;
mod threads;
mod too_late;
mod words;

pub use exception::{uncaught, unloaded_module};
pub use group::{placed_wait_of, wait_of};
pub use limits::{Limit, busy_threads_stopped, cut_short, large_stack};
pub use suspension::{Circle, Knot, Suspension};
pub use threads::{Frame, Origin, Waiters};
pub use words::render;
