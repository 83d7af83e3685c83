//! Atomics, locks and queues: the real ones, or loom's under `cargo loom`.
//!
//! Protocols import from this module, so that the models drive the product's own code. What takes no
//! part in a protocol (counters, interning tables, output buffers) imports from [`plain`].

#[cfg(all(test, feature = "loom"))]
mod model;
#[cfg(not(all(test, feature = "loom")))]
mod real;

#[cfg(all(test, feature = "loom"))]
pub use model::*;
#[cfg(not(all(test, feature = "loom")))]
pub use real::*;
pub use std::sync::atomic::Ordering;

/// Primitives that loom never replaces.
pub mod plain {
    pub use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering};
    pub use std::sync::{Arc, LazyLock, OnceLock, Weak, mpsc};

    pub use crossbeam_utils::CachePadded;
    pub use dashmap::DashMap;
    pub use parking_lot::{Condvar, Mutex};
}
