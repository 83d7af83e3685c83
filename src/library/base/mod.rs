//! The built-ins on stateless values, and those that print them.

pub mod bits;
pub mod bytes;
pub mod character;
pub mod coders;
pub mod control;
pub mod float;
pub mod literal;
pub mod number;
pub mod record;
pub mod string;
pub mod system;
pub mod value;
pub mod words;
