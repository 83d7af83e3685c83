//! Obeys directives: splices in `\insert`ed files and drops what `\ifdef` leaves out.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::directives::{Directives, SwitchChange, Switches};
use super::explain::MAX_MISTAKES;
use super::lexer::Lexer;
use super::token::{Lexeme, Token};
use crate::diagnostic::{Diagnostic, FileId, SourceKind, SourceText, Sources, Span};

/// A few files that each insert the next one twice would otherwise grow without bound.
const MAX_INSERTS: usize = 1_000;

/// An `\ifdef` or `\ifndef` whose `\endif` has not come yet.
#[derive(Clone)]
struct Condition {
    span: Span,
    /// Whether the text around it is kept.
    outer_kept: bool,
    holds: bool,
    in_else: bool,
}

/// A place in a [`TokenStream`] to read again from.
pub struct Bookmark<'s> {
    files: Vec<(FileId, Lexer<'s>)>,
    changes: usize,
    conditions: Vec<Condition>,
    switch_changes: usize,
    inserted: usize,
}

/// The tokens that the parser sees.
pub struct TokenStream<'s> {
    sources: &'s Sources,
    /// The file being read, after those that inserted it.
    files: Vec<(FileId, Lexer<'s>)>,
    directives: &'s mut Directives,
    /// The names that were defined or undefined, in order, for going back to a bookmark.
    changes: Vec<&'s str>,
    conditions: Vec<Condition>,
    switch_changes: Vec<SwitchChange<'s>>,
    /// One for each `\insert` so far.
    inserted: Vec<PathBuf>,
    /// See [`Lexer::end_quotes_with_line`].
    pub quotes_end_with_line: bool,
    /// What was wrong with the directives read so far.
    pub errors: Vec<Diagnostic>,
    /// The first token that seems to be written in another code page than it was read in.
    pub garbled: Option<Span>,
}

impl<'s> TokenStream<'s> {
    pub fn new(sources: &'s Sources, file: FileId, directives: &'s mut Directives) -> Self {
        let mut stream = Self {
            sources,
            files: Vec::new(),
            directives,
            changes: Vec::new(),
            conditions: Vec::new(),
            switch_changes: Vec::new(),
            inserted: Vec::new(),
            quotes_end_with_line: false,
            errors: Vec::new(),
            garbled: None,
        };
        stream.enter(file);
        stream
    }

