//! A program's text, with the name that messages call it by.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::Error;
use crate::diagnostic::{FileId, SourceKind, SourceText, Sources, path_to_text};
use crate::library;

/// Oz source text. A string converts into one.
///
/// ```
/// let source = ozflow::Source::new("greeting.oz", "{Show hello}");
/// ozflow::Runtime::builder().build()?.run(source)?;
/// # Ok::<(), ozflow::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    path: Option<PathBuf>,
    text: SourceText,
    kind: SourceKind,
}

impl Source {
    /// Text that messages call `name`. It is decoded as a file would be: as UTF-8, UTF-16 or Windows-1252.
    ///
    /// ```
    /// let source = ozflow::Source::new("<request>", b"{Show 1}");
    /// ```
    pub fn new(name: impl Into<String>, bytes: impl AsRef<[u8]>) -> Self {
        Self {
            name: name.into(),
            path: None,
            text: SourceText::decode(bytes.as_ref()),
            kind: SourceKind::Program,
        }
    }

    /// Reads a file. Its `\insert`s and imports are found beside it.
    ///
    /// ```
    /// let error = ozflow::Source::open("absent.oz").unwrap_err();
    /// assert_eq!(error.kind(), ozflow::ErrorKind::Io);
    /// ```
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::read(path).map_err(|error| {
            let cause = match error.kind() {
                _ if path.is_dir() => io::Error::other("it is a folder, not a file"),
                ErrorKind::NotFound => io::Error::other("there is no such file"),
                _ => error,
            };
            Error::io(&format!("cannot read `{}`", path.display()), &cause)
        })
    }

    /// A program that links and runs the functor in a file, if that is a pickle. For the front ends, and no promise.
    #[doc(hidden)]
    pub fn compiled(path: &Path) -> Option<Self> {
        let absolute = path_to_text(&std::path::absolute(path).ok().filter(|path| library::is_pickle(path))?);
        let codes: String = absolute.chars().map(|character| format!("{}|", u32::from(character))).collect();
        let text = format!("{{Linker.start {codes}nil}}").into();
        Some(Self {
            name: path.display().to_string(),
            path: Some(path.into()),
            text,
            kind: SourceKind::Library,
        })
    }

    /// Its text, with `\n` for each line end, unless it is compiled. For the front ends, and no promise.
    #[doc(hidden)]
    pub fn text(&self) -> Option<String> {
        let sources = Sources::new();
        let file = sources.get(self.clone().add_to(&sources));
        (!file.is_library).then(|| file.text.to_string())
    }

    /// Another text that counts as a part of the same file. For the front ends, and no promise.
    #[doc(hidden)]
    pub fn part(&self, text: String) -> Self {
        Self { name: self.name.clone(), path: self.path.clone(), text: self.text.part(text), kind: self.kind }
    }

    fn read(path: &Path) -> io::Result<Self> {
        if library::is_pickle(path) {
            return Err(io::Error::other("it is compiled, and its source is needed here"));
        }
        Ok(Self { path: Some(path.into()), ..Self::new(path.display().to_string(), std::fs::read(path)?) })
    }

    pub(super) fn add_to(self, sources: &Sources) -> FileId {
        sources.add(self.name, self.path, self.text, self.kind)
    }
}

impl From<&str> for Source {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<String> for Source {
    fn from(text: String) -> Self {
        Self { name: "<text>".into(), path: None, text: text.into(), kind: SourceKind::Program }
    }
}
