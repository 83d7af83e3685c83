//! From the bytes of a file, however it was saved, to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8, UTF-16 or Windows-1252 (which includes Latin-1), and drops a byte-order mark.
///
/// UTF-8 is decided byte by byte, so that stray bytes in a comment change nothing elsewhere.
pub fn decode(bytes: &[u8]) -> String {
    let (encoding, mark_length) = encoding_of(bytes);
    decode_as(encoding, &bytes[mark_length..])
}

fn decode_as(encoding: &'static Encoding, body: &[u8]) -> String {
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

/// Decodes text that arrives in pieces as it would a file, and gives it in whole lines.
#[derive(Default)]
pub struct LineDecoder {
    /// Decided when the first line has arrived.
    encoding: Option<&'static Encoding>,
    unfinished: Vec<u8>,
}

impl LineDecoder {
    /// The lines that these bytes complete, each ending in `\n`.
    pub fn push(&mut self, bytes: &[u8]) -> String {
        let mut searched = self.unfinished.len();
        self.unfinished.extend(bytes);
        if self.encoding.is_none() && bytes.contains(&b'\n') {
            // The piece may end within a character of UTF-16.
            let (encoding, mark_length) = encoding_of(&self.unfinished[..self.unfinished.len() & !1]);
            self.unfinished.drain(..mark_length);
            (self.encoding, searched) = (Some(encoding), 0);
        }
        let Some(encoding) = self.encoding else { return String::new() };
        let line_end: &[u8] = match encoding {
            _ if encoding == UTF_16LE => b"\n\0",
            _ if encoding == UTF_16BE => b"\0\n",
            _ => b"\n",
        };
        let from = searched - searched % line_end.len();
        let last = self.unfinished[from..].chunks_exact(line_end.len()).rposition(|unit| unit == line_end);
        let Some(last) = last else { return String::new() };
        let rest = self.unfinished.split_off(from + (last + 1) * line_end.len());
        with_newlines(&decode_as(encoding, &std::mem::replace(&mut self.unfinished, rest)))
    }

    /// What is left at the end.
    pub fn finish(self) -> String {
        let rest = &self.unfinished;
        with_newlines(&self.encoding.map_or_else(|| decode(rest), |encoding| decode_as(encoding, rest)))
    }
}

/// With every kind of line end turned into `\n`.
pub(super) fn with_newlines(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_of_any_size_decode_as_the_whole_does() {
        let text = "{Show 'é'}\r\n% \u{a00}\u{100}\u{a0a}\n1\r2";
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        let marked = format!("\u{feff}{text}");
        let files: [Vec<u8>; 6] = [
            b"'\xe9'\n'\x80'".into(),
            marked.clone().into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
        ];
        for (file, size) in files.iter().flat_map(|file| (1..=file.len()).map(move |size| (file, size))) {
            let mut decoder = LineDecoder::default();
            let lines: Vec<String> = file.chunks(size).map(|piece| decoder.push(piece)).collect();
            assert!(lines.iter().all(|lines| lines.is_empty() || lines.ends_with('\n')));
            assert_eq!(lines.concat() + &decoder.finish(), with_newlines(&decode(file)), "{size}");
        }
    }
}
