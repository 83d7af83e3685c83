//! The abstract machine's steps as text, as JSON or as a page.
//!
//! The machine tells each step as plain data. A [`Recorder`] listens, and is told at last how the run ended.

mod ending;
mod json;
mod page;
mod recorder;
mod text;
mod words;

pub use ending::Outcome;
pub use recorder::{Recorder, TraceFormat};
