//! The Oz language, with dataflow threads that run on all cores.

mod diagnostic;
mod kernel;
mod syntax;
