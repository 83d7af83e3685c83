//! How far a line is indented: one step more than the line that opened the innermost open construct.

use ozflow::editing::{TokenClass, highlight};

const STEP: usize = 3;

const OPENERS: [&str; 16] = [
    "proc", "fun", "local", "if", "case", "class", "meth", "thread", "try", "raise", "lock", "for",
    "functor", "(", "[", "{",
];
/// A line that starts with one of these lines up with the start of its construct.
const CLOSERS: [&str; 14] = [
    "end", "else", "elseif", "elsecase", "of", "[]", "in", "then", "catch", "finally", "define", ")", "]",
    "}",
];

pub fn starts_with_closer(line: &str) -> bool {
    // This is asked at each key, and a pasted line may be long.
    let line = line.trim_start();
    let line = &line[..line.floor_char_boundary(16)];
    highlight(line).first().is_some_and(|(range, _)| CLOSERS.contains(&&line[range.clone()]))
}

/// A construct that has not ended.
struct Open {
    start: usize,
    /// The latest `if` directly in a `[`. Unless a `then` follows, it is a comprehension's filter, and has no `end`.
    undecided_if: Option<usize>,
}

/// For the line that starts at this byte. Nothing inside a string or a comment, where spaces are the user's.
pub fn of_line(text: &str, start: usize) -> Option<usize> {
    let mut open: Vec<Open> = Vec::new();
    for (range, class) in highlight(text).into_iter().take_while(|(range, _)| range.start < start) {
        let token = text.get(range.clone())?;
        let opened = match (token, open.last_mut()) {
            _ if range.end >= start => return None,
            _ if !matches!(class, TokenClass::Keyword | TokenClass::Symbol) => None,
            ("if", Some(outer)) if text[outer.start..].starts_with('[') => {
                outer.undecided_if = Some(range.start);
                None
            }
            ("then", Some(outer)) => outer.undecided_if.take(),
            ("end" | ")" | "]" | "}", _) => {
                open.pop();
                None
            }
            _ => OPENERS.contains(&token).then_some(range.start),
        };
        open.extend(opened.map(|start| Open { start, undecided_if: None }));
    }
    let Some(opener) = open.last() else { return Some(0) };
    let line = text[..opener.start].rsplit('\n').next()?;
    let own = text[start..].split('\n').next()?;
    Some(line.len() - line.trim_start().len() + if starts_with_closer(own) { 0 } else { STEP })
}
