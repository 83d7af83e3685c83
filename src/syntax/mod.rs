//! From source text to a syntax tree.
//!
//! `lexer` makes tokens, `preprocess` obeys directives, `units` cuts the tokens at each `declare` and
//! around what `prose` finds, and `parser` runs the grammar over each piece. Only when that fails does
//! `explain` look for the cause. For editors, `recover` makes a tree all the same.

mod balance;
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
pub mod polynomial;
mod preprocess;
mod prose;
mod recover;
pub mod shape;
mod token;
pub mod tree;
mod units;

pub use directives::{Directives, Switches};
pub use interactive::{TokenClass, class_of, highlight, is_incomplete, lexemes, lexemes_of_broken};
pub use token::{Lexeme, Token, is_keyword};
pub use units::{parse, parse_mended, parse_with};

#[cfg(test)]
mod tests;
