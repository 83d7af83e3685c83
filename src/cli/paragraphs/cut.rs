//! Cuts a scratch file into the pieces that its author would feed.
//!
//! A piece ends at a blank line between two phrases, before a `declare` or a second definition of a name, and
//! around prose. Where a mistake hides the end of a phrase, the indentation says where that was meant to be.

use std::ops::Range;

use ozflow::Runtime;
use ozflow::editing::{TokenClass, highlight, is_incomplete, outline};
use rustc_hash::FxHashSet;

use crate::cli::phrases::{self, Nesting, Token, defined_name, is_infix};

/// A line that starts with one of these belongs to a block above it, however it is indented.
const DIVIDERS: &str = "end in then else elseif elsecase of [] do catch finally meth attr feat prop from \
                        import export define require prepare } ) ]";

pub struct Piece<'a> {
    /// Whole lines, with the comments and blank lines that follow.
    pub text: &'a str,
    /// The number of the first.
    pub line: usize,
    pub has_declare: bool,
    /// Whether it has the `in` of a `declare`.
    pub has_separator: bool,
}

impl Piece<'_> {
    /// The directive that gives the line after it the number of the piece's first.
    pub fn numbering(&self) -> String {
        format!("\\line {}\n", self.line)
    }
}

pub fn pieces(text: &str) -> Vec<Piece<'_>> {
    let Some(prose) = prose_lines(text) else {
        return vec![Piece { text, line: 1, has_declare: false, has_separator: false }];
    };
    let mut cuts: Vec<Cut> = Vec::new();
    let (mut tokens, mut next) = (tokens_from(text, 0), 0);
    while let Some(first) = tokens.get(next) {
        let mut cut = Cut::at_tokens(text, &tokens[next..], &prose);
        // One phrase in several paragraphs, or several phrases that a mistake has run together?
        if cut.is_doubtful && outline(&text[first.0..cut.bytes.end]).is_none() {
            cut.bytes.end = end_by_layout(text, cut.bytes.clone());
            cut.has_separator = false;
            // An open quote may have swallowed what follows.
            (tokens, next) = (tokens_from(text, cut.bytes.end), 0);
        } else {
            next += tokens[next..].partition_point(|token| token.0 < cut.bytes.end);
        }
        // All between a `declare` and its `in` is one phrase.
        if cut.has_separator
            && !cut.has_declare
            && let Some(head) = cuts.iter().rposition(|it| it.has_declare || it.has_separator)
            && outline(&text[cuts[head].bytes.start..cut.bytes.end]).is_some()
        {
            (cut.bytes.start, cut.has_declare) = (cuts[head].bytes.start, true);
            cuts.truncate(head);
        }
        cuts.push(cut);
    }
    let (mut line, mut counted) = (1, 0);
    let piece = |Cut { bytes, has_declare, has_separator, .. }| {
        line += text[std::mem::replace(&mut counted, bytes.start)..bytes.start].matches('\n').count();
        Piece { text: &text[bytes], line, has_declare, has_separator }
    };
    cuts.into_iter().map(piece).collect()
}

struct Cut {
    bytes: Range<usize>,
    has_declare: bool,
    has_separator: bool,
    /// Whether a block or a bracket in it is never closed, or a token or an operator goes on across a blank line.
    is_doubtful: bool,
}

