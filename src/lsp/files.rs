//! The files that the editor has open, and the way between its places and ours.
//!
//! The editor names a file by a URI and counts columns in units of UTF-16. We have paths and bytes.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use ozflow::editing::workspace::{Document, Location, Replacement, View, Workspace, problems, real_path};
use serde_json::{Map, Value, json};
use url::Url;

use super::shapes;

struct Open {
    /// As the editor spells it.
    uri: String,
    version: Value,
    /// The diagnostics that the editor has for this version.
    published: Option<Value>,
}

pub struct Files {
    workspace: Workspace,
    open: BTreeMap<PathBuf, Open>,
    /// The URIs whose diagnostics are to be taken back.
    closed: Vec<String>,
    has_changed: bool,
}

impl Files {
    /// `params` are those of `initialize`.
    pub fn new(params: &Value) -> Self {
        let folders =
            params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let mut folders: Vec<_> =
            folders.chain([&params["rootUri"]]).filter_map(Value::as_str).map(path_of).collect();
        folders.sort();
        folders.dedup();
        Self {
            workspace: Workspace::new(folders),
            open: BTreeMap::new(),
            closed: Vec::new(),
            has_changed: false,
        }
    }

    /// Follows a notification. One that is unknown or malformed changes nothing.
    pub fn take_note(&mut self, method: &str, params: &Value) -> Option<()> {
        let document = &params["textDocument"];
        match method {
            "textDocument/didOpen" => self.set_text(document, &document["text"]),
            "textDocument/didChange" => {
                self.set_text(document, &params["contentChanges"].as_array()?.last()?["text"])
            }
            "textDocument/didClose" => {
                let path = path_of(document["uri"].as_str()?);
                self.closed.push(self.open.remove(&path)?.uri);
                self.workspace.close(&path);
                self.has_changed = true;
                Some(())
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                self.refresh();
                Some(())
            }
            _ => None,
        }
    }

    fn set_text(&mut self, document: &Value, text: &Value) -> Option<()> {
        let uri = document["uri"].as_str()?;
        let path = path_of(uri);
        self.workspace.set_text(&path, text.as_str()?);
        self.open
            .insert(path, Open { uri: uri.into(), version: document["version"].clone(), published: None });
        self.has_changed = true;
        Some(())
    }

    pub fn refresh(&mut self) {
        self.workspace.refresh();
        self.has_changed = true;
    }

    /// The diagnostics that the editor lacks, for each file that has such.
    pub fn news(&mut self) -> Vec<Value> {
        let mut news: Vec<_> =
            self.closed.drain(..).map(|uri| json!({ "uri": uri, "diagnostics": [] })).collect();
        if !std::mem::take(&mut self.has_changed) {
            return news;
        }
        let diagnostics = |path: &PathBuf| -> Value {
            let problems = self.workspace.view(path).map(|view| problems(&view)).unwrap_or_default();
            problems.iter().map(|problem| shapes::diagnostic(self, problem)).collect()
        };
        let all: Vec<_> = self.open.keys().map(diagnostics).collect();
        for (open, diagnostics) in self.open.values_mut().zip(all) {
            if open.published.as_ref() != Some(&diagnostics) {
                news.push(json!({ "uri": open.uri, "version": open.version, "diagnostics": diagnostics }));
                open.published = Some(diagnostics);
            }
        }
        news
    }

    pub fn view(&self, uri: &str) -> Option<View<'_>> {
        self.workspace.view(&path_of(uri))
    }

    fn uri(&self, path: &Path) -> String {
        let of_file = || Url::from_file_path(path).map(String::from).unwrap_or_default();
        self.open.get(path).map_or_else(of_file, |open| open.uri.clone())
    }

    pub fn location(&self, location: &Location) -> Value {
        json!({ "uri": self.uri(&location.document.path), "range": range_of(location) })
    }

    pub fn workspace_edit(&self, edits: &[Replacement]) -> Value {
        let mut changes: BTreeMap<String, Vec<Value>> = BTreeMap::new();
        for edit in edits {
            changes.entry(self.uri(&edit.location.document.path)).or_default().push(text_edit(edit));
        }
        json!({ "changes": changes.into_iter().map(|(uri, edits)| (uri, edits.into())).collect::<Map<_, _>>() })
    }
}

/// A text that has no file, such as `untitled:1`, has its URI for a name.
fn path_of(uri: &str) -> PathBuf {
    let file =
        Url::parse(uri).ok().filter(|url| url.scheme() == "file").and_then(|url| url.to_file_path().ok());
    file.map_or_else(|| uri.into(), |path| real_path(&path))
}

pub fn width(text: &str) -> usize {
    text.encode_utf16().count()
}

/// A position past the end of its line, or within a character, moves back.
pub fn offset(document: &Document, position: &Value) -> Option<usize> {
    let number = |key: &str| usize::try_from(position[key].as_u64()?).ok();
    let (line, column) = (document.line(number("line")?), number("character")?);
    let mut reached = 0;
    let beyond = document.text[line.clone()].char_indices().find(|(_, character)| {
        reached += character.len_utf16();
        reached > column
    });
    Some(beyond.map_or(line.end, |(at, _)| line.start + at))
}

pub fn range(document: &Document, bytes: &Range<usize>) -> Value {
    let position = |offset: usize| {
        let line = document.line_of(offset);
        json!({ "line": line, "character": width(&document.text[document.line(line).start..offset]) })
    };
    json!({ "start": position(bytes.start), "end": position(bytes.end) })
}

pub fn range_of(location: &Location) -> Value {
    range(&location.document, &location.range)
}

pub fn text_edit(edit: &Replacement) -> Value {
    json!({ "range": range_of(&edit.location), "newText": edit.text })
}
