//! The kernel language: its tree, the translation into it, and its printer.
//!
//! [`Translator`] keeps constants in place, lists whole and patterns nested, which suits a compiler.
//! [`strict`] takes that down to the forms of the abstract machine, and [`Listing`] prints either as Oz.

mod build;
mod free;
mod print;
mod strict;
mod translate;
mod tree;

pub use print::Listing;
pub use strict::{strict, strict_procedure};
pub use translate::{Environment, LibraryName, Options, Translator, ends_in_functor, introduced_names};
pub use tree::*;

#[cfg(test)]
mod tests;
