//! Answers each request about a file.

use std::ops::Range;

use lsp_server::ErrorCode;
use ozflow::editing::workspace::{self, Problem, View};
use serde_json::{Value, json};

use super::colours;
use super::files::{self, Files, range_of, text_edit};
use super::shapes::{self, Client};

/// Our own request: a file and a range, for their kernel form as text.
pub const KERNEL: &str = "ozflow/kernel";
/// The same as a command, which also shows the text, for an editor that knows no more than the protocol.
pub const KERNEL_COMMAND: &str = "ozflow.kernel";

pub struct Refusal(pub ErrorCode, pub String);

type Answer = Result<Value, Refusal>;

pub fn capabilities() -> Value {
    json!({
        // The whole text comes with each change. All of it is analysed anyway.
        "textDocumentSync": { "openClose": true, "change": 1, "save": true },
        "hoverProvider": true,
        "signatureHelpProvider": { "triggerCharacters": [" ", "("] },
        "completionProvider": { "triggerCharacters": [".", ",", "@"], "resolveProvider": true },
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": { "prepareProvider": true },
        "documentSymbolProvider": true,
        "documentFormattingProvider": true,
        "documentRangeFormattingProvider": true,
        "codeActionProvider": true,
        "executeCommandProvider": { "commands": [KERNEL_COMMAND] },
        "semanticTokensProvider": { "legend": colours::legend(), "full": true },
    })
}

/// All that one request is answered from.
pub struct Answers<'a> {
    pub client: &'a Client,
    pub files: &'a Files,
    pub params: &'a Value,
}

