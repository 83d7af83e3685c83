//! The kernel language: its tree, the translation into it, and its printer.

mod tree;

pub use tree::*;
