//! The Oz language, with dataflow threads that run on all cores.
//!
//! ```
//! let runtime = ozflow::Runtime::builder().build()?;
//! runtime.run("local X in thread X = 6 * 7 end {Show X + 0} end")?;
//! # Ok::<(), ozflow::Error>(())
//! ```
//!
//! A host can also share dataflow variables with a runtime that goes on running. See [`Runtime::feed`],
//! [`Variable`], [`Handle`] and [`Runtime::register`].
#![warn(missing_docs)]

mod analysis;
mod backend;
/// For the front ends, and no promise to anyone else.
#[doc(hidden)]
pub mod capacity;
mod diagnostic;
pub mod editing;
mod embed;
mod explore;
mod format;
mod kernel;
mod library;
mod machine;
mod report;
mod runtime;
mod scheduler;
mod store;
mod sync;
mod syntax;
mod trace;
mod vm;

/// For the front ends, and no promise to anyone else.
#[doc(hidden)]
pub use diagnostic::{LineDecoder, frames, visible};
/// For the front ends, and no promise to anyone else.
#[doc(hidden)]
pub use embed::{Answer, BatchCompiler, Compiled, EditorSession, Goal, local_path};
pub use embed::{BigInt, Entry, Handle, List, Progress, Record, Sender, Stream, Value, Variable, Wait};
pub use embed::{
    Builder, Dialect, Engine, Error, ErrorKind, Findings, Interrupter, Runtime, Source, Stats, TraceFormat,
};
/// For the front end that shows windows, and no promise to anyone else.
#[doc(hidden)]
pub use embed::{Changes, Desktop, Display, View};
/// For the front ends, and no promise to anyone else.
#[doc(hidden)]
pub use embed::{Exploration, Explored, Gap, Schedule};
