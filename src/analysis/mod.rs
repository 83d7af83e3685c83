//! What can be said about a program without running it: which declaration each name means, and every
//! error, warning and hint.
//!
//! [`Analyzer`] has `walk` visit each unit once. It hands `names` to `heads` and `pattern`, which declare
//! in them. The names are a `scope`, which leaves a [`Resolution`] behind, and `facts` for the questions of
//! `lint`. The translation reads the resolution of a unit that is accepted. [`Index`] answers by position,
//! for refused units too.

mod analyzer;
mod environment;
mod facts;
mod functional;
mod heads;
mod index;
mod introduced;
mod known;
mod layout;
mod limits;
mod lint;
pub mod loop_features;
mod mistakes;
mod names;
pub mod order;
mod pattern;
mod resolution;
mod scope;
mod sorts;
mod unknown;
mod walk;

pub use analyzer::{Analysis, Analyzer};
pub use environment::{Environment, LibraryName, Options};
pub use index::Index;
pub use introduced::introduced_names;
pub use layout::Layout;
pub use limits::MAX_NESTED_CONDITIONS;
pub use resolution::{DeclarationId, Meaning, Resolution};

#[cfg(test)]
pub mod tests;
