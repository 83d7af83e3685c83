//! From the syntax tree to the kernel language, one unit at a time.
//!
//! The translation resolves names, tells statements from expressions, and reports the mistakes that
//! show without running. What needs support at run time becomes a call into the library module
//! `Kernel`; each module here states the calls that it makes.

mod call;
mod class;
mod context;
mod control;
mod declaration;
mod functional;
mod functor;
mod habits;
mod lint;
mod loop_features;
mod loops;
mod misread;
mod mistakes;
mod operators;
mod pattern;
mod phrase;
mod procedure;
mod scope;
mod shape;
mod structure;
mod top_level;
mod unknown;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::context::Context;
pub use self::declaration::introduced_names;
use self::lint::Facts;
pub use self::top_level::ends_in_functor;
use self::unknown::OtherUnits;
use super::build::Variables;
use super::tree::{Origin, Unit, Var};
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::syntax::tree as syntax;

/// What the library says about a name that the program has not declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LibraryName {
    Unknown,
    Provided,
    /// Part of Mozart that ozflow lacks, with the name of the feature.
    Unsupported(&'static str),
}

/// All that the translation knows about the library.
#[derive(Clone, Copy, Debug)]
pub struct Environment {
    pub lookup: fn(&str) -> LibraryName,
    /// Every provided name, from which to suggest a near one.
    pub names: fn() -> Vec<&'static str>,
    /// The arity of the procedure `Name` or `Name.field`, if it is one and the arity is at hand.
    pub arity: fn(&str, Option<&str>) -> Option<usize>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Refuses whatever lies outside the strictly functional subset.
    pub functional: bool,
    /// A final expression becomes [`Unit::value`], and defining a name again makes a new variable.
    pub interactive: bool,
    /// The unit must be one expression, which becomes [`Unit::value`].
    pub module: bool,
}

/// Translates the units of one program, and keeps the global scope between them.
///
/// A refused unit leaves the scope as it was. To take back several units, keep a clone.
#[derive(Clone, Debug)]
pub struct Translator {
    environment: Environment,
    pub(super) variables: Variables,
    globals: FxHashMap<Arc<str>, Var>,
    library: FxHashMap<Arc<str>, Var>,
    /// What is known about global variables, by id.
    facts: FxHashMap<u32, Facts>,
}

impl Translator {
    pub fn new(environment: Environment) -> Self {
        Self {
            environment,
            variables: Variables::default(),
            globals: FxHashMap::default(),
            library: FxHashMap::default(),
            facts: FxHashMap::default(),
        }
    }

    /// Gives each unit of a file, unless it is refused, with its errors and warnings in source order.
    ///
    /// A unit that merely uses what a refused one declares is refused with a note instead of more errors.
    pub fn translate_file(
        &mut self,
        sources: &Sources,
        file: &syntax::Parsed,
        options: Options,
    ) -> Vec<(Option<Unit>, Vec<Diagnostic>)> {
        let mut others = OtherUnits::of(file);
        let mut results = Vec::with_capacity(file.units.len());
        for (index, unit) in file.units.iter().enumerate() {
            let result = match unit {
                Ok(unit) => Context::new(self, sources, options, &others).translate(unit),
                Err(errors) => (None, errors.clone()),
            };
            if result.0.is_none() {
                others.refuse(sources, file, index);
            }
            results.push(result);
        }
        results
    }

    /// The global variable that `name` stands for now.
    pub fn global(&self, name: &str) -> Option<Var> {
        self.globals.get(name).cloned()
    }

    /// The global variables that are not hidden, oldest first.
    pub fn globals(&self) -> Vec<Var> {
        let mut globals: Vec<Var> = self.globals.values().cloned().collect();
        globals.sort_by_key(|var| var.id);
        globals
    }

    /// The one variable that stands for a library name.
    pub(super) fn library_variable(&mut self, name: &str) -> Var {
        if let Some(var) = self.library.get(name) {
            return var.clone();
        }
        let var = self.variables.make(name, Origin::Library, Span::default());
        self.library.insert(var.name.clone(), var.clone());
        var
    }
}
