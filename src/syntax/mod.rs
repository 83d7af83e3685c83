//! From source text to a syntax tree.
//!
//! `lexer` makes tokens, `preprocess` obeys directives, `units` cuts the tokens at each `declare` and
//! around what `prose` finds, and `parser` runs the grammar over each piece. Only when that fails does
//! `explain` look for the cause.

mod builder;
mod comprehensions;
mod directives;
mod explain;
mod height;
mod impostors;
mod interactive;
mod lexer;
mod literal;
mod mistakes;
mod parser;
mod preprocess;
mod prose;
pub mod shape;
mod token;
pub mod tree;
mod units;

pub use directives::{Directives, Switches};
pub use interactive::{TokenClass, highlight, is_incomplete};
pub use token::is_keyword;
pub use units::{parse, parse_with};

#[cfg(test)]
mod tests;
