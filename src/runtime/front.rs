//! Runs the front end: source text in, kernel units and diagnostics out.

use super::Fault;
use crate::analysis::Analyzer;
use crate::capacity::on_deep_stack;
use crate::diagnostic::{Diagnostic, FileId, Sources};
use crate::kernel::{Environment, LibraryName, Options, Translator, Unit};
use crate::library::catalogue;
use crate::syntax::tree::Parsed;
use crate::syntax::{self, Switches, TokenClass};

#[derive(Default)]
pub struct Translation {
    /// The units that were not refused.
    pub units: Vec<Unit>,
    pub diagnostics: Vec<Diagnostic>,
    /// Those that hold for this text.
    pub switches: Switches,
}

impl Translation {
    pub fn is_refused(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

pub fn translator() -> Translator {
    Translator::new(environment())
}

/// The library, as the analysis sees it.
pub fn environment() -> Environment {
    Environment {
        lookup: |name| match catalogue::module(name).is_some() || catalogue::alias(name).is_some() {
            true => LibraryName::Provided,
            false => catalogue::unsupported(name).map_or(LibraryName::Unknown, LibraryName::Unsupported),
        },
        names: || catalogue::names().collect(),
        arity: |name, field| {
            let (module, field) = field.map(|field| (name, field)).or_else(|| catalogue::alias(name))?;
            catalogue::arity(module, field)
        },
        modules_with: catalogue::modules_with,
        import_for: |_| None,
    }
}

/// The part of it that Mozart's compiler has in scope: no `Show`, and no system module.
pub fn base_environment() -> Environment {
    Environment { import_for: catalogue::import_for, ..environment() }
}

/// For any OS thread: the work is done on one whose stack is deep enough.
pub fn translate(
    sources: &Sources,
    translator: &mut Translator,
    file: FileId,
    options: Options,
) -> Result<Translation, Fault> {
    on_deep_stack(|| translate_here(sources, translator, file, options)).map_err(Fault::no_compiler)
}

/// What is wrong with a file, without the cost of translating it. For a deep stack.
pub fn check_here(sources: &Sources, file: FileId, options: Options) -> Vec<Diagnostic> {
    let parsed = syntax::parse(sources, file);
    let analyses = Analyzer::new(environment()).file(sources, &parsed, options);
    analyses.into_iter().flat_map(|analysis| analysis.diagnostics).collect()
}

/// For a deep stack, or for source that is known to be shallow.
pub fn translate_here(
    sources: &Sources,
    translator: &mut Translator,
    file: FileId,
    options: Options,
) -> Translation {
    let parsed = syntax::parse_with(sources, file, &mut translator.directives);
    translate_parsed(sources, translator, parsed, options)
}

pub(super) fn translate_parsed(
    sources: &Sources,
    translator: &mut Translator,
    parsed: Parsed,
    options: Options,
) -> Translation {
    let mut translation = Translation::default();
    for (unit, diagnostics) in translator.translate_file(sources, &parsed, options) {
        translation.units.extend(unit);
        translation.diagnostics.extend(diagnostics);
    }
    Translation { switches: parsed.switches, ..translation }
}

/// Whether a variable can have this name.
pub(super) fn is_variable(name: &str) -> bool {
    syntax::highlight(name) == [(0..name.len(), TokenClass::Variable)]
}
