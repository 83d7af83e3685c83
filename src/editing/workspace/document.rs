//! The text of one file, and places in it.

use std::cell::OnceCell;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::syntax::{self, Lexeme, Token};

/// A text whose lines end in `\n`, however they were saved. That changes no line and no column.
pub struct Document {
    /// Its [real path](real_path).
    pub path: PathBuf,
    /// What offsets count the bytes of.
    pub text: String,
    is_broken: bool,
    line_starts: OnceCell<Vec<usize>>,
    lexemes: OnceCell<Vec<Lexeme>>,
}

/// Some bytes of a document.
#[derive(Clone)]
pub struct Location {
    /// The text that it lies in.
    pub document: Rc<Document>,
    /// It starts and ends between characters.
    pub range: Range<usize>,
}

/// One edit.
#[derive(Clone)]
pub struct Replacement {
    /// What goes.
    pub location: Location,
    /// What takes its place.
    pub text: String,
}

/// One spelling for each file. That of a file which is not saved yet stays as it is.
pub fn real_path(path: &Path) -> PathBuf {
    let beside_parent = || Some(dunce::canonicalize(path.parent()?).ok()?.join(path.file_name()?));
    dunce::canonicalize(path).ok().or_else(beside_parent).unwrap_or_else(|| path.into())
}

impl Document {
    pub(super) fn new(path: PathBuf, text: String, is_broken: bool) -> Self {
        Self { path, text, is_broken, line_starts: OnceCell::new(), lexemes: OnceCell::new() }
    }

    /// Whether the program that it is part of has a syntax error.
    pub(super) fn is_broken(&self) -> bool {
        self.is_broken
    }

    fn line_starts(&self) -> &[usize] {
        let later = self.text.match_indices('\n').map(|(at, _)| at + 1);
        self.line_starts.get_or_init(|| [0].into_iter().chain(later).collect())
    }

    /// The index of the line that holds a byte.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }

    /// The bytes of a line, without its end. Past the last line there are none.
    pub fn line(&self, index: usize) -> Range<usize> {
        let (starts, length) = (self.line_starts(), self.text.len());
        let end = starts.get(index.saturating_add(1)).map_or(length, |next| next - 1);
        starts.get(index).copied().unwrap_or(length)..end
    }

    /// Every token, with the comments and directives. Only the offsets of their spans count.
    pub(super) fn lexemes(&self) -> &[Lexeme] {
        let read = if self.is_broken { syntax::lexemes_of_broken } else { syntax::lexemes };
        self.lexemes.get_or_init(|| read(&self.text))
    }

    pub(super) fn text_of(&self, lexeme: &Lexeme) -> &str {
        &self.text[lexeme.span.range()]
    }

    /// The token that an offset lies in or is at the end of.
    pub(super) fn lexeme_up_to(&self, offset: usize) -> Option<&Lexeme> {
        let index = self.lexemes().partition_point(|lexeme| (lexeme.span.end as usize) < offset);
        self.lexemes().get(index).filter(|lexeme| (lexeme.span.start as usize) < offset)
    }

    /// The tokens of code that end at an offset or before it, the nearest first.
    pub(super) fn code_before(&self, offset: usize) -> impl Iterator<Item = &Lexeme> {
        let count = self.lexemes().partition_point(|lexeme| lexeme.span.end as usize <= offset);
        let is_code = |lexeme: &&Lexeme| !matches!(lexeme.token, Token::Comment | Token::Directive);
        self.lexemes()[..count].iter().rev().filter(is_code)
    }
}
