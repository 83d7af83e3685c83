//! The values of number, character and quoted tokens.

use std::borrow::Cow;
use std::ops::Range;

use dashu_int::IBig;

/// A backslash and what belongs to it.
pub struct Escape {
    /// `None` if Oz has no such escape.
    pub value: Option<char>,
    pub length: usize,
}

/// Reads the escape at the start of a text, which is a backslash.
pub fn escape(text: &str) -> Escape {
    let code = |digits: Range<usize>, radix| {
        let length = digits.end;
        let digits = text.get(digits).filter(|digits| digits.chars().all(|digit| digit.is_digit(radix)))?;
        let value = u8::from_str_radix(digits, radix).ok().filter(|&code| code != 0).map(char::from);
        Some(Escape { value, length })
    };
    let Some(letter) = text[1..].chars().next() else { return Escape { value: None, length: 1 } };
    let unknown = Escape { value: None, length: 1 + letter.len_utf8() };
    let value = match letter {
        'a' => '\x07',
        'b' => '\x08',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\x0b',
        '\\' | '\'' | '"' | '`' | '&' => letter,
        'x' | 'X' => return code(2..4, 16).unwrap_or(unknown),
        '0'..='7' => return code(1..4, 8).unwrap_or(unknown),
        _ => return unknown,
    };
    Escape { value: Some(value), length: 2 }
}

/// Resolves the escapes of a text, or gives the bytes of the first bad one.
pub fn unescape(text: &str) -> Result<Cow<'_, str>, Range<usize>> {
    if !text.contains('\\') {
        return Ok(Cow::Borrowed(text));
    }
    let mut resolved = String::with_capacity(text.len());
    let mut done = 0;
    while let Some(found) = text[done..].find('\\') {
        let at = done + found;
        let Escape { value, length } = escape(&text[at..]);
        resolved.push_str(&text[done..at]);
        resolved.push(value.ok_or(at..at + length)?);
        done = at + length;
    }
    resolved.push_str(&text[done..]);
    Ok(Cow::Owned(resolved))
}

/// The value of an integer token. The lexer has checked its digits.
pub fn integer(text: &str) -> IBig {
    let magnitude = text.trim_start_matches('~');
    let (digits, radix) = match magnitude.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&magnitude[2..], 16),
        [b'0', b'b' | b'B', ..] => (&magnitude[2..], 2),
        [b'0', ..] => (magnitude, 8),
        _ => (magnitude, 10),
    };
    let value = IBig::from_str_radix(digits, radix).unwrap_or_default();
    if text.starts_with('~') { -value } else { value }
}

/// The value of a float token. The lexer has checked its form.
pub fn float(text: &str) -> f64 {
    text.replace('~', "-").parse().unwrap_or_default()
}
