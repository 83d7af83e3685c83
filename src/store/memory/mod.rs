//! The shared heap: blocks, bump allocation, roots, and a generational copying collector.
//!
//! Each worker allocates from a block of its own. When the workers together have used up the nursery,
//! they stop and copy what is reachable. A minor collection moves young objects to the old generation,
//! and finds those that old objects point at through the remembered slots. A major one moves everything.

mod block;
mod collector;
mod heap;
#[cfg(all(test, feature = "loom"))]
mod models;
mod mutator;
mod policy;
mod pool;
mod root;
mod sharing;
#[cfg(all(test, not(feature = "loom")))]
mod tests;
mod tracer;
mod weak;

pub(super) use block::position;
#[cfg(native)]
pub use block::{BLOCK_BYTES, Generation};
pub use block::{BLOCK_WORDS, LARGE_WORDS};
pub use heap::{Heap, HeapOptions};
pub use mutator::Mutator;
pub use root::Root;
pub use weak::Weak;
