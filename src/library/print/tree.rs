//! Lays out a printed value that is too wide for a line as an indented tree.
//!
//! It works on the text and changes only white space, so the tree reads back as the same value.

use unicode_width::UnicodeWidthStr;

const STEP: usize = 3;
/// A window has no fewer columns, so a shorter text needs no question to the terminal.
const MIN_COLUMNS: usize = 20;
/// Nobody reads a longer text, and its indentation could take many times its memory.
const MAX_BYTES: usize = 1 << 20;
/// Indentation ends here at the latest, which also bounds the recursion.
const MAX_INDENT: usize = 60;
/// Parts that are all this narrow share their lines.
const NARROW: usize = 12;

/// `columns` is asked only if the text may be too wide.
pub fn fitted(text: String, columns: impl FnOnce() -> usize) -> String {
    if text.len() <= MIN_COLUMNS || text.len() > MAX_BYTES {
        return text;
    }
    let mut page = Page { columns: columns().max(MIN_COLUMNS), text: String::new(), column: 0 };
    page.value(&text, 0, 0);
    page.text
}

struct Page {
    columns: usize,
    text: String,
    column: usize,
}

impl Page {
    fn push(&mut self, text: &str) {
        self.text += text;
        self.column += text.width();
    }

    fn break_line(&mut self, indent: usize) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n(' ', indent));
        self.column = indent;
    }

    fn fits(&self, text: &str, taken: usize) -> bool {
        taken + text.width() <= self.columns
    }

    /// Lays out a value, or a field with its feature, leaving room for so many `closers` after it.
    fn value(&mut self, text: &str, indent: usize, closers: usize) {
        if self.fits(text, self.column + closers) {
            return self.push(text);
        }
        if indent > MAX_INDENT.min(self.columns / 2) {
            return self.flow(text, indent);
        }
        match (&split(text, b"|#")[..], marks(text).find(|(_, mark)| b"([".contains(mark))) {
            (operands @ [_, _, ..], _) => self.chain(operands, indent, closers),
            (_, Some((opener, _))) => self.compound(text, opener + 1, indent, closers),
            (_, None) => self.push(text),
        }
    }

    /// Operands with the `|` or `#` after each. They share their lines.
    fn chain(&mut self, operands: &[&str], indent: usize, closers: usize) {
        // The lines after the first must not look like further fields.
        let inner = if indent == 0 { 0 } else { indent + STEP };
        for (index, operand) in operands.iter().enumerate() {
            let is_last = index + 1 == operands.len();
            let (operand, operator) = operand.split_at(operand.len() - usize::from(!is_last));
            let closers = if is_last { closers } else { 1 };
            // In `key#tree(...)`, a tree that must be broken anyway starts beside its key.
            let stays = index == 1 && self.column <= indent + NARROW && !self.fits(operand, inner + closers);
            let moves = index > 0 && !stays && !self.fits(operand, self.column + closers);
            if moves {
                self.break_line(inner);
            }
            self.value(operand, if index == 0 || stays { indent } else { inner }, closers);
            self.push(operator);
        }
    }

    /// A record, a list or a value in parentheses, whose parts begin at `start`.
    fn compound(&mut self, text: &str, start: usize, indent: usize, closers: usize) {
        // A text that was cut may lack its closer.
        let end = text.strip_suffix([')', ']']).map_or(text.len(), str::len);
        let parts: Vec<&str> = split(&text[start..end], b" ").into_iter().map(str::trim_ascii_end).collect();
        let shares_lines = parts.iter().all(|part| part.width() <= NARROW && !is_field(part))
            || parts.iter().all(|part| marks(part).next().is_none());
        let is_bare = start == 1 && self.column == indent;
        let inner = indent + if is_bare { 1 } else { STEP };
        self.push(&text[..start]);
        for (index, part) in parts.iter().enumerate() {
            let closers = if index + 1 == parts.len() { closers + 1 } else { 0 };
            if index > 0 && shares_lines && self.fits(part, self.column + 1 + closers) {
                self.push(" ");
            } else if index > 0 || !is_bare {
                self.break_line(inner);
            }
            self.value(part, inner, closers);
        }
        self.push(&text[end..]);
    }

    /// Fills lines without regard to structure, where indentation has left too little room.
    fn flow(&mut self, text: &str, indent: usize) {
        let ends = marks(text).filter(|(_, mark)| *mark != b':').map(|(at, _)| at + 1);
        let mut start = 0;
        for end in ends.chain([text.len()]) {
            let word = &text[std::mem::replace(&mut start, end)..end];
            if self.column > indent && !self.fits(word.trim_ascii_end(), self.column) && word != " " {
                self.text.truncate(self.text.trim_ascii_end().len());
                self.break_line(indent);
            }
            self.push(word);
        }
    }
}

