//! Classes, objects and method calls. A method is a procedure that takes the object and the message.

pub(super) mod calls;
pub(super) mod class;
pub(super) mod definition;
pub(super) mod instance;

pub use calls::dispatch;
pub use class::{Class, Sort};
pub use instance::{Instance, attribute_slot, cached_method, cached_static_method};
#[cfg(native)]
pub use instance::{attribute_table, class_method_table, is_static_call, method_in, method_table};
