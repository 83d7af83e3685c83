//! A program's life: its text becomes units, they are linked and take their turns, and it ends.
//!
//! Each part owns its state, and is handed the parts that it needs when the [`Program`] is put together.
//! Whoever drives it is known only as an [`Owner`] of threads and an [`Observer`].
//!
//! | module | its job |
//! | --- | --- |
//! | [`front`], [`names`], [`plan`], [`batch`] | text into units, in one global environment |
//! | [`units`], [`linker`] | starting each unit in its turn, with the library names that it uses |
//! | [`supervisor`], [`culling`], [`stack_watch`] | what happens when a thread fails or runs away, or none can run |
//! | [`inspector`], [`mentions`] | looking at threads, to give reports their data |
//! | [`evaluation`] | text that a running program has compiled |
//! | [`prologue`] | copies of global variables, for tracing an entry in another runtime |
//! | [`query`], [`bulletin`] | what an editor is told about a text that it feeds, and afterwards |
//! | [`ending`], [`lifetime`] | joining the workers, and saying how the program ended |

mod batch;
mod bulletin;
mod culling;
mod ending;
mod engine;
mod evaluation;
mod fault;
pub mod front;
mod inspector;
mod lifetime;
mod linker;
mod mentions;
mod messages;
mod names;
mod needs;
mod outside;
mod plan;
mod program;
mod prologue;
mod query;
mod searches;
mod stack_watch;
mod supervisor;
mod units;

pub use batch::{Batch, Goal, Prepared};
pub use culling::{Culling, terminate};
pub use engine::Engine;
pub use fault::{Cause, Fault};
pub use inspector::Inspector;
pub use lifetime::Lifetime;
pub use messages::{Messages, Style};
pub use names::{Entered, Names};
pub use plan::{Slot, Waiting, strict_program};
pub use program::{Connections, Program, Settings};
pub use prologue::prologue;
pub use query::Query;
pub use supervisor::Observer;
pub use units::{Owner, Units, is_suspended};
