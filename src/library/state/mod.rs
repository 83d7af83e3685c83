//! Cells, arrays, dictionaries, chunks, ports and locks, and the operators that reach into them.
//!
//! `mailbox`, `turn` and `table` hold the protocols that threads on several cores follow, and know nothing
//! of built-ins. Everything else is one atomic access to one slot.

pub(super) mod array;
pub(super) mod cell;
pub(super) mod chunk;
pub(super) mod dictionary;
pub(super) mod lock;
mod mailbox;
#[cfg(all(test, feature = "loom"))]
mod models;
mod operators;
pub(super) mod port;
mod table;
pub(super) mod turn;
pub(super) mod weak;

pub use array::bounds as array_bounds;
pub use array::item_slot;
pub(super) use chunk::is_chunk;
pub use mailbox::{port_end, send};
pub use operators::{primitive, select};
#[cfg(native)]
pub use port::send_at_top_level;
