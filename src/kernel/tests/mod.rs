//! Tests of the translation, the strict form and the printer, against a stand-in library.

mod forms;
mod programs;

use super::*;
use crate::analysis::tests::{LIBRARY, side_by_side};
use crate::diagnostic::{Diagnostic, SourceKind, Sources};
use crate::syntax;

struct Translated {
    sources: Sources,
    /// The units that were not refused.
    units: Vec<Unit>,
    diagnostics: Vec<Diagnostic>,
}

impl Translated {
    fn new(source: &str, environment: Environment, options: Options) -> Self {
        let sources = Sources::new();
        let file = sources.add("test.oz", None, source.to_owned(), SourceKind::Program);
        Self::parsed(&syntax::parse(&sources, file), sources, environment, options)
    }

    fn parsed(
        file: &syntax::tree::Parsed,
        sources: Sources,
        environment: Environment,
        options: Options,
    ) -> Self {
        let mut translator = Translator::new(environment);
        let (units, diagnostics): (Vec<_>, Vec<_>) =
            translator.translate_file(&sources, file, options).into_iter().unzip();
        Self { sources, units: units.into_iter().flatten().collect(), diagnostics: diagnostics.concat() }
    }

    fn strict(&self) -> Vec<Unit> {
        strict(&self.units)
    }

    fn messages(&self) -> String {
        self.diagnostics.iter().map(|diagnostic| diagnostic.render(&self.sources, false) + "\n").collect()
    }
}

fn translate(source: &str) -> Translated {
    Translated::new(source, LIBRARY, Options::default())
}
