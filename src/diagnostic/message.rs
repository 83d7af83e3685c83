//! A message as data: a title, labelled spans, plain prose, a hint, and the edits that follow the hint.

use serde_json::{Value, json};

use super::{Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

/// The part of compiling that has found a fault, as Mozart divides it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// The text is no Oz.
    Parse,
    /// A phrase stands where it cannot.
    Syntax,
    /// A name stands for nothing.
    BindingAnalysis,
    /// What is known of the values shows a mistake.
    StaticAnalysis,
}

/// A place that a message points at. The text may be empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub text: String,
    /// Whether this is the fault itself rather than something that explains it.
    pub is_primary: bool,
}

/// Text to put in place of a span. An empty span inserts, and an empty text deletes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub title: String,
    pub labels: Vec<Label>,
    /// Each may have several lines.
    pub notes: Vec<String>,
    pub hint: Option<String>,
    /// One fix, to be applied as a whole. The edits are in order of place and do not overlap. There are
    /// none where the fix takes a decision of the author's.
    pub edits: Box<[Edit]>,
    /// None for what does not come from the compiler.
    pub phase: Option<Phase>,
}

impl Diagnostic {
    pub fn new(severity: Severity, title: impl Into<String>) -> Self {
        let (labels, notes, edits) = Default::default();
        Self { severity, title: title.into(), labels, notes, hint: None, edits, phase: None }
    }

    pub fn error(title: impl Into<String>) -> Self {
        Self::new(Severity::Error, title)
    }

    pub fn warning(title: impl Into<String>) -> Self {
        Self::new(Severity::Warning, title)
    }

    /// Points at the fault.
    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label { span, text: text.into(), is_primary: true });
        self
    }

    /// Points at something that explains the fault.
    pub fn secondary(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label { span, text: text.into(), is_primary: false });
        self
    }

    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    /// Says how to put the fault right.
    pub fn hint(mut self, text: impl Into<String>) -> Self {
        self.hint = Some(text.into());
        self
    }

    /// Adds to the fix: `text` takes the place of `span`.
    pub fn replace(mut self, span: Span, text: impl Into<String>) -> Self {
        self.add_edit(Edit { span, text: text.into() });
        self
    }

    pub fn add_edit(&mut self, edit: Edit) {
        let mut edits = std::mem::take(&mut self.edits).into_vec();
        edits.insert(edits.partition_point(|other| other.span <= edit.span), edit);
        self.edits = edits.into();
    }

    /// The same, if the place could be found.
    pub fn replace_if(self, span: Option<Span>, text: &str) -> Self {
        span.into_iter().fold(self, |message, span| message.replace(span, text))
    }

    pub fn insert_before(self, span: Span, text: impl Into<String>) -> Self {
        self.replace(Span { end: span.start, ..span }, text)
    }

    pub fn insert_after(self, span: Span, text: impl Into<String>) -> Self {
        self.replace(Span { start: span.end, ..span }, text)
    }

    /// Adds to the fix: these take the place of the brackets at the two ends of `span`.
    pub fn rebracket(self, span: Span, open: &str, close: &str) -> Self {
        self.replace(Span { end: span.start + 1, ..span }, open)
            .replace(Span { start: span.end.saturating_sub(1), ..span }, close)
    }

    /// Says which phase has found the fault, unless that is said already.
    pub fn found_in(mut self, phase: Phase) -> Self {
        self.phase.get_or_insert(phase);
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The place of the fault: that of the first primary label, or else of the first label.
    pub fn span(&self) -> Option<Span> {
        self.labels.iter().find(|label| label.is_primary).or(self.labels.first()).map(|label| label.span)
    }

    /// The message for editors. Lines and columns count from 1, and an end is exclusive.
    pub fn to_json(&self, sources: &Sources) -> Value {
        let place = self.span().map(|span| sources.location(span));
        let labels: Vec<Value> = self.labels.iter().map(|label| label.to_json(sources)).collect();
        let edits: Vec<Value> = self.edits.iter().map(|edit| edit.to_json(sources)).collect();
        json!({
            "severity": self.severity.name(),
            "message": self.title,
            "file": place.map(|place| place.file),
            "line": place.map(|place| place.line),
            "column": place.map(|place| place.column),
            "labels": labels,
            "notes": self.notes,
            "hint": self.hint,
            "edits": edits,
        })
    }
}

impl Label {
    fn to_json(&self, sources: &Sources) -> Value {
        with_place(json!({ "message": self.text, "primary": self.is_primary }), sources, self.span)
    }
}

impl Edit {
    fn to_json(&self, sources: &Sources) -> Value {
        with_place(json!({ "text": self.text }), sources, self.span)
    }
}

fn with_place(mut object: Value, sources: &Sources, span: Span) -> Value {
    let (start, end) = (sources.location(span), sources.location(Span { start: span.end, ..span }));
    object["file"] = json!(start.file);
    object["line"] = json!(start.line);
    object["column"] = json!(start.column);
    object["end_line"] = json!(end.line);
    object["end_column"] = json!(end.column);
    object
}
