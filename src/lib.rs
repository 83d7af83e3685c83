//! The Oz language, with dataflow threads that run on all cores.

mod diagnostic;
mod kernel;
mod library;
mod scheduler;
mod store;
mod sync;
mod syntax;
