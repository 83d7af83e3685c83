//! What an editor asks about Oz text that is still being typed.
//!
//! ```
//! assert!(ozflow::editing::is_incomplete("fun {Twice X}"));
//! ```

use std::ops::Range;

use crate::syntax;
pub use crate::syntax::TokenClass;

/// Whether the text stops in the middle of a phrase, a string or a comment, with no mistake before that.
///
/// ```
/// use ozflow::editing::is_incomplete;
///
/// assert!(is_incomplete("if X then"));
/// assert!(!is_incomplete("if X then skip end") && !is_incomplete("if then"));
/// ```
pub fn is_incomplete(text: &str) -> bool {
    crate::runtime::on_deep_stack(|| syntax::is_incomplete(text)).unwrap_or(false)
}

/// The bytes and the class of every token of any text, in order. White space lies between them.
///
/// ```
/// use ozflow::editing::{TokenClass, highlight};
///
/// assert_eq!(highlight("if X"), [(0..2, TokenClass::Keyword), (3..4, TokenClass::Variable)]);
/// ```
pub fn highlight(text: &str) -> Vec<(Range<usize>, TokenClass)> {
    syntax::highlight(text)
}
