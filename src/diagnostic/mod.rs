//! Source files, spans, and one shape for every message.

mod decode;
pub mod frames;
mod message;
mod render;
mod sources;
mod span;
mod text;
pub mod visible;

pub use decode::{LineDecoder, decode, encoding_of};
pub use message::{Diagnostic, Label, Phase, Severity};
pub use sources::{SourceFile, SourceKind, Sources};
pub use span::{FileId, Span};
pub use text::SourceText;
pub use visible::printable;
