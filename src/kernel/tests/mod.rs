//! Tests of the translation, the strict form and the printer, against a stand-in library.

mod forms;
mod messages;
mod programs;

use super::*;
use crate::diagnostic::{Diagnostic, SourceKind, Sources};
use crate::syntax;

const NAMES: &[&str] = &[
    "Append",
    "Browse",
    "HasFeature",
    "Kernel",
    "Length",
    "List",
    "Map",
    "NewCell",
    "NewName",
    "Show",
    "WaitNeeded",
];

const LIBRARY: Environment = Environment {
    lookup: |name| match name {
        "FD" => LibraryName::Unsupported("constraints"),
        "QTk" => LibraryName::Unsupported("Tk and QTk"),
        _ if NAMES.contains(&name) => LibraryName::Provided,
        _ => LibraryName::Unknown,
    },
    names: || NAMES.to_vec(),
    arity: |name, field| match (name, field) {
        ("Browse" | "Show", None) => Some(1),
        ("Length", None) => Some(2),
        ("Map", None) | ("List", Some("map")) => Some(3),
        _ => None,
    },
};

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

/// Each source, followed by what `show` makes of it.
fn side_by_side(sources: &[&str], show: impl Fn(&str) -> String) -> String {
    sources
        .iter()
        .map(|source| format!("----- source\n{source}\n----- result\n{}\n\n", show(source).trim_end()))
        .collect()
}
