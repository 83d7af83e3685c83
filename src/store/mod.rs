//! Values, dataflow variables, unification, the heap and its collector.
//!
//! # The one rule
//!
//! A [`Value`] is valid until its worker's next safepoint. Allocation never collects, so code that
//! does not return to the scheduler needs no care at all. Whatever must outlive a safepoint is in a
//! saved thread ([`Task`]) or in a [`Root`]. Collecting is the `unsafe` operation that relies on this,
//! and the scheduler is its only caller.

mod annotation;
mod atom;
mod bits;
mod brake;
mod digits;
mod domain;
#[cfg(native)]
pub mod encoding;
mod equal;
mod feature;
mod hole;
mod interned;
mod layout;
mod lazy;
mod memory;
#[cfg(all(test, feature = "loom"))]
mod models;
mod number;
mod pairs;
mod propagator;
mod record;
mod reshape;
mod shape;
mod space;
mod spine;
mod task;
mod unify;
mod value;
mod variable;
mod waiters;

pub use atom::Atom;
pub(crate) use atom::atom;
pub use bits::Bits;
pub use brake::Brake;
pub use digits::Digits;
pub use domain::{Domain, Event};
pub use equal::{Comparison, Equality, equal, equal_if_flat};
pub use feature::Feature;
pub use hole::Hole;
pub use layout::{CONS_WORDS, FLOAT_WORDS, Kind, OPEN_CONS_WORDS, Object, VARIABLE_WORDS};
pub use memory::{BLOCK_WORDS, Heap, HeapOptions, LARGE_WORDS, Mutator, Root, Weak};
pub use pairs::{Pairs, UnifyError, Visited};
pub use propagator::Propagator;
pub use record::Record;
pub use shape::{Hint, Shape};
pub use space::{Chore, Hold, Home, Link, Permit, Space, Status, TOP_LEVEL};
pub use spine::Spine;
pub use task::{Reason, Task};
pub use value::Value;
pub use variable::Variable;
pub use waiters::Ticket;
