//! The kernel language: its tree, the translation into it, and its printer.
//!
//! [`Translator`] keeps constants in place, lists whole and patterns nested, which suits a compiler.
//! [`strict`] takes that down to the forms of the abstract machine, and [`Listing`] prints either as Oz.

mod build;
mod free;
mod print;
mod selections;
mod strict;
mod translate;
mod tree;
mod walk;

pub use print::Listing;
pub use selections::Selections;
pub use strict::{strict, strict_procedure};
pub use translate::Translator;
pub use tree::*;

// What a translator is made and called with.
pub use crate::analysis::{Environment, LibraryName, Options};

#[cfg(test)]
mod tests;
