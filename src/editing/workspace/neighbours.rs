//! The Oz files around those that are open, and which of them inserts which.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};

use super::Texts;
use super::document::real_path;
use crate::diagnostic::decode;
use crate::syntax::{self, Token};

/// An editor may be started in a home folder, so the search ends after this many files and folders.
const MAX_ENTRIES: usize = 20_000;
/// A larger file is no source that someone edits.
const MAX_BYTES: u64 = 16 << 20;

#[derive(Default)]
pub struct Neighbours {
    folders: Vec<PathBuf>,
    /// Each file, with those that it inserts itself.
    inserts: BTreeMap<PathBuf, Vec<PathBuf>>,
}

impl Neighbours {
    pub fn new(folders: Vec<PathBuf>) -> Self {
        Self { folders, inserts: BTreeMap::new() }
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.inserts.keys().map(PathBuf::as_path)
    }

    pub fn note(&mut self, path: &Path, text: &str) {
        let lexemes = if text.contains("\\insert") { syntax::lexemes_of_broken(text) } else { Vec::new() };
        let directives = lexemes.iter().filter(|lexeme| lexeme.token == Token::Directive);
        let inserted = directives.filter_map(|lexeme| inserted_file(path, &text[lexeme.span.range()]));
        self.inserts.insert(path.into(), inserted.collect());
    }

    /// Reads the folders of the open files, and then the workspace's with all that is in them, nearest first.
    pub fn search(&mut self, texts: &Texts) {
        self.inserts.clear();
        texts.iter().for_each(|(path, text)| self.note(path, text));
        let beside: BTreeSet<_> =
            texts.keys().filter(|path| path.is_absolute()).filter_map(|it| it.parent()).collect();
        let mut folders: VecDeque<_> = beside.into_iter().map(|folder| (folder.to_owned(), false)).collect();
        folders.extend(self.folders.iter().map(|folder| (folder.clone(), true)));
        let mut left = MAX_ENTRIES;
        while let Some((folder, is_deep)) = folders.pop_front().filter(|_| left > 0) {
            for entry in std::fs::read_dir(folder).into_iter().flatten().flatten().take(left) {
                left -= 1;
                let (path, name) = (entry.path(), entry.file_name());
                if name.as_encoded_bytes().starts_with(b".") || name == "target" || name == "node_modules" {
                    continue;
                }
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    folders.extend(is_deep.then_some((path, true)));
                } else if path.extension().is_some_and(|extension| extension == "oz")
                    && let path = real_path(&path)
                    && !self.inserts.contains_key(&path)
                    && let Some(bytes) = read(&path)
                {
                    self.note(&path, &decode(&bytes));
                }
            }
        }
    }

    /// The files that insert this one, at any depth, and that none inserts.
    pub fn hosts(&self, path: &Path) -> Vec<PathBuf> {
        let (mut hosts, mut seen, mut pending) = (Vec::new(), BTreeSet::from([path]), vec![path]);
        while let Some(inner) = pending.pop() {
            let outer = self.inserts.iter().filter(|(_, inserted)| inserted.iter().any(|it| it == inner));
            let outer: Vec<&Path> = outer.map(|(outer, _)| outer.as_path()).collect();
            if outer.is_empty() && inner != path {
                hosts.push(inner.into());
            }
            pending.extend(outer.into_iter().filter(|outer| seen.insert(outer)));
        }
        hosts
    }
}

/// The bytes of a source file. A pipe or a device might never end.
pub fn read(path: &Path) -> Option<Vec<u8>> {
    path.metadata().ok().filter(|found| found.is_file() && found.len() <= MAX_BYTES)?;
    std::fs::read(path).ok()
}

/// The file that a directive in `host` inserts, if it is an `\insert`.
pub fn inserted_file(host: &Path, directive: &str) -> Option<PathBuf> {
    let name = directive.strip_prefix("\\insert")?.trim().trim_matches(['\'', '"']);
    let folders = [host.parent()?, Path::new("")].into_iter();
    let mut candidates = folders.flat_map(|folder| [folder.join(name), folder.join(format!("{name}.oz"))]);
    candidates.find(|path| path.is_file()).map(|path| real_path(&path))
}
