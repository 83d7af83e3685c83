//! What a name is, for hovering over it, and which argument of a call the cursor is at.

use std::ops::Range;

use super::View;
use super::document::{Document, Location};
use super::subject::{Defined, Search, Subject, Value, written_atom};
use super::survey::{Call, Definition, Kind, Shape};
use crate::diagnostic::Span;
use crate::library::catalogue::{self, documentation};
use crate::syntax::Token;

/// A definition's first line is shown up to this many characters.
const MAX_LINE: usize = 100;

/// What is shown about a name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Description {
    /// Oz, such as a procedure's head.
    pub head: String,
    /// The comment above the definition, as it is written.
    pub comment: String,
    /// The library's words, in Markdown.
    pub summary: String,
    /// Oz, with what it shows in comments.
    pub example: String,
}

/// A call that is being written.
#[derive(Debug)]
pub struct Signature {
    /// What is called.
    pub description: Description,
    /// The bytes of each parameter in its head.
    pub parameters: Vec<Range<usize>>,
    /// The index of the parameter that the cursor is at. It may be past the last.
    pub active: usize,
}

/// The name under a cursor, and what it is.
pub fn describe(view: &View, offset: usize) -> Option<(Location, Description)> {
    let (mention, subject) = Search::at(view, offset)?;
    let mut search = Search::new(view.workspace);
    let description = match search.origin(subject) {
        Subject::Library(name) => describe_library(&name)?,
        Subject::Defined(defined) => {
            let own = of_definition(&defined);
            match search.value(Subject::Defined(defined.clone())) {
                Some(Value::Library(name)) => {
                    Description { comment: own.comment, ..describe_library(&name)? }
                }
                Some(Value::Procedure(procedure)) if own.comment.is_empty() => of_definition(&procedure),
                _ => own,
            }
        }
    };
    Some((view.program.locate(mention.token), description))
}

/// The documentation of a name such as `Map` or `List.take`.
pub fn describe_library(name: &str) -> Option<Description> {
    let found = documentation(name)?;
    let example = found.example.map(|(phrase, shown)| {
        shown.iter().fold(phrase.to_owned(), |example, line| format!("{example}\n% {line}"))
    });
    let (head, summary) = (found.head, found.summary);
    Some(Description { head, summary, example: example.unwrap_or_default(), comment: String::new() })
}

fn of_definition(defined: &Defined) -> Description {
    let Definition { extent, kind, .. } = defined.definition();
    let document = defined.program.document(extent.file);
    let comment =
        if *kind == Kind::Parameter { String::new() } else { comment_above(document, extent.start as usize) };
    Description { head: head(defined).0, comment, ..Description::default() }
}

/// One line that says what a definition is, and where its parameters are in that.
pub(super) fn head(defined: &Defined) -> (String, Vec<Range<usize>>) {
    let Definition { name, extent, kind, shape, scope, .. } = defined.definition();
    let name = if scope.is_some() { name.to_string() } else { written_atom(name) };
    let line =
        || defined.program.text(*extent).lines().next().unwrap_or_default().chars().take(MAX_LINE).collect();
    let Shape::Procedure(head) = shape else {
        let text = match kind {
            Kind::Parameter => format!("{name} % a parameter"),
            Kind::Attribute => format!("attr {name}"),
            Kind::Module if matches!(shape, Shape::Import(_)) => format!("import {}", line() as String),
            _ => line(),
        };
        return (text, Vec::new());
    };
    let parameters = head.parameters.iter().map(|&span| {
        let is_output = defined
            .program
            .document(span.file)
            .text
            .get(..span.start as usize)
            .is_some_and(|it| it.ends_with('?'));
        let words: Vec<_> = defined.program.text(span).split_whitespace().collect();
        format!("{}{}", if is_output { "?" } else { "" }, words.join(" "))
    });
    match head.keyword {
        "meth" if head.parameters.is_empty() => (format!("meth {name}"), Vec::new()),
        "meth" => joined(format!("meth {name}("), parameters, ')'),
        keyword => joined(format!("{keyword} {{{name}"), parameters, '}'),
    }
}

fn joined(
    mut text: String,
    parameters: impl Iterator<Item = String>,
    closer: char,
) -> (String, Vec<Range<usize>>) {
    let mut ranges = Vec::new();
    for parameter in parameters {
        text.extend((!text.ends_with('(')).then_some(' '));
        ranges.push(text.len()..text.len() + parameter.len());
        text += &parameter;
    }
    text.push(closer);
    (text, ranges)
}

