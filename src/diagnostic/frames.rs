//! Messages in Mozart's frames, which editors and graders pick apart with patterns.
//!
//! A block has a title line, the message, one place in Mozart's words, and then our own explanation. A user's
//! text may stand in any of these, so it is made unable to pass for a part of the frame.

use std::fmt;

use super::visible::{marked, printable};
use super::{Diagnostic, Phase, Severity, Sources};

/// The release of Mozart that ozflow stands in for.
pub const VERSION: &str = "2.0.1";
/// Makes an editor raise its window of messages.
pub const ALERT: char = '\x11';

const WIDTH: usize = 65;
const MARGIN: &str = "%**";

/// What an editor obeys wherever it stands, each with a look-alike that means nothing.
const SIGNALS: [(&str, &str); 8] = [
    ("'oz-show-temp", "'oz\u{2011}show-temp"),
    ("'oz-socket", "'oz\u{2011}socket"),
    ("'oz-bar", "'oz\u{2011}bar"),
    ("error *****", "error\u{a0}*****"),
    ("warning *****", "warning\u{a0}*****"),
    ("- accepted", "\u{2011} accepted"),
    ("- rejected", "\u{2011} rejected"),
    ("- aborted", "\u{2011} aborted"),
];

/// The last line of what the compiler says about one text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// There were warnings at most.
    Accepted,
    /// There were this many errors.
    Rejected(usize),
    /// Running the text raised an exception.
    Aborted,
}

impl Verdict {
    pub(crate) fn on(diagnostics: &[Diagnostic]) -> Self {
        match diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count() {
            0 => Self::Accepted,
            errors => Self::Rejected(errors),
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Accepted => writeln!(out, "% -------------------- accepted"),
            Self::Rejected(1) => writeln!(out, "%** ------------------ rejected (1 error)"),
            Self::Rejected(errors) => writeln!(out, "%** ------------------ rejected ({errors} errors)"),
            Self::Aborted => writeln!(out, "%** ------------------ aborted"),
        }
    }
}

/// The first lines of the `Compiler` or the `Engine`.
pub fn banner(tool: &str) -> String {
    format!("Mozart {tool} {VERSION} (ozflow {}) playing Oz 3\n\n", env!("CARGO_PKG_VERSION"))
}

/// The line that announces a file.
pub fn feeding_file(name: &str) -> String {
    echo(&format!("%%% feeding file {}", marked(name)))
}

/// A user's text between frames, with a line end after each line.
pub fn echo(text: &str) -> String {
    let line = |line: &str| match line.starts_with(MARGIN) {
        true => without_places(&without_signals(line)) + "\n",
        false => without_signals(line) + "\n",
    };
    text.lines().map(line).collect()
}

/// A closed block for a fault that has no place. The title should end in `error` or `warning`.
pub fn notice(title: &str, text: &str) -> String {
    title_line(title) + &paragraph(text) + &bottom_line()
}

/// The block for a functor that could not be loaded.
pub fn load_error(url: &str, why: &str) -> String {
    Diagnostic::error(why).in_loading(url).framed(&Sources::new())
}

/// One block for each message. If `alerts`, an [`ALERT`] comes before the first error.
pub(crate) fn blocks(diagnostics: &[Diagnostic], sources: &Sources, mut alerts: bool) -> String {
    let mut text = String::new();
    for diagnostic in diagnostics {
        if diagnostic.is_error() && std::mem::take(&mut alerts) {
            text.push(ALERT);
        }
        text += &diagnostic.framed(sources);
    }
    text
}

impl Diagnostic {
    /// Says in Mozart's words that this is why a functor could not be loaded.
    pub fn in_loading(mut self, url: &str) -> Self {
        let why = std::mem::replace(&mut self.title, "Could not link module".into());
        self.notes.splice(0..0, [format!("Could not load functor at URL: {}", marked(url)), why]);
        self
    }

    /// Such as `parse error`.
    pub fn mozart_kind(&self) -> String {
        let phase = match self.phase {
            Some(Phase::Parse) => "parse",
            Some(Phase::Syntax) => "syntax",
            Some(Phase::BindingAnalysis) => "binding analysis",
            Some(Phase::StaticAnalysis) => "static analysis",
            None => "run-time",
        };
        format!("{phase} {}", self.severity.name())
    }

