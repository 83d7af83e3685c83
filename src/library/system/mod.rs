//! What a program can do to its threads and to the world outside the store.

pub(super) mod application;
mod buffer;
mod channel;
pub(super) mod folders;
pub(super) mod functor;
pub(super) mod locate;
pub(super) mod open;
pub(super) mod os;
pub(super) mod property;
pub(super) mod thread;
pub(super) mod time;
mod urls;
pub(super) mod world;