impl Cut {
    /// The piece that starts with the first of these tokens. `prose` has the offsets of the lines that are no Oz.
    fn at_tokens(text: &str, tokens: &[Token], prose: &FxHashSet<usize>) -> Self {
        let start = line_start(text, tokens[0].0);
        let is_prose = prose.contains(&start);
        // The end of a comment may stand before the first token.
        let start = if text[start..tokens[0].0].trim().is_empty() { start } else { tokens[0].0 };
        let has_declare = !is_prose && tokens[0].1 == "declare";
        let mut cut =
            Self { bytes: start..text.len(), has_declare, has_separator: false, is_doubtful: false };
        let (mut nesting, mut defined) = (Nesting::default(), FxHashSet::default());
        for (index, &token @ (at, word, _)) in tokens.iter().enumerate() {
            let name = defined_name(&tokens[index..]).filter(|_| nesting.is_top_level());
            let is_second_definition = name.is_some_and(|name| !defined.insert(name));
            if let Some(&(before, last, _)) = tokens[..index].last()
                && let gap = &text[before + last.len()..at]
                && gap.contains('\n')
            {
                let line = line_start(text, at);
                let is_continued = is_infix(word) || last == "declare" || (is_infix(last) && last != "in");
                let ends = match (is_prose, prose.contains(&line)) {
                    (true, is_more_prose) => !is_more_prose,
                    (false, true) => nesting.is_top_level(),
                    _ if word == "declare" => !nesting.is_conditional(),
                    _ => {
                        nesting.is_top_level()
                            && !is_continued
                            && (has_blank_line(gap) || is_second_definition)
                    }
                };
                if ends {
                    cut.bytes.end = if text[line..at].trim().is_empty() { line } else { at };
                    break;
                }
                cut.is_doubtful |= is_continued && nesting.is_top_level() && has_blank_line(gap);
            }
            cut.is_doubtful |= has_blank_line(word);
            if !is_prose {
                cut.has_separator |= word == "in" && nesting.is_top_level();
                nesting.read(token);
            }
        }
        cut.is_doubtful |= !nesting.is_top_level();
        cut
    }
}

/// A comment counts only if it is never closed.
fn tokens_from(text: &str, start: usize) -> Vec<Token<'_>> {
    let rest = &text[start..];
    let tokens = highlight(rest).into_iter().filter(|(bytes, class)| {
        *class != TokenClass::Comment || (bytes.end == rest.len() && is_incomplete(&rest[bytes.clone()]))
    });
    tokens.map(|(bytes, class)| (start + bytes.start, &rest[bytes], class)).collect()
}

fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind('\n').map_or(0, |at| at + 1)
}

/// Whether there is one between the first line and the last.
fn has_blank_line(text: &str) -> bool {
    text.split_inclusive('\n').skip(1).any(|line| line.ends_with('\n') && line.trim().is_empty())
}

/// Where the first `declare` or paragraph starts that is not laid out as a part of the first line's phrase.
fn end_by_layout(text: &str, bytes: Range<usize>) -> usize {
    let indentation = |line: &str| line.len() - line.trim_start().len();
    let (own, mut follows_blank, mut end) = (indentation(&text[bytes.clone()]), false, bytes.start);
    let rest = &text[bytes.clone()];
    let mut comments = highlight(rest);
    comments.retain(|(at, class)| *class == TokenClass::Comment && rest[at.clone()].ends_with("*/"));
    for line in rest.split_inclusive('\n') {
        let is_in_comment = comments.iter().any(|(at, _)| at.contains(&(end - bytes.start)));
        if let Some((_, word, _)) = phrases::tokens(line).next().filter(|_| !is_in_comment) {
            let is_apart = indentation(line) <= own && !DIVIDERS.split_whitespace().any(|it| it == word);
            if end > bytes.start && (word == "declare" || (std::mem::take(&mut follows_blank) && is_apart)) {
                break;
            }
        }
        follows_blank |= line.trim().is_empty();
        end += line.len();
    }
    end
}

/// The offsets of the lines that `ozflow check` would turn into comments. Nothing if it finds no text at all.
fn prose_lines(text: &str) -> Option<FxHashSet<usize>> {
    let findings: serde_json::Value =
        serde_json::from_str(&Runtime::builder().check(text).to_json()).unwrap_or_default();
    let starts: Vec<usize> = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let commented_line = |edit: &serde_json::Value| {
        let start = *starts.get(edit["line"].as_u64()?.checked_sub(1)? as usize)?;
        let mut before = text[start..].chars().take(edit["column"].as_u64()?.saturating_sub(1) as usize);
        (edit["text"].as_str()?.starts_with('%') && before.all(char::is_whitespace)).then_some(start)
    };
    let messages = findings.as_array().filter(|messages| messages.iter().all(|it| !it["line"].is_null()))?;
    let edits = messages.iter().filter_map(|message| message["edits"].as_array());
    Some(edits.flatten().filter_map(commented_line).collect())
}
