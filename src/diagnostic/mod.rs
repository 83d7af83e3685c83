//! Source files, spans, and one shape for every message.

mod span;

pub use span::{FileId, Span};
