//! The built-ins, written once for both engines, and the library modules that are written in Oz.
//!
//! [`catalogue`] says which names exist, `table` lists the built-ins, and `builtin` has the macro that
//! declares them. `base` holds those on stateless values.

mod base;
mod builtin;
mod call;
pub mod catalogue;
mod console;
pub mod errors;
mod host;
pub mod lists;
pub mod objects;
mod operators;
mod params;
mod patience;
pub mod print;
pub mod records;
mod services;
pub mod state;
mod support;
mod system;
mod table;
mod text;

pub use builtin::Builtin;
pub use call::{Call, Stop};
pub use console::Viewer;
pub use host::Host;
pub use operators::primitive;
pub use services::{LoadError, Loader, Services};
pub use state::item_slot;
pub use system::thread::{is_termination, termination};
pub use table::{builtin_count, builtin_of, procedure_arity};

#[cfg(all(test, not(feature = "loom")))]
mod tests;
