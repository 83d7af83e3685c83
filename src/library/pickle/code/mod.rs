//! A procedure's code in a pickle: the kernel language, with the place of each statement.
//!
//! A variable is written as its position among those that are in scope, so no stored code can name one that is
//! not. Both directions recurse as deep as the code nests, and need a deep stack.

mod format;
mod read;
mod write;

pub use read::{Code, read};
pub use write::{Places, write};
