//! The messages for mistakes that the parser reads past. They need no search for a cause.

use super::tree::MAX_NESTING;
use crate::diagnostic::{Diagnostic, Span};

pub fn bad_escape(text: &str, span: Span) -> Diagnostic {
    if matches!(text, "\\000" | "\\x00" | "\\X00") {
        return Diagnostic::error("quoted text cannot hold the character 0")
            .label(span, "")
            .hint("A string is a list of integers, so write the integer `0` in the list.");
    }
    Diagnostic::error(format!("unknown escape `{}`", text.trim_end()))
        .label(span, "")
        .note(
            "The escapes are \\a \\b \\f \\n \\r \\t \\v \\\\ \\' \\\" \\` \\&, three octal digits up to \\377,\n\
             and \\x with two hexadecimal digits.",
        )
        .hint("For a backslash itself, write `\\\\`.")
}

pub fn repeated_section(keyword: &str, first: Span, second: Span) -> Diagnostic {
    Diagnostic::error(format!("a functor has only one `{keyword}` section"))
        .label(second, "the second")
        .secondary(first, "the first")
        .hint("Join the two.")
}

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error("this phrase is nested too deeply")
        .label(span, format!("more than {MAX_NESTING} levels"))
        .note("Each bracket and block is a level. Lists, sums and sequences may have any length.")
        .hint("Give some of its parts names of their own.")
}
