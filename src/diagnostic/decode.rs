//! From the bytes of a file, however it was saved, to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8, UTF-16 or Windows-1252 (which includes Latin-1), and drops a byte-order mark.
///
/// UTF-8 is decided byte by byte, so that stray bytes in a comment change nothing elsewhere.
pub fn decode(bytes: &[u8]) -> String {
    let (encoding, mark_length) = encoding_of(bytes);
    let body = &bytes[mark_length..];
    if encoding != UTF_8 {
        return encoding.decode_without_bom_handling(body).0.into_owned();
    }
    let mut text = String::with_capacity(body.len());
    for chunk in body.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

/// UTF-8 or UTF-16, and the length of the byte-order mark.
pub fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0))
}

/// Recognises UTF-16 by the zero byte that it puts beside each ASCII character.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    // A comment in an 8-bit file may hold zeros too, but its first character has no zero beside it, or
    // its line ends have none.
    let is_ascii_in = |unit: fn([u8; 2]) -> u16| {
        let mut units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
        let line_ends = units.clone().filter(|&unit| unit == u16::from(b'\n')).count();
        let ascii = units.clone().filter(|unit| (1..128).contains(unit)).count();
        let newline_bytes = bytes.iter().filter(|&&byte| byte == b'\n').count();
        units.next().is_some_and(|first| (1..128).contains(&first))
            && (ascii * 4 > bytes.len() || (line_ends > 0 && line_ends * 2 > newline_bytes))
    };
    if !bytes.len().is_multiple_of(2) || !bytes.iter().take(2).any(|&byte| byte == 0) {
        UTF_8
    } else if is_ascii_in(u16::from_le_bytes) {
        UTF_16LE
    } else if is_ascii_in(u16::from_be_bytes) {
        UTF_16BE
    } else {
        UTF_8
    }
}
