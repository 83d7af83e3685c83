//! Files as Mozart's batch compiler takes them: one after the other, with only the base environment in scope.

use std::path::PathBuf;

use super::evaluation::make_expression;
use super::fault::Fault;
use super::front;
use super::plan::{self, Globals, Waiting};
use crate::capacity::on_deep_stack;
use crate::diagnostic::{Diagnostic, FileId, Phase, Sources, path_to_text};
use crate::kernel::{self, Constant, Listing, Options, Origin, Translator, Unit};
use crate::syntax;

/// What is wanted of a file.
#[derive(Clone)]
pub enum Goal {
    /// It holds statements, which run.
    Execute,
    /// The same, and later files see what they declare.
    Include,
    /// It holds an expression, whose value is pickled.
    Dump {
        /// Where the pickle goes.
        output: PathBuf,
        /// How much it is compressed, from 0 to 9.
        level: u8,
        /// Whether it is a functor that runs as a command.
        is_executable: bool,
    },
    /// Its kernel form.
    List,
    /// The files that it inserts.
    Dependencies,
}

/// A file that has been translated.
#[derive(Default)]
pub struct Prepared {
    pub diagnostics: Vec<Diagnostic>,
    pub inserted: Vec<PathBuf>,
    pub listing: String,
    /// None if it is refused, or is not to run.
    pub units: Vec<Waiting>,
}

pub struct Batch {
    translator: Translator,
    globals: Globals,
}

impl Batch {
    /// Each of the `macros` is defined or undefined in turn.
    pub fn new(macros: &[(String, bool)], insert_path: Vec<PathBuf>) -> Self {
        let mut translator = Translator::new(front::base_environment());
        for (name, is_defined) in macros {
            let defined = &mut translator.directives.macros;
            _ = if *is_defined { defined.insert(name.clone()) } else { defined.remove(name) };
        }
        translator.directives.insert_path = insert_path;
        Self { translator, globals: Globals::default() }
    }

    pub fn prepare(&mut self, sources: &Sources, file: FileId, goal: &Goal) -> Prepared {
        on_deep_stack(|| self.prepare_here(sources, file, goal)).unwrap_or_else(|error| Prepared {
            diagnostics: Fault::no_compiler(error).diagnostics,
            ..Prepared::default()
        })
    }

    fn prepare_here(&mut self, sources: &Sources, file: FileId, goal: &Goal) -> Prepared {
        let mut translator = self.translator.clone();
        let mut parsed = syntax::parse_with(sources, file, &mut translator.directives);
        let mut prepared = Prepared { inserted: std::mem::take(&mut parsed.inserted), ..Prepared::default() };
        if matches!(goal, Goal::Dependencies) {
            prepared.diagnostics = parsed.units.into_iter().filter_map(Result::err).flatten().collect();
            return prepared;
        }
        let options = Options { module: matches!(goal, Goal::Dump { .. }), ..Options::default() };
        // A lone phrase stays as it is, since a functor may have a name there.
        let is_lone =
            matches!(&parsed.units[..], [Ok(unit)] if unit.declare.is_none() && unit.phrases.len() == 1);
        if options.module && !is_lone {
            make_expression(&mut parsed, file);
        }
        let mut units = Vec::new();
        for (unit, diagnostics) in translator.translate_file(sources, &parsed, options) {
            prepared.diagnostics.extend(diagnostics);
            units.extend(unit);
        }
        for unit in &mut units {
            prepared.diagnostics.extend(settle_value(unit, goal));
        }
        if prepared.diagnostics.iter().any(Diagnostic::is_error) {
            return prepared;
        }
        match goal {
            Goal::List => prepared.listing = Listing::new(&kernel::strict(&units)).text().to_owned(),
            Goal::Include => {
                prepared.units = plan::plan(units, &mut self.globals, &translator.globals());
                self.translator = translator;
            }
            _ => prepared.units = plan::plan(units, &mut self.globals.clone(), &[]),
        }
        prepared
    }
}

/// Has the unit's value pickled, or says that there should be none. It is never run as an application.
fn settle_value(unit: &mut Unit, goal: &Goal) -> Option<Diagnostic> {
    let value = unit.value.take()?;
    match goal {
        Goal::Dump { output, level, is_executable } => {
            let path = Constant::Atom(path_to_text(output).into());
            let how = [path, Constant::Int((*level).into()), Constant::Bool(*is_executable)];
            unit.body = plan::followed_by(&unit.body, "Linker.dump", &value, &how);
            None
        }
        Goal::Execute | Goal::Include if value.origin != Origin::Source => Some(
            Diagnostic::error("expression at statement position")
                .label(value.span, "this functor is a value, and nothing is done with it")
                .hint("Compile it with `ozc -c`, and run the result with `ozengine`.")
                .found_in(Phase::Syntax),
        ),
        _ => None,
    }
}
