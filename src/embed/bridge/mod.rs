//! Carries work from the host's OS threads to the workers and back. It knows no handle and no Rust value.
//!
//! A job just runs on a worker. An operation may wait there, and may have a reply. Host functions run on
//! threads of their own, the callers.

mod callers;
mod completion;
mod jobs;
mod operations;
mod readers;
mod reply;

pub use callers::Callers;
pub use completion::{Completion, first_unbound};
pub use jobs::Jobs;
pub use operations::{Attempt, Key, Operations, Patience};
pub use readers::{Reader, Readers};
pub use reply::Reply;
