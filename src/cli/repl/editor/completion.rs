//! What Tab does: completing a name, a field, a command or a file.

use std::path::is_separator;

use ozflow::Runtime;
use rustyline::completion::longest_common_prefix;

use super::Editor;
use crate::cli::repl::session::{self, COMMANDS};

const KEYWORDS: &str = "andthen attr case catch class declare define else elsecase elseif end export false feat \
                        finally for from fun functor import lazy local lock meth orelse proc raise self skip then \
                        thread true try unit";

impl Editor {
    /// A tab in a burst of keys is white space, unless it completes a word of the first line: it may have been typed
    /// ahead, or over a slow connection.
    pub(super) fn paste_tab(&mut self, runtime: &Runtime) {
        let length = self.buffer.len();
        if self.line_start() == 0 {
            self.complete(runtime);
        }
        (self.search, self.candidates) = Default::default();
        if self.line_before_cursor().trim().is_empty() {
            self.indent();
        } else if self.buffer.len() == length {
            self.insert("\t");
        }
    }

    pub(super) fn complete(&mut self, runtime: &Runtime) {
        if self.line_before_cursor().trim().is_empty() {
            return self.indent();
        }
        let (word, candidates) = candidates(&self.buffer[..self.buffer.pos()], runtime);
        let addition = longest_common_prefix(&candidates)
            .and_then(|common| common.strip_prefix(word))
            .unwrap_or_default();
        // A list is easier to read without the module or the folder that all have in common.
        let is_path = session::command(&self.buffer).is_some();
        let common = word
            .rfind(|character| if is_path { is_separator(character) } else { character == '.' })
            .map_or(0, |at| at + 1);
        self.insert(addition);
        if candidates.len() > 1 {
            self.candidates = candidates.iter().map(|candidate| candidate[common..].into()).collect();
        }
    }
}

/// The word that the text ends in, and what that may be the beginning of.
fn candidates<'a>(text: &'a str, runtime: &Runtime) -> (&'a str, Vec<String>) {
    let starting = |word: &str, words: &mut dyn Iterator<Item = &str>| {
        words.filter(|known| known.starts_with(word)).map(String::from).collect()
    };
    match text.split_once(' ') {
        None if text.starts_with(':') => {
            return (text, starting(text, &mut COMMANDS.iter().map(|command| command.0)));
        }
        Some((command, path)) if command.len() > 1 && ":load".starts_with(command) => {
            return (path.trim_start(), files(path.trim_start()));
        }
        _ => {}
    }
    let before = text
        .trim_end_matches(|character: char| character.is_alphanumeric() || matches!(character, '_' | '.'));
    match &text[before.len()..] {
        word if word.starts_with(char::is_lowercase) => {
            (word, starting(word, &mut KEYWORDS.split_whitespace()))
        }
        word => (word, runtime.completions(word)),
    }
}

/// The folders and Oz files whose paths start so.
fn files(start: &str) -> Vec<String> {
    let (folder, name) = start.split_at(start.rfind(is_separator).map_or(0, |at| at + 1));
    let entries = std::fs::read_dir(session::expanded(if folder.is_empty() { "." } else { folder }));
    let path = |entry: std::fs::DirEntry| {
        let found = entry.file_name().into_string().ok().filter(|found| found.starts_with(name))?;
        let is_hidden = found.starts_with('.') && !name.starts_with('.');
        let end = if entry.path().is_dir() { Some("/") } else { found.ends_with(".oz").then_some("") };
        Some(format!("{folder}{found}{}", end.filter(|_| !is_hidden)?))
    };
    let mut paths: Vec<String> = entries.into_iter().flatten().flatten().filter_map(path).collect();
    paths.sort();
    paths
}