/// The comments that stand on lines of their own right above a definition, or above the `declare` before it.
fn comment_above(document: &Document, start: usize) -> String {
    let lexemes = document.lexemes();
    let before = &lexemes[..lexemes.partition_point(|lexeme| (lexeme.span.start as usize) < start)];
    let (mut comments, mut line) = (Vec::new(), document.line_of(start));
    for lexeme in before.iter().rev() {
        let range = lexeme.span.range();
        let first = document.line_of(range.start);
        let starts_line = document.text[document.line(first).start..range.start].trim_start().is_empty();
        let is_lead_in = matches!(lexeme.token, Token::Declare | Token::Local | Token::Attr | Token::Feat);
        match lexeme.token {
            _ if !starts_line || document.line_of(range.end) + 1 < line => break,
            Token::Comment => comments.push(document.text[range].trim_end()),
            _ if is_lead_in && comments.is_empty() => {}
            _ => break,
        }
        line = first;
    }
    comments.reverse();
    comments.join("\n")
}

/// The calls around a cursor, innermost first, each with the index of the argument that it is at.
pub(super) fn calls_around<'v>(view: &'v View, offset: usize) -> Vec<(&'v Call, usize)> {
    let cursor = view.cursor(offset);
    let reached = view.document().code_before(offset).next().map_or(0, |lexeme| lexeme.span.end);
    let is_around = |it: &&Call| {
        it.inside.file == cursor.file && it.inside.start < cursor.start && reached <= it.inside.end
    };
    let argument = |call: &Call| {
        let passed = call.arguments.iter().take_while(|it| it.end < cursor.start).count();
        let is_open = |last: &Span| last.end == reached && is_unfinished(view.document(), *last);
        passed - usize::from(call.arguments[..passed].last().is_some_and(is_open))
    };
    let mut calls: Vec<_> =
        view.program.survey.calls.iter().filter(is_around).map(|it| (it, argument(it))).collect();
    calls.sort_by_key(|(call, _)| std::cmp::Reverse(call.inside.start));
    calls
}

/// Whether a phrase has its end only because the text was mended.
fn is_unfinished(document: &Document, phrase: Span) -> bool {
    let lexemes =
        document.code_before(phrase.end as usize).take_while(|lexeme| lexeme.span.start >= phrase.start);
    let tokens: Vec<Token> = lexemes.map(|lexeme| lexeme.token).collect();
    let opened = tokens.iter().filter(|token| token.opens_block() || token.opens_bracket()).count();
    let closed = tokens.iter().filter(|token| token.closes_bracket() || **token == Token::End).count();
    opened > closed || tokens.first().is_some_and(|last| !last.ends_phrase())
}

/// The innermost call around a cursor whose procedure or method is known.
pub fn signature(view: &View, offset: usize) -> Option<Signature> {
    calls_around(view, offset).into_iter().find_map(|(call, active)| {
        match Search::new(view.workspace).receiver(&view.program, call.callee?)? {
            Value::Procedure(defined) => {
                let (text, parameters) = head(&defined);
                // A method's argument may name its parameter.
                let written = call.arguments.get(active).map(|&span| view.program.text(span));
                let feature =
                    written.and_then(|text| text.split_inclusive(':').next()).filter(|it| it.ends_with(':'));
                let named = feature
                    .and_then(|it| parameters.iter().position(|range| text[range.clone()].starts_with(it)));
                Some(Signature {
                    description: of_definition(&defined),
                    parameters,
                    active: named.unwrap_or(active),
                })
            }
            Value::Library(name) => {
                let (module, field) = name.split_once('.').or_else(|| catalogue::alias(&name))?;
                let arity = catalogue::arity(module, field)?;
                let found = documentation(&name)?;
                let names: Vec<String> = match found.head.starts_with('{') {
                    true => found.parameters.iter().map(|name| name.to_string()).collect(),
                    false => vec!["_".into(); arity],
                };
                let (head, parameters) = joined(format!("{{{name}"), names.into_iter(), '}');
                Some(Signature {
                    description: Description { head, ..describe_library(&name)? },
                    parameters,
                    active,
                })
            }
            Value::Owner(..) => None,
        }
    })
}