    /// The compiler's blocks are left open, since its [`Verdict`] closes the last.
    fn framed(&self, sources: &Sources) -> String {
        let mut block = title_line(&self.mozart_kind());
        block += &paragraph(&marked(&self.title));
        if let Some(place) = self.span().map(|span| sources.location(span)) {
            let file = inert(&marked(place.file)).replace('"', "\u{201d}");
            let (line, column) = (place.line, place.column - 1);
            block += &format!("{MARGIN}\n{MARGIN} in file \"{file}\", line {line}, column {column}\n");
            block += &paragraph(&self.quotation(sources));
        }
        block += &paragraph(&self.notes.join("\n"));
        block.extend(self.hint.iter().map(|hint| paragraph(&format!("Hint: {hint}"))));
        block.extend(self.phase.is_none().then(bottom_line));
        block
    }

    /// The source lines with their labels, without the heading that a terminal gets.
    fn quotation(&self, sources: &Sources) -> String {
        let labels = Self { labels: self.labels.clone(), ..Self::new(Severity::Note, "") };
        let rendered = labels.render(sources, false);
        let lines = rendered.lines().skip_while(|line| !line.trim_start().starts_with(['|', '=']));
        lines.skip_while(|line| line.trim() == "|").collect::<Vec<_>>().join("\n")
    }
}

fn title_line(title: &str) -> String {
    let stars = WIDTH.saturating_sub(title.chars().count() + "%  ".len()).max(14);
    let right = stars / 2 - 1;
    format!("\n%{} {} {}\n", "*".repeat(stars - right), marked(title), "*".repeat(right))
}

fn bottom_line() -> String {
    format!("{MARGIN:-<WIDTH$}\n")
}

/// The lines in the frame, after an empty one. Nothing for an empty text.
fn paragraph(text: &str) -> String {
    let lines = text.lines().map(|line| format!("{MARGIN} {}", inert(line)).trim_end().to_owned() + "\n");
    (!text.is_empty()).then(|| format!("{MARGIN}\n")).into_iter().chain(lines).collect()
}

/// One line, as it may stand inside a block. A row of stars would be taken for the start of the next.
fn inert(line: &str) -> String {
    without_places(&without_signals(line)).replace("%******", "%\u{2217}*****")
}

fn without_signals(line: &str) -> String {
    SIGNALS.iter().fold(printable(line).into_owned(), |line, (signal, twin)| line.replace(signal, twin))
}

fn without_places(line: &str) -> String {
    line.replace("in file \"", "in\u{a0}file \"").replace("in line ", "in\u{a0}line ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::{SourceKind, Span};

    #[test]
    fn a_block_has_mozarts_lines_and_then_our_explanation() {
        let sources = Sources::new();
        let file = sources.add("./bad.oz", None, "skip\n{Show Y}", SourceKind::Program);
        let error = Diagnostic::error("`Y` is not declared")
            .label(Span::new(file, 11..12), "used here")
            .note("One.\nTwo.")
            .hint("Declare it.")
            .found_in(Phase::BindingAnalysis);
        let expected = r#"
%********************* binding analysis error *******************
%**
%** `Y` is not declared
%**
%** in file "./bad.oz", line 2, column 6
%**
%** 2 | {Show Y}
%**   |       ^ used here
%**
%** One.
%** Two.
%**
%** Hint: Declare it.
%** ------------------ rejected (1 error)
"#;
        let errors = [error];
        assert_eq!(format!("{}{}", blocks(&errors, &sources, false), Verdict::on(&errors)), expected);
    }

    #[test]
    fn only_the_first_error_alerts() {
        let messages = [Diagnostic::warning("a"), Diagnostic::error("b"), Diagnostic::error("c")];
        let text = blocks(&messages, &Sources::new(), true);
        let [before, after] = text.split(ALERT).collect::<Vec<_>>()[..] else { panic!("{text}") };
        assert!(before.contains("%** a\n") && after.contains("%** b\n"));
        assert!(text.lines().filter(|line| line.contains("-time")).all(|line| line.len() == WIDTH));
    }

    #[test]
    fn a_users_text_passes_for_no_part_of_a_frame() {
        let text = "\x11\x04\x1b 'oz-show-temp /a' %******* x error ****** in line 3 in file \"b\", line 4\n\
                    % -------------------- accepted\n%** in line 5";
        let sources = Sources::new();
        let span = Span::new(sources.add(text, None, text, SourceKind::Program), 0..1);
        let block = Diagnostic::error(text).label(span, text).note(text).hint(text).framed(&sources);
        assert!(block.lines().skip(1).all(|line| line.starts_with(MARGIN)), "{block}");
        for part in ["%******", "error *****", "in file \""] {
            assert_eq!(block.matches(part).count(), 1, "{part} in {block}");
        }
        for shown in [block, echo(text)] {
            for part in ["\x11", "\x04", "\x1b", "'oz-show-temp", "- accepted", "%** in line"] {
                assert!(!shown.contains(part), "{part} in {shown}");
            }
        }
    }
}
