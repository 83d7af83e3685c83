//! A message as text for a terminal.

use std::collections::BTreeSet;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};

use super::visible::{NO_CHARACTER, picture, printable};
use super::{Diagnostic, FileId, Label, Severity, SourceFile, Sources};

/// The most characters that are quoted from a line. With the margin, this fits the renderer's width.
const LINE_WIDTH: usize = 120;
/// How many characters are kept before a label when its line is cut.
const LEAD_IN: usize = 40;
/// The renderer adds a line and a column to each path, but counts the column along the cut line. So the
/// path is given with its true place and this mark, after which the addition is removed again.
const END_OF_PLACE: char = NO_CHARACTER;

impl Diagnostic {
    /// The message with its source lines, ending in a line end.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let mut group = Group::with_title(level.primary_title(printable(&self.title)));
        for stretch @ (file, _) in self.stretches(sources) {
            let labels: Vec<&Label> =
                self.labels.iter().filter(|label| sources.stretch(label.span) == stretch).collect();
            if sources.get(file).is_absent {
                group = group.elements(labels.iter().flat_map(|label| without_text(sources, label)));
                continue;
            }
            let lead = labels.iter().find(|label| label.is_primary).unwrap_or(&labels[0]);
            let place = format!("{}{END_OF_PLACE}", sources.location(lead.span));
            group = group.element(snippet(sources.get(file), &labels).path(place));
        }
        group = group.elements(self.notes.iter().map(|note| Level::NOTE.message(printable(note))));
        group = group.elements(self.hint.iter().map(|hint| Level::HELP.message(printable(hint))));
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        without_own_places(&renderer.render(&[group])) + "\n"
    }

    /// The stretches of text that the labels point into, that of the fault first.
    fn stretches(&self, sources: &Sources) -> Vec<(FileId, usize)> {
        let mut stretches = Vec::new();
        for span in self.span().into_iter().chain(self.labels.iter().map(|label| label.span)) {
            let stretch = sources.stretch(span);
            if !stretches.contains(&stretch) {
                stretches.push(stretch);
            }
        }
        stretches
    }
}

/// For a label whose line cannot be quoted: its place, and what it says.
fn without_text<'a>(sources: &Sources, label: &'a Label) -> Vec<Element<'a>> {
    let place = sources.location(label.span).to_string();
    match (label.is_primary, printable(&label.text)) {
        (true, text) if text.is_empty() => vec![Origin::path(place).into()],
        (true, text) => vec![Origin::path(place).into(), Level::NOTE.no_name().message(text).into()],
        (false, text) => vec![Level::NOTE.no_name().message(format!("{place}: {text}")).into()],
    }
}

fn without_own_places(rendered: &str) -> String {
    let mut parts = rendered.split(END_OF_PLACE);
    let first = parts.next();
    let is_place = |character: char| character == ':' || character.is_ascii_digit();
    first.into_iter().chain(parts.map(|part| part.trim_start_matches(is_place))).collect()
}

fn snippet<'a>(file: &SourceFile, labels: &[&'a Label]) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
    let ranges: Vec<Range<usize>> = labels.iter().map(|label| first_line(file, label)).collect();
    let excerpt = Excerpt::new(file, &ranges);
    let annotations = labels.iter().zip(excerpt.ranges).map(|(label, range)| {
        let kind = if label.is_primary { AnnotationKind::Primary } else { AnnotationKind::Context };
        kind.span(range).label((!label.text.is_empty()).then(|| printable(&label.text)))
    });
    let (_, line) = file.named_line(excerpt.first_line);
    Snippet::source(excerpt.text).line_start(line as usize).annotations(annotations)
}

/// A label marks only the first line of its span: the rest of a long phrase would bury the message.
fn first_line(file: &SourceFile, label: &Label) -> Range<usize> {
    let range = file.clamp(label.span);
    range.start..range.end.min(file.line_range(file.line_index(range.start)).end)
}

/// The lines that some ranges lie on, made printable and cut to size, and those ranges within them.
struct Excerpt {
    first_line: usize,
    text: String,
    ranges: Vec<Range<usize>>,
}

impl Excerpt {
    fn new(file: &SourceFile, ranges: &[Range<usize>]) -> Self {
        let lines: BTreeSet<usize> = ranges.iter().map(|range| file.line_index(range.start)).collect();
        let first_line = lines.first().copied().unwrap_or(0);
        let last_line = lines.last().copied().unwrap_or(0);
        let mut excerpt = Self { first_line, text: String::new(), ranges: vec![0..0; ranges.len()] };
        for line in first_line..=last_line {
            // The renderer folds away any line that is not next to a marked one.
            if lines.range(line.saturating_sub(1)..=line + 1).next().is_some() {
                excerpt.quote(file, file.line_range(line), ranges);
            }
            excerpt.text.push('\n');
        }
        excerpt
    }

    fn quote(&mut self, file: &SourceFile, line: Range<usize>, ranges: &[Range<usize>]) {
        let on_line = |range: &Range<usize>| (line.start..=line.end).contains(&range.start);
        let mut anchors: Vec<usize> = ranges.iter().filter(|range| on_line(range)).map(|r| r.start).collect();
        anchors.sort_unstable();
        // Pairs of an offset in the file and the offset in the excerpt that it has moved to.
        let mut moves = Vec::new();
        let mut done = line.start;
        for piece in kept_pieces(&file.text, &line, &anchors) {
            if piece.start > done {
                self.text.push_str("...");
            }
            for (at, character) in file.text[piece.clone()].char_indices() {
                moves.push((piece.start + at, self.text.len()));
                self.text.push(picture(character));
            }
            done = piece.end;
        }
        let end = self.text.len();
        if done < line.end {
            self.text.push_str("...");
        }
        let moved = |offset| moves.iter().find(|(from, _)| *from >= offset).map_or(end, |(_, to)| *to);
        for (index, range) in ranges.iter().enumerate().filter(|(_, range)| on_line(range)) {
            self.ranges[index] = moved(range.start)..moved(range.end);
        }
    }
}

/// The parts of a line that are quoted: all of a short one, else a window round each anchor, in order.
fn kept_pieces(text: &str, line: &Range<usize>, anchors: &[usize]) -> Vec<Range<usize>> {
    let forward = |from: usize, count: usize| {
        text[from..line.end].char_indices().nth(count).map_or(line.end, |(at, _)| from + at)
    };
    let head = line.start..forward(line.start, LINE_WIDTH);
    if head.end == line.end || anchors.is_empty() {
        return vec![head];
    }
    let width = (LINE_WIDTH / anchors.len()).max(2);
    let mut pieces: Vec<Range<usize>> = Vec::new();
    for &anchor in anchors {
        let before = text[line.start..anchor].char_indices().nth_back(LEAD_IN.min(width / 2) - 1);
        let start = line.start + before.map_or(0, |(at, _)| at);
        let end = forward(start, width);
        match pieces.last_mut() {
            Some(last) if last.end >= start => last.end = end,
            _ => pieces.push(start..end),
        }
    }
    pieces
}
