//! Finite-domain constraints: the module `FD`, and the propagators that it posts.
#![allow(dead_code, unused_imports)]

pub mod agenda;
pub mod rules;
