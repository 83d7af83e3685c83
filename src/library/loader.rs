//! How the library asks for code to be compiled.

use std::path::Path;

use super::compilation::Evaluator;
use crate::scheduler::Worker;
use crate::store::Value;

/// Compiles and links code. The runtime provides it, since it takes an engine.
pub trait Loader: Evaluator + Send + Sync {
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