    pub fn bookmark(&self) -> Bookmark<'s> {
        let (files, conditions) = (self.files.clone(), self.conditions.clone());
        let (switch_changes, inserted) = (self.switch_changes.len(), self.inserted.len());
        Bookmark { files, changes: self.changes.len(), conditions, switch_changes, inserted }
    }

    pub fn go_back(&mut self, bookmark: Bookmark<'s>) {
        (self.files, self.conditions) = (bookmark.files, bookmark.conditions);
        self.changes.split_off(bookmark.changes).into_iter().for_each(|name| self.toggle(name));
        self.switch_changes.truncate(bookmark.switch_changes);
        self.inserted.truncate(bookmark.inserted);
    }

    /// The switches that hold for the text, and the files that it has inserted.
    pub fn finish(mut self) -> (Switches, Vec<PathBuf>) {
        let mut seen = FxHashSet::default();
        self.inserted.retain(|path| seen.insert(path.clone()));
        (self.directives.change_switches(&self.switch_changes), self.inserted)
    }

    fn toggle(&mut self, name: &'s str) {
        if !self.directives.macros.remove(name) {
            self.directives.macros.insert(name.into());
        }
    }

    fn enter(&mut self, file: FileId) {
        let text = &self.sources.get(file).text;
        if u32::try_from(text.len()).is_ok() {
            self.files.push((file, Lexer::new(file, text)));
        } else {
            let error =
                Diagnostic::error("this file is too large").note("A source file may have up to 4 GB.");
            self.errors.push(error.label(Span::new(file, 0..0), ""));
        }
    }

    fn is_kept(&self) -> bool {
        self.conditions.last().is_none_or(|open| open.outer_kept && open.holds != open.in_else)
    }

    fn obey(&mut self, span: Span) -> Result<(), Diagnostic> {
        let text = &self.sources.text(span)[1..];
        let (name, argument) =
            text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len()));
        let argument = argument.trim();
        let error = |title: String| Diagnostic::error(title).label(span, "");
        let unmatched = || error(format!("this `\\{name}` belongs to no `\\ifdef`"));
        match name {
            "ifdef" | "ifndef" => {
                let holds = self.directives.macros.contains(argument) == (name == "ifdef");
                self.conditions.push(Condition { span, outer_kept: self.is_kept(), holds, in_else: false });
            }
            "else" => {
                self.conditions.last_mut().filter(|open| !open.in_else).ok_or_else(unmatched)?.in_else = true;
            }
            "endif" => _ = self.conditions.pop().ok_or_else(unmatched)?,
            _ if !self.is_kept() => return Ok(()),
            "switch" => self.switch_changes.push(SwitchChange::Set(argument)),
            "pushSwitches" => self.switch_changes.push(SwitchChange::Push),
            "popSwitches" => self.switch_changes.push(SwitchChange::Pop),
            "localSwitches" => self.switch_changes.push(SwitchChange::Local),
            "line" => self.renumber(argument, span),
            "define" | "undef" => {
                if self.directives.macros.contains(argument) != (name == "define") {
                    self.toggle(argument);
                    self.changes.push(argument);
                }
            }
            "insert" if argument.is_empty() => {}
            "insert" => self.insert(argument.trim_matches(['\'', '"']), span)?,
            _ => {
                return Err(error(format!("unknown directive `\\{name}`")).note(
                    "Outside quotes, a backslash starts `\\=` or one of `\\insert`, `\\define`, `\\undef`,\n\
                     `\\ifdef`, `\\ifndef`, `\\else`, `\\endif` and `\\switch`.",
                ));
            }
        }
        if argument.is_empty() && matches!(name, "ifdef" | "ifndef" | "define" | "undef" | "insert") {
            return Err(error(format!("`\\{name}` needs a name after it")));
        }
        Ok(())
    }

    /// Obeys `\line N 'File'`. Without a number it says nothing, and a mark of an editor is no reason to refuse.
    fn renumber(&self, argument: &str, span: Span) {
        let (number, name) =
            argument.split_at(argument.find(|c: char| !c.is_ascii_digit()).unwrap_or(argument.len()));
        let name = name.trim();
        let name = name.strip_prefix('\'').and_then(|name| name.strip_suffix('\'')).unwrap_or(name);
        if let Ok(line) = number.parse() {
            self.sources.renumber(span, line, Some(name).filter(|name| !name.is_empty()));
        }
    }

    fn insert(&mut self, name: &str, span: Span) -> Result<(), Diagnostic> {
        let refuse = |why: String| Diagnostic::error(format!("cannot insert `{name}`")).label(span, why);
        if self.inserted.len() >= MAX_INSERTS {
            return Err(refuse(format!("a file may insert others up to {MAX_INSERTS} times in all")));
        }
        let parent = self.sources.get(span.file);
        let folder = self.sources.path(span).and_then(Path::parent).unwrap_or(Path::new(""));
        let with_extension = format!("{name}.oz");
        let folders = [folder].into_iter().chain(self.directives.insert_path.iter().map(PathBuf::as_path));
        let candidates: Vec<_> =
            folders.flat_map(|folder| [folder.join(name), folder.join(&with_extension)]).collect();
        let Some(path) = candidates.iter().find(|path| path.is_file()) else {
            return Err(refuse(format!("there is no file `{}`", candidates[0].display()))
                .note("The name is looked up from the folder of the file that inserts it."));
        };
        if self.is_being_read(path) {
            return Err(refuse("that file is already being read, so it would insert itself for ever".into()));
        }
        let text = match dunce::canonicalize(path).ok().and_then(|real| self.directives.unsaved.get(&real)) {
            Some(text) => text.to_string().into(),
            None => SourceText::decode(&std::fs::read(path).map_err(|error| refuse(error.to_string()))?),
        };
        self.inserted.push(path.clone());
        let kind = if parent.is_library { SourceKind::Library } else { SourceKind::Program };
        self.enter(self.sources.add(path.display().to_string(), Some(path.clone()), text, kind));
        Ok(())
    }

    fn is_being_read(&self, path: &Path) -> bool {
        let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| PathBuf::from(path));
        let wanted = real(path);
        let mut open = self.files.iter().filter_map(|(file, _)| self.sources.get(*file).path.as_deref());
        open.any(|path| real(path) == wanted)
    }
}

impl Iterator for TokenStream<'_> {
    type Item = Lexeme;

    fn next(&mut self) -> Option<Lexeme> {
        while let Some((_, lexer)) = self.files.last_mut() {
            lexer.end_quotes_with_line(self.quotes_end_with_line);
            match lexer.next() {
                None => drop(self.files.pop()),
                Some(Lexeme { token: Token::Comment, .. }) => {}
                Some(Lexeme { token: Token::Directive, span }) => {
                    let error = self.obey(span).err();
                    self.errors.extend(error.filter(|_| self.errors.len() < MAX_MISTAKES));
                }
                Some(lexeme @ Lexeme { span, .. }) if self.is_kept() => {
                    if self.garbled.is_none()
                        && self.sources.get(span.file).garbled.is_in(self.sources.text(span))
                    {
                        self.garbled = Some(span);
                    }
                    return Some(lexeme);
                }
                Some(_) => {}
            }
        }
        if let Some(open) = std::mem::take(&mut self.conditions).pop() {
            self.errors.push(Diagnostic::error("missing `\\endif`").label(open.span, "this is never closed"));
        }
        None
    }
}