/// The brackets and separators with their offsets, apart from those in quotes or in a name like `<P/1 Show>`.
fn marks(text: &str) -> impl Iterator<Item = (usize, u8)> {
    let (mut awaited, mut is_escaped) = (Vec::new(), false);
    text.bytes().enumerate().filter(move |&(_, byte)| {
        match (awaited.last(), byte) {
            _ if std::mem::take(&mut is_escaped) => {}
            (Some(b'\'' | b'"'), b'\\') => is_escaped = true,
            (Some(closer), _) if *closer == byte => _ = awaited.pop(),
            (None, b'\'' | b'"') | (Some(b'>'), b'"' | b'`') => awaited.push(byte),
            (None, b'<') => awaited.push(b'>'),
            (None, _) => return b"()[] |#:".contains(&byte),
            _ => {}
        }
        false
    })
}

/// Cuts the text after each of these separators that stands outside all brackets.
fn split<'a>(text: &'a str, separators: &[u8]) -> Vec<&'a str> {
    let (mut pieces, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    for (at, mark) in marks(text) {
        match mark {
            b'(' | b'[' => depth += 1,
            b')' | b']' => depth = depth.saturating_sub(1),
            _ if depth == 0 && separators.contains(&mark) => {
                pieces.push(&text[std::mem::replace(&mut start, at + 1)..=at]);
            }
            _ => {}
        }
    }
    pieces.push(&text[start..]);
    pieces
}

fn is_field(part: &str) -> bool {
    marks(part).next().is_some_and(|(_, mark)| mark == b':')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(columns: usize, text: &str, lines: &[&str]) {
        assert_eq!(fitted(text.into(), || columns), lines.join("\n"));
    }

    #[test]
    fn only_what_is_too_wide_is_broken() {
        let text = "tree(key:5 left:tree(key:3 left:leaf) right:leaf)";
        check(text.len(), text, &[text]);
        check(30, text, &["tree(", "   key:5", "   left:tree(key:3 left:leaf)", "   right:leaf)"]);
        check(
            22,
            text,
            &["tree(", "   key:5", "   left:tree(", "      key:3", "      left:leaf)", "   right:leaf)"],
        );
    }

    #[test]
    fn narrow_parts_share_their_lines() {
        check(20, "[100 200 300 400 500 600 700]", &["[100 200 300 400 500", " 600 700]"]);
        check(20, "100|200|300|400|500|600|_", &["100|200|300|400|500|", "600|_"]);
        check(20, "[point(x:1 y:2) point(x:3 y:4)]", &["[point(x:1 y:2)", " point(x:3 y:4)]"]);
        check(20, "a#pair(left:100 right:200)", &["a#pair(", "   left:100", "   right:200)"]);
    }

    #[test]
    fn quotes_and_names_stay_whole_and_wide_characters_count_twice() {
        check(
            20,
            r#"f('a ( \' b' "c | d" <P/1 `x> y`> <ByteString "> ]">)"#,
            &["f(", r"   'a ( \' b'", r#"   "c | d""#, "   <P/1 `x> y`>", r#"   <ByteString "> ]">)"#],
        );
        check(20, "['日本語' '日本語' '日本語']", &["['日本語' '日本語'", " '日本語']"]);
    }

    #[test]
    fn any_depth_keeps_to_the_line_and_loses_nothing() {
        let solid = |text: &str| text.split_whitespace().collect::<String>();
        for (opener, closer) in [("s(", ")"), ("[", " x]"), ("(a#", ")|b"), ("f(k:1|", " z:2)")] {
            let text = format!("{}0{}", opener.repeat(3000), closer.repeat(3000));
            let tree = fitted(text.clone(), || 40);
            assert_eq!(solid(&tree), solid(&text));
            // The closers of the indented levels may stick out.
            assert!(tree.lines().all(|line| line.len() <= 80), "{opener}");
        }
    }
}
