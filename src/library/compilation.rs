//! What the module `Compiler` asks the runtime to compile, and what it gets.

use crate::diagnostic::{Diagnostic, FileId};
use crate::scheduler::Worker;
use crate::store::Value;
use crate::syntax::{Directives, Switches};

/// The runtime provides it, since it takes an engine.
pub trait Evaluator {
    fn compile_text(&self, worker: &mut Worker, compilation: Compilation) -> Compiled;

    /// The names of Mozart's base environment.
    fn base_names(&self) -> Vec<&'static str>;
}

/// With the switch `expression`, the text must end in one.
pub struct Compilation {
    pub file: FileId,
    /// What is in scope besides Mozart's base environment.
    pub variables: Vec<(&'static str, Value)>,
    pub directives: Directives,
}

/// A text that is refused has no units.
#[derive(Default)]
pub struct Compiled {
    pub diagnostics: Vec<Diagnostic>,
    /// For each unit, a procedure of no arguments.
    pub units: Vec<Value>,
    /// The new variables, the later of two with one name last.
    pub declared: Vec<(String, Value)>,
    /// The variable for the expression.
    pub result: Option<Value>,
    /// Those that hold for this text.
    pub switches: Switches,
    /// What it hands on to the next.
    pub directives: Directives,
}

impl Compiled {
    pub fn refused(diagnostics: Vec<Diagnostic>) -> Self {
        Self { diagnostics, ..Self::default() }
    }
}
