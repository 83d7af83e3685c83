//! What the names of a text mean, by the compiler's own analysis. This is for ozflow's tools, and no promise.

use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::analysis::{Analyzer, Index, Options};
use crate::capacity::on_deep_stack;
use crate::diagnostic::{FileId, SourceKind, Sources, Span};
use crate::runtime::front;
use crate::syntax;

/// The names of a text and of what it inserts. Offsets are in bytes, and count each line end as one.
///
/// Errors do not keep a name from having its meaning, and a unit that does not parse is mended first.
pub struct Names {
    sources: Sources,
    file: FileId,
    index: Index,
}

/// Where a name is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// The inserted file that holds it, or none for the text itself.
    pub file: Option<PathBuf>,
    /// The bytes of the name, with the `!` of `!X`.
    pub range: Range<usize>,
}

/// A variable of the program, or a name of the library.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    /// Where it is declared, unless it is the library's.
    pub declaration: Option<Place>,
    /// Every other place where it is written.
    pub uses: Vec<Place>,
}

impl Names {
    /// Analyses a text and runs none of it. `\insert` looks for files beside `path`.
    pub fn of(text: &str, path: Option<&Path>) -> std::io::Result<Self> {
        let sources = Sources::new();
        let file = sources.add("", path.map(Path::to_owned), text.to_owned(), SourceKind::Program);
        let index = on_deep_stack(|| {
            let parsed = syntax::parse_mended(&sources, file, &mut syntax::Directives::default());
            Index::new(&Analyzer::new(front::environment()).file(&sources, &parsed, Options::default()))
        })?;
        Ok(Self { sources, file, index })
    }

    /// What the name means that a cursor at this offset of the text is in or touches.
    pub fn symbol_at(&self, offset: usize) -> Option<Symbol> {
        let meaning = self.index.meaning_at(Span::new(self.file, offset..offset))?;
        Some(Symbol {
            declaration: self.index.declaration(meaning).map(|span| self.place(span)),
            uses: self.index.uses(meaning).map(|span| self.place(span)).collect(),
        })
    }

    fn place(&self, span: Span) -> Place {
        let file = self.sources.get(span.file).path.as_ref().filter(|_| span.file != self.file);
        Place { file: file.cloned(), range: span.range() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn here(range: Range<usize>) -> Place {
        Place { file: None, range }
    }

    #[test]
    fn a_name_of_the_library_has_uses_and_no_declaration() {
        let names = Names::of("{Show {Reverse nil}} {Show 1}", None).unwrap();
        assert_eq!(
            names.symbol_at(1),
            Some(Symbol { declaration: None, uses: vec![here(1..5), here(22..26)] })
        );
        assert_eq!(names.symbol_at(16), None);
        assert_eq!(names.symbol_at(usize::MAX), None);
    }

    #[test]
    fn a_declaration_is_found_in_an_inserted_file() {
        let folder = tempfile::tempdir().unwrap();
        let part = folder.path().join("part.oz");
        std::fs::write(&part, "Size = 3").unwrap();
        let names = Names::of("\\insert part.oz\n{Show Size}", Some(&folder.path().join("main.oz"))).unwrap();
        let declaration = Some(Place { file: Some(part), range: 0..4 });
        assert_eq!(names.symbol_at(22), Some(Symbol { declaration, uses: vec![here(22..26)] }));
    }
}
