//! The words for text that is not meant as Oz, and for the comments of other languages.

use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::syntax::prose::is_same_line;
use crate::syntax::token::Lexeme;

/// One message for some whole lines, of which there is at least one.
pub fn prose(sources: &Sources, lexemes: &[Lexeme]) -> Diagnostic {
    let mut lines = lexemes
        .chunk_by(|one, next| is_same_line(sources, one.span, next.span))
        .map(|line| line[0].span.to(line[line.len() - 1].span));
    let first = lines.next().unwrap_or_default();
    let text = sources.text(first);
    let error = if text.starts_with("//") {
        slash_comment(first)
    } else if text.starts_with('#') {
        foreign_comment("#", Span { end: first.start + 1, ..first })
    } else if text.starts_with("--") && text.contains(char::is_alphanumeric) {
        foreign_comment("--", Span { end: first.start + 2, ..first })
    } else if text.contains(char::is_alphanumeric) {
        not_code("this line reads as prose, not as Oz", first)
    } else {
        not_code("this dividing line is not Oz", first)
    };
    let others: Vec<Span> = lines.collect();
    let error = match others.last() {
        Some(last) => error.secondary(*last, "the text goes on to here"),
        None => error,
    };
    others.into_iter().fold(error, |error, line| {
        let sign = ["//", "--", "#"].into_iter().find(|sign| sources.text(line).starts_with(sign));
        match sign {
            Some(sign) => error.replace(Span { end: line.start + sign.len() as u32, ..line }, "%"),
            None => error.insert_before(line, "% "),
        }
    })
}

pub fn not_code(title: &str, line: Span) -> Diagnostic {
    Diagnostic::error(title)
        .label(line, "")
        .hint("Make it a comment: start it with `%`, or put it between `/*` and `*/`.")
        .insert_before(line, "% ")
}

pub fn foreign_comment(sign: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("`{sign}` does not start a comment"))
        .label(span, "")
        .hint("A comment starts with `%`.")
        .replace(span, "%")
}

pub fn slash_comment(span: Span) -> Diagnostic {
    Diagnostic::error("`//` is not Oz")
        .label(span, "")
        .hint("A comment starts with `%`, and integer division is `div`.")
        .replace(Span { end: span.start + 2, ..span }, "%")
}

pub fn misspelt_keyword(sources: &Sources, word: Span, keyword: &str) -> Diagnostic {
    Diagnostic::error(format!("`{}` is not a keyword", sources.text(word)))
        .label(word, format!("write `{keyword}` here"))
        .replace(word, keyword)
}
