//! The module `Space`, and what a thread in a space may do to the world outside.

pub(super) mod calls;
pub(super) mod effects;
