//! How the library asks for code to be compiled, and for the code of a closure.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::compilation::Evaluator;
use crate::kernel::Procedure;
use crate::scheduler::Worker;
use crate::store::{Mutator, Value};

/// Compiles and links code. The runtime provides it, since it takes an engine.
pub trait Loader: Evaluator + Send + Sync {
    /// A library name's value: a module such as `List`, or an alias such as `Map`. It is determined.
    fn library(&self, worker: &mut Worker, name: &str) -> Option<Value>;

    /// A function of no arguments that evaluates the expression in this source file.
    fn file(&self, worker: &mut Worker, path: &Path) -> Result<Value, LoadError>;

    /// The modules that have been loaded and their fields, each with its module and field. Of several names
    /// for one value, the best is the last.
    fn loaded(&self, heap: &Mutator) -> Vec<(Value, &'static str, Option<&'static str>)>;

    /// The code of a closure of the program, and a value for each of its free variables.
    fn open(&self, closure: Value) -> Option<(Arc<Procedure>, Vec<Value>)>;

    /// A closure for a procedure whose free variables are library names or have these values, by their ids.
    /// `once` levels of it are promised to run at most once.
    fn close(
        &self,
        worker: &mut Worker,
        procedure: Arc<Procedure>,
        values: &FxHashMap<u32, Value>,
        once: u32,
    ) -> Value;

    /// Another closure of the same code, with each unbound variable that it captured replaced.
    fn copy(&self, heap: &mut Mutator, closure: Value, replace: &dyn Fn(Value) -> Value) -> Value;
}

pub enum LoadError {
    Unreadable(std::io::Error),
    /// The file's mistakes have been reported.
    Refused,
}
