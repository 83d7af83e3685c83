//! Writes answers down in the protocol's shapes, as far as the editor can read them.

use ozflow::editing::workspace::{
    Completion, Description, Document, Entry, Kind, Problem, Signature, describe_library,
};
use serde_json::{Value, json};

use super::files::{Files, range, range_of, width};

/// What an editor has said that it can read.
pub struct Client {
    markdown_in_hover: bool,
    markdown_in_signature: bool,
    markdown_in_completion: bool,
    parameter_offsets: bool,
    nested_outline: bool,
}

impl Client {
    pub fn new(capabilities: &Value) -> Self {
        let all = &capabilities["textDocument"];
        let has_markdown =
            |formats: &Value| formats.as_array().is_some_and(|it| it.contains(&"markdown".into()));
        let signature = &all["signatureHelp"]["signatureInformation"];
        Self {
            markdown_in_hover: has_markdown(&all["hover"]["contentFormat"]),
            markdown_in_signature: has_markdown(&signature["documentationFormat"]),
            markdown_in_completion: has_markdown(&all["completion"]["completionItem"]["documentationFormat"]),
            parameter_offsets: signature["parameterInformation"]["labelOffsetSupport"] == true,
            nested_outline: all["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
        }
    }

    pub fn hover(&self, description: &Description) -> Value {
        markup(description, true, self.markdown_in_hover)
    }

    pub fn signature(&self, Signature { description, parameters, active }: &Signature) -> Value {
        let head = &description.head;
        let parameters = parameters.iter().map(|bytes| match self.parameter_offsets {
            true => json!({ "label": [width(&head[..bytes.start]), width(&head[..bytes.end])] }),
            false => json!({ "label": head[bytes.clone()] }),
        });
        let documentation = markup(description, false, self.markdown_in_signature);
        let signature = json!({ "label": head, "parameters": Value::from_iter(parameters), "documentation": documentation });
        json!({ "signatures": [signature], "activeSignature": 0, "activeParameter": active })
    }

    /// A completion with the library's documentation, which is too much to send with all of them.
    pub fn resolved(&self, item: &Value) -> Value {
        let mut item = item.clone();
        if let Some(description) = item["data"].as_str().and_then(describe_library) {
            item["documentation"] = markup(&description, false, self.markdown_in_completion);
            item["detail"] = description.head.into();
        }
        item
    }

    pub fn outline(&self, document: &Document, entries: &[Entry], uri: &Value) -> Value {
        let mut symbols = Vec::new();
        for entry in entries {
            let (extent, inner) = (range(document, &entry.extent), self.outline(document, &entry.inner, uri));
            let mut symbol = json!({ "name": entry.name, "kind": numbers(entry.kind).1 });
            if self.nested_outline {
                (symbol["range"], symbol["selectionRange"]) = (extent, range(document, &entry.token));
                (symbol["detail"], symbol["children"]) =
                    (entry.head.clone().unwrap_or_default().into(), inner);
                symbols.push(symbol);
            } else {
                symbol["location"] = json!({ "uri": uri, "range": extent });
                symbols.push(symbol);
                symbols.extend(inner.as_array().into_iter().flatten().cloned());
            }
        }
        symbols.into()
    }
}

/// All that the user has written goes into a block of code that it cannot end, so it stays text.
fn markup(description: &Description, with_head: bool, is_markdown: bool) -> Value {
    let code = |text: &str| {
        let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(longest.max(2) + 1);
        if is_markdown && !text.is_empty() { format!("{fence}oz\n{text}\n{fence}") } else { text.to_owned() }
    };
    let Description { head, comment, summary, example } = description;
    let own = format!("{comment}\n{}", if with_head { head } else { "" });
    let mut parts = vec![code(own.trim()), summary.clone(), code(example)];
    parts.retain(|part| !part.is_empty());
    json!({ "kind": if is_markdown { "markdown" } else { "plaintext" }, "value": parts.join("\n\n") })
}

/// The protocol's `CompletionItemKind` and `SymbolKind`.
fn numbers(kind: Kind) -> (u8, u8) {
    match kind {
        Kind::Variable | Kind::Parameter => (6, 13),
        Kind::Procedure => (3, 12),
        Kind::Class => (7, 5),
        Kind::Module => (9, 2),
        Kind::Method => (2, 6),
        Kind::Attribute => (10, 7),
        Kind::Field => (5, 8),
        Kind::Keyword => (14, 20),
    }
}

/// `word` is the range that it replaces.
pub fn completion(
    Completion { text, kind, head, library_name }: Completion,
    rank: usize,
    word: &Value,
) -> Value {
    let mut item = json!({ "kind": numbers(kind).0, "sortText": format!("{rank:05}") });
    // Editors find a plain word's start by themselves, and a long list is much shorter without edits.
    if !text.chars().all(|character| character.is_ascii_alphanumeric() || character == '_') {
        item["textEdit"] = json!({ "range": word, "newText": text });
        item["filterText"] = text.trim_start_matches('\'').into();
    }
    item["label"] = text.into();
    for (key, value) in [("detail", head), ("data", library_name)] {
        if let Some(value) = value {
            item[key] = value.into();
        }
    }
    item
}

pub fn diagnostic(files: &Files, problem: &Problem) -> Value {
    let related = problem
        .related
        .iter()
        .map(|(place, text)| json!({ "location": files.location(place), "message": text }));
    json!({
        "range": range_of(&problem.location),
        "severity": problem.rank,
        "source": "ozflow",
        "message": problem.message,
        "relatedInformation": Value::from_iter(related),
    })
}
