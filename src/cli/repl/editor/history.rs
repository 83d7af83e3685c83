//! Earlier entries, kept in a file between sessions.

use std::env;
use std::path::PathBuf;

use rustyline::Config;
use rustyline::history::{FileHistory, History as _, SearchDirection};

const MAX_ENTRIES: usize = 2000;

pub struct History {
    entries: FileHistory,
    path: Option<PathBuf>,
    /// The entry on show, and what had been typed before it was recalled.
    recalled: Option<(usize, String)>,
}

/// A search backwards for entries that contain a term.
#[derive(Default)]
pub struct Search {
    pub term: String,
    pub has_failed: bool,
    found: Option<usize>,
}

impl Search {
    /// Starts again, without the term's last character.
    pub fn shortened(mut self) -> Self {
        self.term.pop();
        Self { term: self.term, ..Self::default() }
    }
}

/// `OZFLOW_HISTORY`, which may be empty for no file, or else a file in the home folder.
fn path() -> Option<PathBuf> {
    match env::var_os("OZFLOW_HISTORY") {
        Some(path) => (!path.is_empty()).then(|| path.into()),
        None => Some(env::home_dir()?.join(".ozflow_history")),
    }
}

/// A file that cannot be read or written only means that nothing is kept between sessions.
impl History {
    pub fn load() -> Self {
        let config = Config::builder().max_history_size(MAX_ENTRIES).map(|builder| builder.build());
        let (mut entries, path) = (FileHistory::with_config(&config.unwrap_or_default()), path());
        path.iter().for_each(|path| _ = entries.load(path));
        Self { entries, path, recalled: None }
    }

    pub fn add(&mut self, entry: &str) {
        if self.entries.add(entry.trim_end()).unwrap_or(false) {
            self.path.iter().for_each(|path| _ = self.entries.append(path));
        }
    }

    pub fn rewind(&mut self) {
        self.recalled = None;
    }

    /// The next older entry that starts with what was typed.
    pub fn older(&mut self, typed: &str) -> Option<String> {
        let (index, typed) = self.recalled.clone().unwrap_or_else(|| (self.entries.len(), typed.into()));
        self.recall((0..index).rev(), typed)
    }

    pub fn newer(&mut self) -> Option<String> {
        let (index, typed) = self.recalled.take()?;
        self.recall(index + 1..self.entries.len(), typed.clone()).or(Some(typed))
    }

    fn recall(&mut self, mut indices: impl Iterator<Item = usize>, typed: String) -> Option<String> {
        let index = indices.find(|index| self.entries[*index].starts_with(&typed))?;
        self.recalled = Some((index, typed));
        Some(self.entries[index].clone())
    }

    /// The entry with the term, and where that is in it. It stays at the same entry unless it `goes_further`.
    pub fn find(&self, search: &mut Search, goes_further: bool) -> Option<(String, usize)> {
        let start = search
            .found
            .map_or(self.entries.len(), |found| found + usize::from(!goes_further))
            .checked_sub(1);
        let found = start
            .and_then(|start| self.entries.search(&search.term, start, SearchDirection::Reverse).ok()?);
        search.has_failed = found.is_none() && !search.term.is_empty();
        search.found = found.as_ref().map(|found| found.idx).or(search.found);
        found.map(|found| (found.entry.into_owned(), found.pos))
    }
}
