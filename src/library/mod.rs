//! The built-ins, written once for both engines, and the library modules that are written in Oz.

mod call;
pub mod errors;
mod services;

pub use call::{Call, Stop};
pub use services::{LoadError, Loader, Services};
