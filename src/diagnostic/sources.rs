//! The texts that spans point into.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::OnceLock;

use super::{FileId, Span};

/// Whose code a file is. Messages point at the program rather than into the library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SourceKind {
    Program,
    Library,
}

/// One decoded source text.
#[derive(Debug)]
pub struct SourceFile {
    /// What messages call the file.
    pub name: String,
    /// Where it was read from. `\insert` and imports are relative to this.
    pub path: Option<PathBuf>,
    pub text: Cow<'static, str>,
    pub is_library: bool,
    /// Worked out on first use, since most runs never print a place.
    line_starts: OnceLock<Vec<usize>>,
}

impl SourceFile {
    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        })
    }

    /// The line that holds a byte, counted from 0.
    pub(super) fn line_index(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }

    /// The bytes of a line, without its line end.
    pub(super) fn line_range(&self, index: usize) -> Range<usize> {
        let starts = self.line_starts();
        starts[index]..starts.get(index + 1).map_or(self.text.len(), |next| next - 1)
    }

    /// The text of the line that holds a byte.
    pub fn line_at(&self, offset: u32) -> &str {
        &self.text[self.line_range(self.line_index(offset as usize))]
    }

    /// A span's bytes, moved back to character boundaries inside the text.
    pub(super) fn clamp(&self, span: Span) -> Range<usize> {
        let boundary = |offset: u32| {
            let limit = self.text.len().min(offset as usize);
            (0..=limit).rev().find(|&at| self.text.is_char_boundary(at)).unwrap_or(0)
        };
        boundary(span.start)..boundary(span.end.max(span.start))
    }
}

/// Where a span starts. Lines and columns count from 1, and a column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location<'a> {
    pub file: &'a str,
    pub line: u32,
    pub column: u32,
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", super::printable(self.file), self.line, self.column)
    }
}

/// Every file of one runtime. It only grows, so any thread may add to it while others read.
#[derive(Debug, Default)]
pub struct Sources {
    files: boxcar::Vec<SourceFile>,
}

/// Stands in for the file of a span that points nowhere, such as the default one.
static UNKNOWN: SourceFile = SourceFile {
    name: String::new(),
    path: None,
    text: Cow::Borrowed(""),
    is_library: true,
    line_starts: OnceLock::new(),
};

impl Sources {
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a text, with every kind of line end turned into `\n`.
    pub fn add(
        &self,
        name: impl Into<String>,
        path: Option<PathBuf>,
        text: impl Into<Cow<'static, str>>,
        kind: SourceKind,
    ) -> FileId {
        let mut text = text.into();
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n").into();
        }
        let is_library = kind == SourceKind::Library;
        let file = SourceFile { name: name.into(), path, text, is_library, line_starts: OnceLock::new() };
        FileId(self.files.push(file) as u32)
    }

    pub fn get(&self, file: FileId) -> &SourceFile {
        self.files.get(file.0 as usize).unwrap_or(&UNKNOWN)
    }

    /// Where the first file that was read from a path lies.
    pub fn program_path(&self) -> Option<&std::path::Path> {
        self.files.iter().find_map(|(_, file)| file.path.as_deref())
    }

    pub fn location(&self, span: Span) -> Location<'_> {
        let file = self.get(span.file);
        let offset = file.clamp(span).start;
        let line = file.line_index(offset);
        let column = file.text[file.line_range(line).start..offset].chars().count();
        Location { file: &file.name, line: line as u32 + 1, column: column as u32 + 1 }
    }

    /// The line of [`location`](Self::location), without the cost of counting along it.
    pub fn line(&self, span: Span) -> u32 {
        self.get(span.file).line_index(span.start as usize) as u32 + 1
    }

    pub fn text(&self, span: Span) -> &str {
        let file = self.get(span.file);
        &file.text[file.clamp(span)]
    }
}
