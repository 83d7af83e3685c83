//! The built-ins on stateless values.

pub mod number;
