//! Tests of the front end, from bytes to trees and messages.

mod corpus;
mod files;
mod messages;
mod shapes;

use super::tree::Unit;
use crate::diagnostic::{SourceKind, Sources};

/// Each unit of a text, or its rendered errors.
fn units(text: &str) -> Vec<Result<Unit, String>> {
    let sources = Sources::new();
    let file = sources.add("test.oz", None, text.to_owned(), SourceKind::Program);
    rendered(&sources, super::parse(&sources, file))
}

fn units_of_file(path: &std::path::Path) -> Vec<Result<Unit, String>> {
    let sources = Sources::new();
    let text = crate::diagnostic::decode(&std::fs::read(path).unwrap());
    let file = sources.add("test.oz", Some(path.to_owned()), text, SourceKind::Program);
    rendered(&sources, super::parse(&sources, file))
}

fn rendered(sources: &Sources, parsed: super::tree::Parsed) -> Vec<Result<Unit, String>> {
    let render = |errors: Vec<crate::diagnostic::Diagnostic>| {
        assert!(!errors.is_empty(), "a broken unit must say why");
        errors.iter().map(|error| error.render(sources, false)).collect::<Vec<_>>().join("\n")
    };
    parsed.units.into_iter().map(|unit| unit.map_err(render)).collect()
}

fn errors(units: Vec<Result<Unit, String>>) -> String {
    units.into_iter().filter_map(Result::err).collect::<Vec<_>>().join("\n")
}
