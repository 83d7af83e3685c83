//! What the built-ins of one runtime share.

use std::path::Path;

use crate::diagnostic::Sources;
use crate::scheduler::Worker;
use crate::store::Value;
use crate::sync::plain::{Arc, Weak};

/// Compiles and links code. The runtime provides it, since it takes an engine.
pub trait Loader: Send + Sync {
    /// A library name's value: a module such as `List`, or an alias such as `Map`. It is determined.
    fn library(&self, worker: &mut Worker, name: &str) -> Option<Value>;

    /// A function of no arguments that evaluates the expression in this source file.
    fn file(&self, worker: &mut Worker, path: &Path) -> Result<Value, LoadError>;
}

pub enum LoadError {
    Unreadable(std::io::Error),
    /// The file's mistakes have been reported.
    Refused,
}

pub struct Services {
    pub sources: Arc<Sources>,
    pub loader: Weak<dyn Loader>,
    /// What follows `--` on the command line.
    pub arguments: Vec<String>,
}
