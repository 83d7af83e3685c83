//! Finite-domain constraints: the module `FD`, and the propagators that it posts.

pub mod agenda;
mod arguments;
pub mod distribution;
pub mod functions;
mod posting;
mod rules;
pub mod sums;
pub mod symbolic;
pub mod variables;
