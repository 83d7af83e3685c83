//! Tests of the analysis, against a stand-in library.

mod messages;
mod positions;

use super::*;
use crate::diagnostic::{Diagnostic, FileId, SourceKind, Sources};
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

pub const LIBRARY: Environment = Environment {
    import_for: |_| None,
    modules_with: |_| Vec::new(),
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

struct Analysed {
    sources: Sources,
    file: FileId,
    /// How many units were not refused.
    accepted: usize,
    diagnostics: Vec<Diagnostic>,
    index: Index,
}

impl Analysed {
    fn new(source: &str, options: Options) -> Self {
        let sources = Sources::new();
        let file = sources.add("test.oz", None, source.to_owned(), SourceKind::Program);
        let parsed = syntax::parse(&sources, file);
        let units = Analyzer::new(LIBRARY).file(&sources, &parsed, options);
        let (index, accepted) = (Index::new(&units), units.iter().filter_map(|unit| unit.accepted).count());
        let diagnostics = units.into_iter().flat_map(|unit| unit.diagnostics).collect();
        Self { sources, file, accepted, diagnostics, index }
    }

    fn messages(&self) -> String {
        self.diagnostics.iter().map(|diagnostic| diagnostic.render(&self.sources, false) + "\n").collect()
    }
}

fn analyse(source: &str) -> Analysed {
    Analysed::new(source, Options::default())
}

/// Each source, followed by what `show` makes of it.
pub fn side_by_side(sources: &[&str], show: impl Fn(&str) -> String) -> String {
    sources
        .iter()
        .map(|source| format!("----- source\n{source}\n----- result\n{}\n\n", show(source).trim_end()))
        .collect()
}
