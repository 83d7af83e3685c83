//! Places as a pickle keeps them: a file's name, lines and columns, but none of its text.
//!
//! Loaded code points into its source if that is found unchanged, and else into an *absent* file. Such a file
//! has no text, and its offsets are lines and columns packed into one number.

use std::path::Path;

use super::sources::{ABSENT_COLUMN_BITS, normalised};
use super::{FileId, SourceKind, Sources, Span, decode};

/// The fingerprint that no text is compared with.
const NO_FINGERPRINT: u32 = 0;
/// A larger file is not read just to quote from it.
const MAX_QUOTED_BYTES: u64 = 16 << 20;

/// A line counted from 1, and how many bytes of it lie before the place.
#[derive(Clone, Copy)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

impl Sources {
    /// The name of a span's file, its start and its end, with `\line` obeyed.
    pub fn stored_place(&self, span: Span) -> (&str, [Position; 2]) {
        let file = self.get(span.file);
        let position = |offset: u32| {
            let index = file.line_index(offset as usize);
            Position { line: file.named_line(index).1, column: offset - file.line_start(index) as u32 }
        };
        (self.file_and_line(span).0, [span.start, span.end].map(position))
    }

    /// The inverse of [`stored_place`](Self::stored_place). Any position gives a span within the file.
    pub fn restored_place(&self, file: FileId, positions: [Position; 2]) -> Span {
        let source = self.get(file);
        let [start, end] = positions.map(|Position { line, column }| {
            let index = line.saturating_sub(1);
            if source.is_absent {
                let most_columns = (1 << ABSENT_COLUMN_BITS) - 1;
                return index.min(u32::MAX >> ABSENT_COLUMN_BITS) << ABSENT_COLUMN_BITS
                    | column.min(most_columns);
            }
            let line = source.line_range((index as usize).min(source.line_index(source.text.len())));
            source.text.floor_char_boundary(line.end.min(line.start + column as usize)) as u32
        });
        Span { file, start, end: end.max(start) }
    }

    /// What tells whether a file still has the text that stored places count in.
    pub fn fingerprint(&self, file: FileId) -> u32 {
        let file = self.get(file);
        if file.path.is_none() || file.is_renumbered() {
            NO_FINGERPRINT
        } else {
            crc32fast::hash(file.text.as_bytes())
        }
    }

    /// Adds the source of the file `compiled`, if it is beside that or where it was, and has not changed.
    pub fn add_unchanged(&self, name: &str, fingerprint: u32, compiled: &Path) -> Option<FileId> {
        let beside =
            compiled.with_file_name(Path::new(name).file_name().filter(|_| fingerprint != NO_FINGERPRINT)?);
        let read = |path: &Path| {
            path.metadata().ok().filter(|found| found.is_file() && found.len() <= MAX_QUOTED_BYTES)?;
            let text = normalised(decode(&std::fs::read(path).ok()?).into());
            (crc32fast::hash(text.as_bytes()) == fingerprint).then_some(text)
        };
        Some(self.add(name, None, read(&beside).or_else(|| read(Path::new(name)))?, SourceKind::Program))
    }
}
