//! The built-ins, written once for both engines, and the library modules that are written in Oz.
//!
//! [`catalogue`] says which names exist, `table` lists the built-ins, and `builtin` has the macro that
//! declares them. `base` holds those on stateless values.

mod base;
mod builtin;
mod call;
pub mod catalogue;
pub mod errors;
mod lists;
mod operators;
mod output;
mod params;
pub mod records;
mod services;
mod table;

pub use builtin::Builtin;
pub use call::{Call, Stop};
pub use operators::primitive;
pub use services::{LoadError, Loader, Services};
pub use table::{builtin_count, builtin_of, procedure_arity};
