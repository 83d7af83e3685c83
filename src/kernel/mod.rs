//! The kernel language: its tree, the translation into it, and its printer.

mod build;
mod free;
mod translate;
mod tree;

pub use translate::{Environment, LibraryName, Options, Translator};
pub use tree::*;
