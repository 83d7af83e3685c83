//! Plays the editor: a folder, a server, and a cursor.

use std::collections::BTreeMap;
use std::io::{BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use url::Url;

use crate::support::command;

pub struct Editor {
    folder: tempfile::TempDir,
    server: Child,
    answers: BufReader<ChildStdout>,
    /// By URI.
    texts: BTreeMap<String, String>,
    published: BTreeMap<String, Value>,
    /// The file that was set last, and the cursor in it.
    place: Value,
    pub capabilities: Value,
}

fn offset(text: &str, position: &Value) -> usize {
    let [line, column] = ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    let units: Vec<u16> = text[start..].encode_utf16().take(column).collect();
    start + String::from_utf16(&units).unwrap().len()
}

pub fn applied(text: &str, edits: &Value) -> String {
    let mut changed = text.to_owned();
    for edit in edits.as_array().unwrap().iter().rev() {
        let [start, end] = ["start", "end"].map(|key| offset(text, &edit["range"][key]));
        changed.replace_range(start..end, edit["newText"].as_str().unwrap());
    }
    changed
}

impl Editor {
    /// The files are on the disk, and not open.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::Builder::new().prefix("é 1").tempdir().unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let mut command = command();
        command.arg("lsp").current_dir(folder.path()).stdin(Stdio::piped());
        let mut server = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let answers = BufReader::new(server.stdout.take().unwrap());
        let (texts, published, place, capabilities) = Default::default();
        let mut editor = Self { folder, server, answers, texts, published, place, capabilities };
        let wishes = json!({ "textDocument": {
            "hover": { "contentFormat": ["markdown"] },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
        }});
        let params = json!({ "rootUri": editor.uri(""), "capabilities": wishes });
        editor.capabilities = editor.request("initialize", params).unwrap()["capabilities"].take();
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn path(&self, name: &str) -> PathBuf {
        dunce::canonicalize(self.folder.path()).unwrap().join(name)
    }

    pub fn uri(&self, name: &str) -> String {
        Url::from_file_path(self.path(name)).unwrap().into()
    }

    fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    pub fn send_bytes(&mut self, body: &[u8]) {
        let frame = [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat();
        self.server.stdin.as_mut().unwrap().write_all(&frame).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        if method == "textDocument/didClose" {
            self.published.clear();
        }
        self.send(Notification { method: method.into(), params });
    }

    fn receive(&mut self) -> Option<Result<Value, String>> {
        match Message::read(&mut self.answers).unwrap().expect("the server is running") {
            Message::Response(response) => {
                return Some(response.response_result.map_err(|error| error.message));
            }
            Message::Notification(Notification { params, .. }) => {
                self.published.insert(params["uri"].as_str().unwrap_or_default().into(), params);
            }
            Message::Request(request) => panic!("{request:?}"),
        }
        None
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        self.send(Request { id: 1.into(), method: method.into(), params });
        std::iter::repeat_with(|| self.receive()).flatten().next().unwrap()
    }

    /// Opens or changes a file, and puts the cursor into it.
    pub fn set(&mut self, name: &str, marked: &str) {
        let (uri, text) = (self.uri(name), marked.replace('‸', ""));
        let before = marked.split('‸').next().unwrap();
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": column });
        self.place = json!({ "textDocument": { "uri": uri }, "position": position });
        // Diagnostics are known to be fresh by their version, for which the text itself serves.
        let document = json!({ "uri": uri, "text": text, "version": crc32fast::hash(text.as_bytes()) >> 1 });
        let is_open = self.texts.insert(uri, text.clone()).is_some();
        let method = if is_open { "textDocument/didChange" } else { "textDocument/didOpen" };
        self.notify(method, json!({ "textDocument": document, "contentChanges": [{ "text": text }] }));
    }

    /// Waits for those of the file's present text.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let uri = self.uri(name);
        let version = crc32fast::hash(self.texts[&uri].as_bytes()) >> 1;
        let is_fresh = |params: &Value| params["version"] == version || params["version"].is_null();
        while !self.published.get(&uri).is_some_and(is_fresh) {
            self.receive();
        }
        self.published.remove(&uri).unwrap()["diagnostics"].as_array().unwrap().clone()
    }

    /// A request about the cursor, with more parameters.
    pub fn ask_with(&mut self, method: &str, more: Value) -> Result<Value, String> {
        let mut params = self.place.clone();
        params.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        let prefix = if method.starts_with("ozflow/") { "" } else { "textDocument/" };
        self.request(&format!("{prefix}{method}"), params)
    }

    pub fn ask(&mut self, method: &str) -> Value {
        self.ask_with(method, json!({})).unwrap()
    }

    /// The name and the text of a file.
    fn file(&self, uri: &str) -> (String, String) {
        let path = Url::parse(uri).unwrap().to_file_path().unwrap();
        let text = self.texts.get(uri).cloned().unwrap_or_else(|| std::fs::read_to_string(&path).unwrap());
        (path.file_name().unwrap().display().to_string(), text)
    }

    /// Each file that a workspace edit changes, as `name: text`.
    pub fn edited(&self, edit: &Value) -> Vec<String> {
        let shown = |(uri, edits): (&String, &Value)| {
            let (name, text) = self.file(uri);
            format!("{name}: {}", applied(&text, edits))
        };
        edit["changes"].as_object().unwrap().iter().map(shown).collect()
    }

    pub fn rename(&mut self, name: &str) -> Result<Vec<String>, String> {
        self.ask_with("rename", json!({ "newName": name })).map(|edit| self.edited(&edit))
    }

    /// A location as the name of its file, and the rest of its line.
    fn shown(&self, location: &Value) -> String {
        let (name, text) = self.file(location["uri"].as_str().unwrap());
        format!(
            "{name}: {}",
            text[offset(&text, &location["range"]["start"])..].lines().next().unwrap_or_default()
        )
    }

    pub fn definition(&mut self) -> String {
        let location = self.ask("definition");
        if location.is_null() { String::new() } else { self.shown(&location) }
    }

    pub fn references(&mut self) -> Vec<String> {
        self.ask("references").as_array().unwrap().iter().map(|location| self.shown(location)).collect()
    }

    pub fn hover(&mut self) -> String {
        self.ask("hover")["contents"]["value"].as_str().unwrap_or_default().into()
    }

    /// Without the keywords and the library's top-level names.
    pub fn completions(&mut self) -> Vec<String> {
        let items = self.ask("completion");
        let is_own =
            |item: &&Value| item["kind"] != 14 && item["data"].as_str().is_none_or(|it| it.contains('.'));
        items
            .as_array()
            .unwrap()
            .iter()
            .filter(is_own)
            .map(|item| item["label"].as_str().unwrap().into())
            .collect()
    }

    /// Ends the server, which must have had nothing to complain of.
    pub fn leave(mut self) {
        self.request("shutdown", Value::Null).unwrap();
        self.notify("exit", Value::Null);
        let output = self.server.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""));
    }
}
