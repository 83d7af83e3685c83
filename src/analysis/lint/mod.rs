//! Lints: each looks at one phrase and what is known there, and gives a message or none. Those that
//! `watch` holds wait for the end of the unit.

pub mod calls;
pub mod clauses;
pub mod distinct;
pub mod habits;
pub mod lists;
mod lower_case;
pub mod misread;
mod needs;
pub mod results;
pub mod state;
mod usage;
pub mod values;
pub mod watch;
