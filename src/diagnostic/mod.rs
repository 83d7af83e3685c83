//! Source files, spans, and one shape for every message.

mod decode;
pub mod frames;
mod message;
mod paths;
mod render;
mod sources;
mod span;
mod stored;
mod text;
pub mod visible;

pub use decode::{LineDecoder, decode, encoding_of};
pub use message::{Diagnostic, Edit, Label, Phase, Severity};
pub use paths::{path_to_text, text_to_path};
pub use sources::{SourceFile, SourceKind, Sources};
pub use span::{FileId, Span};
pub use stored::Position;
pub use text::SourceText;
pub use visible::printable;
