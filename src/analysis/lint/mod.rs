//! Lints: each looks at one phrase and what is known there, and gives a message or none.

pub mod calls;
pub mod distinct;
pub mod habits;
pub mod misread;
pub mod values;