impl Answers<'_> {
    pub fn to(&self, method: &str) -> Answer {
        let answer: fn(&Self, &View) -> Answer = match method.strip_prefix("textDocument/").unwrap_or(method)
        {
            "completionItem/resolve" => return Ok(self.client.resolved(self.params)),
            "hover" => Self::hover,
            "signatureHelp" => Self::signature,
            "completion" => Self::completion,
            "definition" => Self::definition,
            "references" => Self::references,
            "documentHighlight" => Self::highlights,
            "prepareRename" => Self::prepare_rename,
            "rename" => Self::rename,
            "documentSymbol" => Self::outline,
            "formatting" | "rangeFormatting" => Self::formatting,
            "codeAction" => Self::actions,
            "semanticTokens/full" => |_, view| Ok(json!({ "data": colours::encoded(view) })),
            KERNEL => Self::kernel,
            _ => return Err(Refusal(ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
        };
        let uri = self.params["textDocument"]["uri"].as_str().ok_or_else(|| missing("textDocument"))?;
        self.files.view(uri).map_or(Ok(Value::Null), |view| answer(self, &view))
    }

    fn cursor(&self, view: &View) -> Result<usize, Refusal> {
        files::offset(view.document(), &self.params["position"]).ok_or_else(|| missing("position"))
    }

    fn selection(&self, view: &View) -> Result<Range<usize>, Refusal> {
        let end = |key: &str| {
            files::offset(view.document(), &self.params["range"][key]).ok_or_else(|| missing("range"))
        };
        let (start, end) = (end("start")?, end("end")?);
        Ok(start.min(end)..end.max(start))
    }

    fn hover(&self, view: &View) -> Answer {
        let hover =
            |(location, it)| json!({ "range": range_of(&location), "contents": self.client.hover(&it) });
        Ok(workspace::describe(view, self.cursor(view)?).map(hover).into())
    }

    fn signature(&self, view: &View) -> Answer {
        Ok(workspace::signature(view, self.cursor(view)?).map(|it| self.client.signature(&it)).into())
    }

    fn completion(&self, view: &View) -> Answer {
        let (word, completions) = workspace::completions(view, self.cursor(view)?);
        let word = files::range(view.document(), &word);
        Ok(completions
            .into_iter()
            .enumerate()
            .map(|(rank, it)| shapes::completion(it, rank, &word))
            .collect())
    }

    fn definition(&self, view: &View) -> Answer {
        Ok(workspace::definition(view, self.cursor(view)?).map(|it| self.files.location(&it)).into())
    }

    fn references(&self, view: &View) -> Answer {
        let with_definition = self.params["context"]["includeDeclaration"] != false;
        let all = workspace::references(view, self.cursor(view)?);
        let wanted = all.iter().filter(|(_, is_definition)| with_definition || !is_definition);
        Ok(wanted.map(|(location, _)| self.files.location(location)).collect())
    }

    fn highlights(&self, view: &View) -> Answer {
        let uses = workspace::uses_in_file(view, self.cursor(view)?);
        Ok(uses.iter().map(|location| json!({ "range": range_of(location) })).collect())
    }

    fn prepare_rename(&self, view: &View) -> Answer {
        Ok(range_of(&workspace::renamable(view, self.cursor(view)?).map_err(failed)?))
    }

    fn rename(&self, view: &View) -> Answer {
        let name = self.params["newName"].as_str().ok_or_else(|| missing("newName"))?;
        Ok(self
            .files
            .workspace_edit(&workspace::rename(view, self.cursor(view)?, name.trim()).map_err(failed)?))
    }

    fn outline(&self, view: &View) -> Answer {
        Ok(self.client.outline(
            view.document(),
            &workspace::entries(view),
            &self.params["textDocument"]["uri"],
        ))
    }

    /// A file that does not parse is left alone, and its diagnostics say why.
    fn formatting(&self, view: &View) -> Answer {
        let document = view.document();
        let lines = match self.params.get("range") {
            Some(_) => self.selection(view).map(|bytes| lines_of(view, &bytes))?,
            None => 0..usize::MAX,
        };
        let edits = workspace::layout(view);
        Ok(edits
            .iter()
            .filter(|it| lines.contains(&document.line_of(it.location.range.start)))
            .map(text_edit)
            .collect())
    }

    fn actions(&self, view: &View) -> Answer {
        let selection = self.selection(view)?;
        let lines = lines_of(view, &selection);
        let is_near = |problem: &&Problem| {
            let own = lines_of(view, &problem.location.range);
            own.start < lines.end && lines.start < own.end
        };
        let fix = |problem: &Problem| {
            let (title, edits) = problem.fix.as_ref()?;
            let (diagnostic, edit) =
                (shapes::diagnostic(self.files, problem), self.files.workspace_edit(edits));
            Some(
                json!({ "title": title, "kind": "quickfix", "isPreferred": true, "diagnostics": [diagnostic], "edit": edit }),
            )
        };
        let mut actions: Vec<Value> =
            workspace::problems(view).iter().filter(is_near).filter_map(fix).collect();
        if !selection.is_empty() && workspace::kernel_form(view, selection).is_ok() {
            let title = "Show the kernel form";
            let argument =
                json!({ "textDocument": self.params["textDocument"], "range": self.params["range"] });
            let command = json!({ "title": title, "command": KERNEL_COMMAND, "arguments": [argument] });
            actions.push(json!({ "title": title, "command": command }));
        }
        if let Some(kinds) = self.params["context"]["only"].as_array() {
            actions.retain(|action| kinds.contains(&action["kind"]));
        }
        Ok(actions.into())
    }

    fn kernel(&self, view: &View) -> Answer {
        Ok(workspace::kernel_form(view, self.selection(view)?).map_err(failed)?.into())
    }
}

/// The lines that some bytes lie on. Whole lines do not reach into the next.
fn lines_of(view: &View, bytes: &Range<usize>) -> Range<usize> {
    let last = bytes.end.saturating_sub(1).max(bytes.start);
    view.document().line_of(bytes.start)..view.document().line_of(last) + 1
}

fn missing(parameter: &str) -> Refusal {
    Refusal(ErrorCode::InvalidParams, format!("`{parameter}` is missing or malformed"))
}

fn failed(reason: String) -> Refusal {
    Refusal(ErrorCode::RequestFailed, reason)
}
