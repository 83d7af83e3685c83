//! The texts that spans point into.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::text::{Garbled, SourceText};
use super::{FileId, Span};

/// Whose code a file is. Messages point at the program rather than into the library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SourceKind {
    Program,
    Library,
}

/// An offset in an absent file has its column in this many low bits, and the index of its line above.
pub(super) const ABSENT_COLUMN_BITS: u32 = 10;

/// One decoded source text.
#[derive(Debug)]
pub struct SourceFile {
    /// What messages call the file.
    pub name: String,
    /// Where it was read from. `\insert` and imports are relative to this.
    pub path: Option<PathBuf>,
    pub text: Cow<'static, str>,
    pub garbled: Garbled,
    pub is_library: bool,
    /// Whether only its name is known, as for code from a pickle.
    pub is_absent: bool,
    /// Worked out on first use, since most runs never print a place.
    line_starts: OnceLock<Vec<usize>>,
    /// The `\line` directives that have been obeyed, in the order of the text.
    marks: boxcar::Vec<LineMark>,
}

/// From the line with index `from` on, the text counts as that of the file `name`, starting at `line`.
#[derive(Debug)]
struct LineMark {
    from: usize,
    name: String,
    line: u32,
}

impl SourceFile {
    /// How many `\line` directives take effect up to the line with this index.
    fn marks_up_to(&self, index: usize) -> usize {
        let (mut low, mut high) = (0, self.marks.count());
        while low < high {
            let middle = low.midpoint(high);
            match self.marks.get(middle) {
                Some(mark) if mark.from <= index => low = middle + 1,
                _ => high = middle,
            }
        }
        low
    }

    fn mark(&self, index: usize) -> Option<&LineMark> {
        self.marks.get(self.marks_up_to(index).checked_sub(1)?)
    }

    /// The file name and the number that messages give to the line with this index.
    pub(super) fn named_line(&self, index: usize) -> (&str, u32) {
        match self.mark(index) {
            Some(mark) => (&mark.name, mark.line.saturating_add((index - mark.from) as u32)),
            None => (&self.name, index as u32 + 1),
        }
    }

    pub(super) fn is_renumbered(&self) -> bool {
        !self.marks.is_empty()
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        })
    }

    /// The line that holds a byte, counted from 0.
    pub(super) fn line_index(&self, offset: usize) -> usize {
        if self.is_absent {
            return offset >> ABSENT_COLUMN_BITS;
        }
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }

    pub(super) fn line_start(&self, index: usize) -> usize {
        if self.is_absent { index << ABSENT_COLUMN_BITS } else { self.line_starts()[index] }
    }

    /// The bytes of a line, without its line end.
    pub(super) fn line_range(&self, index: usize) -> Range<usize> {
        let (starts, index) = (self.line_starts(), if self.is_absent { 0 } else { index });
        starts[index]..starts.get(index + 1).map_or(self.text.len(), |next| next - 1)
    }

    /// The text of the line that holds a byte.
    pub fn line_at(&self, offset: u32) -> &str {
        &self.text[self.line_range(self.line_index(offset as usize))]
    }

    /// A span's bytes, moved back to character boundaries inside the text.
    pub(super) fn clamp(&self, span: Span) -> Range<usize> {
        let boundary = |offset: u32| self.text.floor_char_boundary(offset as usize);
        boundary(span.start)..boundary(span.end.max(span.start))
    }
}

/// Where a span starts, with `\line` obeyed. Lines and columns count from 1, and a column counts characters.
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
    garbled: Garbled::NONE,
    is_library: true,
    is_absent: false,
    line_starts: OnceLock::new(),
    marks: boxcar::Vec::new(),
};

/// The text with every kind of line end turned into `\n`.
pub(super) fn normalised(text: Cow<'static, str>) -> Cow<'static, str> {
    if text.contains('\r') { super::decode::with_newlines(&text).into() } else { text }
}

impl Sources {
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a text, with every kind of line end turned into `\n`.
    pub fn add(
        &self,
        name: impl Into<String>,
        path: Option<PathBuf>,
        text: impl Into<SourceText>,
        kind: SourceKind,
    ) -> FileId {
        let SourceText { text, garbled } = text.into();
        let (text, is_library) = (normalised(text), kind == SourceKind::Library);
        let (is_absent, line_starts, marks) = Default::default();
        let file =
            SourceFile { name: name.into(), path, text, garbled, is_library, is_absent, line_starts, marks };
        FileId(self.files.push(file) as u32)
    }

    /// Adds a file of the program whose text is not at hand.
    pub fn add_absent(&self, name: &str) -> FileId {
        let (path, text, garbled, is_library, line_starts, marks) = Default::default();
        let file = SourceFile {
            name: name.into(),
            path,
            text,
            garbled,
            is_library,
            is_absent: true,
            line_starts,
            marks,
        };
        FileId(self.files.push(file) as u32)
    }

    /// Obeys `\line`: the line after the directive counts as `line` of the file `name`, or of the same file.
    pub fn renumber(&self, directive: Span, line: u32, name: Option<&str>) {
        let Some(file) = self.files.get(directive.file.0 as usize) else { return };
        let from = file.line_index(directive.start as usize) + 1;
        // A text may be read more than once.
        if file.marks_up_to(from - 1) == file.marks.count() {
            file.marks.push(LineMark { from, name: name.unwrap_or(file.named_line(from).0).into(), line });
        }
    }

    /// Tells apart the stretches of text within which lines are numbered without a jump.
    pub(super) fn stretch(&self, span: Span) -> (FileId, usize) {
        (span.file, self.get(span.file).marks_up_to(self.row(span)))
    }

    /// The file beside which inserts and imports are found. Text that an editor sent says so with `\line`.
    pub fn path(&self, span: Span) -> Option<&Path> {
        let file = self.get(span.file);
        file.path.as_deref().or_else(|| Some(Path::new(&file.mark(self.row(span))?.name)))
    }

    pub fn get(&self, file: FileId) -> &SourceFile {
        self.files.get(file.0 as usize).unwrap_or(&UNKNOWN)
    }

    /// Where the first file that was read from a path lies.
    pub fn program_path(&self) -> Option<&Path> {
        self.files.iter().find_map(|(_, file)| file.path.as_deref())
    }

    pub fn location(&self, span: Span) -> Location<'_> {
        let file = self.get(span.file);
        let offset = if file.is_absent { span.start as usize } else { file.clamp(span).start };
        let index = file.line_index(offset);
        let before = file.line_start(index)..offset;
        let column = file.text.get(before.clone()).map_or(before.len(), |text| text.chars().count());
        let (file, line) = file.named_line(index);
        Location { file, line, column: column as u32 + 1 }
    }

    /// The file and the line of [`location`](Self::location), without the cost of counting along the line.
    pub fn file_and_line(&self, span: Span) -> (&str, u32) {
        self.get(span.file).named_line(self.row(span))
    }

    pub fn line(&self, span: Span) -> u32 {
        self.file_and_line(span).1
    }

    /// How many lines of its text lie before a span, whatever `\line` says.
    pub fn row(&self, span: Span) -> usize {
        self.get(span.file).line_index(span.start as usize)
    }

    pub fn text(&self, span: Span) -> &str {
        let file = self.get(span.file);
        &file.text[file.clamp(span)]
    }
}
