//! What a program can do to its threads and to the world outside the store.

pub(super) mod functor;
pub(super) mod thread;
