//! What a program can do to its threads and to the world outside the store.

pub(super) mod application;
mod buffer;
mod channel;
mod children;
pub(super) mod compiler;
mod descriptors;
pub(super) mod folders;
pub(super) mod functor;
mod gatherer;
pub(super) mod locate;
pub(super) mod open;
pub(super) mod os;
mod platform;
pub(super) mod process;
pub(super) mod property;
mod recoding;
pub(super) mod search;
pub(super) mod sleepers;
pub(super) mod thread;
pub(super) mod time;
pub(super) mod transfer;
pub(super) mod urls;
pub(super) mod world;
