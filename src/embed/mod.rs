//! The public interface: a [`Builder`], the [`Runtime`] that it builds, and what a host exchanges with that.
//!
//! Only a worker may touch the heap, so all that the host asks for crosses the [`bridge`] to one. What the
//! host keeps in between is a [`Handle`], which is a root, or a [`Value`], which is a copy. A handle finds
//! its runtime through a weak link to the [`host`] side of it.

mod bridge;
mod builder;
mod entry;
mod error;
mod findings;
mod handle;
mod host;
mod runtime;
mod source;
mod stats;
mod value;

pub use crate::explore::{Exploration, Explored, Schedule};
pub use crate::library::widgets::{Changes, Desktop, Display, View};
pub use crate::library::{Dialect, local_path};
pub use crate::machine::footprint::Gap;
pub use crate::runtime::{Engine, Goal};
pub use crate::trace::TraceFormat;
pub use builder::Builder;
pub use entry::{Entry, Progress};
pub use error::{Error, ErrorKind};
pub use findings::Findings;
pub use handle::{Handle, Sender, Stream, Variable, Wait};
pub use runtime::{Answer, BatchCompiler, Compiled, EditorSession, Interrupter, Runtime};
pub use source::Source;
pub use stats::Stats;
pub use value::{BigInt, List, Record, Value};
